// Events, queries and sparse binds order less than they seem to.
#include "tests/sync/twins/twin.h"

namespace reprise::sync {
namespace {

REPRISE_TWIN(event_across_queues) {
  VkEvent event = s.event();
  c.copy(s.a, s.x);
  c.set_event(event, {memory(kCopyWrite, kCopyRead)});
  c.submit();

  Commands next = s.record(kGraphicsFamily, good ? 0 : 1);
  next.wait_event(event, {memory(kCopyWrite, kCopyRead)});
  next.copy(s.x, s.c);
  next.submit();
}

REPRISE_TWIN(event_reset_before_its_wait) {
  VkEvent event = s.event();
  s.name(VK_OBJECT_TYPE_EVENT, event, "event");
  c.set_event(event, {order(kCopy, kCompute)});
  c.wait_event(event, {order(kCopy, kCompute)});
  vkCmdResetEvent2(c.handle(), event, good ? kCompute : kColor);
}

REPRISE_TWIN(event_set_again_before_its_reset) {
  VkEvent event = s.event();
  s.name(VK_OBJECT_TYPE_EVENT, event, "event");
  vkCmdResetEvent2(c.handle(), event, kCompute);
  if (good) c.barrier(order(kCompute, kCopy));
  c.set_event(event, {order(kCopy, kCopy)});
}

// Until the reset has run, a poll finds the result of the first use.
REPRISE_TWIN(poll_of_a_stale_query) {
  const Buffer staging = s.buffer("staging", {Heap::kCoherent});
  VkQueryPool pool = s.create(VkQueryPoolCreateInfo{.queryType = VK_QUERY_TYPE_TIMESTAMP, .queryCount = 2});
  const auto stamp = [&](Commands& commands, uint32_t query) {
    VkFence done = s.fence();
    vkCmdResetQueryPool(commands.handle(), pool, query, 1);
    vkCmdWriteTimestamp2(commands.handle(), kAllCommands, pool, query);
    commands.submit({.fence = done});
    return done;
  };
  s.wait(stamp(c, 0));

  const uint32_t query = good ? 1 : 0;
  Commands next = s.record();
  next.copy(staging, s.x);
  VkFence done = stamp(next, query);
  uint64_t time = 0;
  kit::check(vkGetQueryPoolResults(s.device(), pool, query, 1, sizeof(time), &time, sizeof(time),
                                   VK_QUERY_RESULT_64_BIT | VK_QUERY_RESULT_WAIT_BIT));
  s.write(staging);
  s.wait(done);
}

REPRISE_TWIN(fence_of_a_sparse_bind) {
  VkFence copied = s.fence();
  VkFence bound = s.fence();
  c.copy(s.a, s.x);
  c.submit({.fence = copied});
  const VkBindSparseInfo nothing{VK_STRUCTURE_TYPE_BIND_SPARSE_INFO};
  kit::check(vkQueueBindSparse(s.queue(kGraphicsFamily).handle, 1, &nothing, bound));
  s.wait(good ? copied : bound);
  s.destroy(s.a.handle);
}

}  // namespace
}  // namespace reprise::sync
