// Programs that are correct, but wait more than they need.
#include "tests/sync/twins/twin.h"

namespace reprise::sync {
namespace {

REPRISE_TWIN(needless_barrier) {
  c.copy(s.a, s.x);
  c.barrier(memory(kCopyWrite, kCopyRead));
  c.copy(good ? s.x : s.y, s.c);
}

REPRISE_TWIN(wide_barrier) {
  c.copy(s.a, s.x);
  c.barrier(good ? memory(kCopyWrite, kCopyRead) : memory(kEverything, kEverything));
  c.copy(s.x, s.c);
}

REPRISE_TWIN(needless_idle) {
  VkFence done = s.fence();
  c.copy(s.a, s.x);
  c.submit({.fence = done});
  if (!good) s.wait(done);
  kit::check(vkQueueWaitIdle(s.queue(kGraphicsFamily).handle));

  Commands next = s.record();
  next.copy(s.x, s.c);
  next.submit();
}

}  // namespace
}  // namespace reprise::sync
