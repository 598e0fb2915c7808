// Objects that are destroyed or used again too early, or never destroyed.
#include "tests/sync/twins/twin.h"

namespace reprise::sync {
namespace {

using kit::check;

// Submits `c`. The good twin then waits for it.
VkFence submit_and_maybe_wait(Scenario& s, Commands& c, bool good) {
  VkFence done = s.fence();
  c.submit({.fence = done});
  if (good) s.wait(done);
  return done;
}

REPRISE_TWIN(s49_destroy_in_flight) {
  c.copy(s.a, s.x);
  submit_and_maybe_wait(s, c, good);
  s.destroy(s.a.handle);
}

REPRISE_TWIN(s49_free_in_flight) {
  c.copy(s.a, s.x);
  submit_and_maybe_wait(s, c, good);
  s.destroy(s.a.memory);
}

REPRISE_TWIN(s49_later_fence) {
  c.copy(s.a, s.x);
  c.submit();

  VkFence later = s.fence();
  submit(s.queue(kGraphicsFamily, good ? 0 : 1), {}, {.fence = later, .form = Form::kOriginal});
  s.wait(later);
  s.destroy(s.a.handle);
}

REPRISE_TWIN(s50_record_again) {
  c.copy(s.a, s.x);
  submit_and_maybe_wait(s, c, good);
  c.begin();
  c.end();
}

REPRISE_TWIN(s50_reset_pool) {
  c.copy(s.a, s.x);
  submit_and_maybe_wait(s, c, good);
  check(vkResetCommandPool(s.device(), c.pool(), 0));
}

REPRISE_TWIN(s50_reset_fence) {
  c.copy(s.a, s.x);
  VkFence done = submit_and_maybe_wait(s, c, good);
  check(vkResetFences(s.device(), 1, &done));
}

REPRISE_TWIN(s50_update_descriptor_set) {
  VkDescriptorSet set = c.dispatch({.reads = s.x});
  submit_and_maybe_wait(s, c, good);
  s.bindings().write(set, kReadBinding, s.y);
}

REPRISE_TWIN(s50_update_unused_descriptor) {
  VkDescriptorSet set = c.dispatch({.reads = s.x});
  c.submit();
  s.bindings().write(set, good ? kUpdatableSpareBinding : kSpareBinding, s.y);
}

REPRISE_TWIN(destroyed_before_submit) {
  c.copy(s.a, s.x);
  c.end();
  if (!good) s.destroy(s.a.handle);
  c.submit();
}

// A barrier is the one use of a dead handle that the executor survives, as it does not look at the buffer.
REPRISE_TWIN(dead_handle) {
  s.destroy(good ? s.y.handle : s.x.handle);
  c.barrier(on(s.x, kCopyWrite, kCopyRead));
}

REPRISE_TWIN(leak) {
  c.copy(s.a, s.x);
  if (!good) s.leak(s.x.handle);
}

}  // namespace
}  // namespace reprise::sync
