// Semaphores, fences and ownership between queues.
#include <thread>

#include "tests/sync/twins/twin.h"

namespace reprise::sync {
namespace {

using kit::check;
using kit::require_result;

// Submits a copy from X to another queue of the graphics family.
void read_x_on_queue(Scenario& s, uint32_t queue, const Submission& submission = {}) {
  Commands reader = s.record(kGraphicsFamily, queue);
  reader.copy(s.x, s.c);
  reader.submit(submission);
}

REPRISE_TWIN(s30_barrier_across_queues) {
  std::vector<SemaphoreUse> written;
  if (good) written.push_back({s.semaphore(), kCopy});

  c.copy(s.a, s.x);
  if (!good) c.barrier(memory(kEverything, kEverything));
  c.submit({.signals = written});
  read_x_on_queue(s, 1, {.waits = written});
}

REPRISE_TWIN(s31_wrong_wait_stage) {
  VkSemaphore written = s.semaphore();
  c.copy(s.a, s.x);
  c.submit({.signals = {{written}}});
  read_x_on_queue(s, 1, {.waits = {{written, good ? kCopy : kCompute}}});
}

REPRISE_TWIN(s31_wrong_signal_stage) {
  VkSemaphore written = s.semaphore();
  c.copy(s.a, s.x);
  c.submit({.signals = {{written, good ? kCopy : kCompute}}});
  read_x_on_queue(s, 1, {.waits = {{written}}});
}

REPRISE_TWIN(s31_wait_at_top_of_pipe) {
  VkSemaphore written = s.semaphore();
  c.copy(s.a, s.x);
  c.submit({.signals = {{written}}, .form = Form::kOriginal});
  read_x_on_queue(s, 1, {.waits = {{written, good ? kTopOfPipe : kBottomOfPipe}}, .form = Form::kOriginal});
}

// Queue 0 writes X. Queue 1 waits for that and for the gate, if there is one, and signals the fence that is returned.
VkFence write_x_and_relay(Scenario& s, Commands& c, VkSemaphore gate = VK_NULL_HANDLE) {
  VkSemaphore written = s.semaphore();
  c.copy(s.a, s.x);
  c.submit({.signals = {{written}}});

  Submission relay{.waits = {{written}}, .fence = s.fence()};
  if (gate != VK_NULL_HANDLE) relay.waits.push_back({gate, kAllCommands, 1});
  submit(s.queue(kGraphicsFamily, 1), {}, relay);
  return relay.fence;
}

REPRISE_TWIN(s32_ordered_through_the_host) {
  VkFence relayed = write_x_and_relay(s, c);
  if (good) s.wait(relayed);
  read_x_on_queue(s, 2);
}

REPRISE_TWIN(s32_polling) {
  VkSemaphore gate = s.timeline();
  VkFence relayed = write_x_and_relay(s, c, gate);
  require_result(vkGetFenceStatus(s.device(), relayed), VK_NOT_READY);

  s.signal(gate, 1);
  while (good && vkGetFenceStatus(s.device(), relayed) == VK_NOT_READY) std::this_thread::yield();
  read_x_on_queue(s, 2);
}

REPRISE_TWIN(s32_timeout) {
  VkSemaphore gate = s.timeline();
  VkFence relayed = write_x_and_relay(s, c, gate);
  require_result(vkWaitForFences(s.device(), 1, &relayed, VK_TRUE, 1), VK_TIMEOUT);

  s.signal(gate, 1);
  if (good) s.wait(relayed);
  read_x_on_queue(s, 2);
}

REPRISE_TWIN(s32_wait_for_any) {
  const std::vector fences{write_x_and_relay(s, c), s.fence()};
  submit(s.queue(kGraphicsFamily, 3), {}, {.fence = fences[1]});

  const VkBool32 waits_for_all = good;
  check(vkWaitForFences(s.device(), count(fences), fences.data(), waits_for_all, UINT64_MAX));
  read_x_on_queue(s, 2);
}

REPRISE_TWIN(s33_wait_before_signal) {
  VkSemaphore written = s.timeline();
  read_x_on_queue(s, 1, {.waits = {{written, good ? kCopy : kCompute, 1}}});
  c.copy(s.a, s.x);
  c.submit({.signals = {{written, kAllCommands, 1}}});
}

REPRISE_TWIN(s33_both_on_one_queue) {
  VkSemaphore written = s.timeline();
  VkFence done = s.fence();
  read_x_on_queue(s, good ? 1 : 0, {.waits = {{written, kAllCommands, 1}}, .fence = done});
  c.copy(s.a, s.x);
  c.submit({.signals = {{written, kAllCommands, 1}}});
  if (!good) s.give_up_on(done);
}

REPRISE_TWIN(wait_never_signalled) {
  VkSemaphore written = s.timeline();
  VkFence done = s.fence();
  c.copy(s.a, s.x);
  c.submit({.signals = {{written, kAllCommands, 1}}});
  read_x_on_queue(s, 1, {.waits = {{written, kAllCommands, good ? 1U : 2U}}, .fence = done});
  if (!good) s.give_up_on(done);
}

REPRISE_TWIN(s34_two_queues_one_timeline) {
  VkSemaphore first = s.timeline();
  VkSemaphore second = good ? s.timeline() : first;
  c.copy(s.a, s.x);
  c.submit({.signals = {{first, kAllCommands, 1}}});
  submit(s.queue(kGraphicsFamily, 1), {}, {.signals = {{second, kAllCommands, 2}}});
  read_x_on_queue(s, 2, {.waits = {{first, kAllCommands, 1}}});
}

struct Handover {
  bool releases = true;
  Stages signal_stages = kAllCommands;
  Stages wait_stages = kAllCommands;
};

void upload_and_hand_over(Scenario& s, Commands& c, const Handover& handover) {
  const Image texture = s.image("T", kUndefined).in(kTransferDestination);
  const Barrier release = transition(texture, kShaderReadOnly, kCopyWrite, kNothing);
  const Barrier acquire = transition(texture, kShaderReadOnly, kNothing, kFragmentSample);
  VkSemaphore uploaded = s.semaphore();

  Commands upload = s.record(kTransferFamily);
  upload.barrier(transition(texture.in(kUndefined), kTransferDestination, kNothing, kCopyWrite));
  upload.copy(s.a, texture);
  if (handover.releases) upload.barrier(release.handing_over(kTransferFamily, kGraphicsFamily));
  upload.submit({.signals = {{uploaded, handover.signal_stages}}});

  c.barrier(acquire.handing_over(kTransferFamily, kGraphicsFamily));
  c.draw({.samples = texture.in(kShaderReadOnly)});
  c.submit({.waits = {{uploaded, handover.wait_stages}}});
}

REPRISE_TWIN(s38_narrow_signal_stage) {
  upload_and_hand_over(s, c, {.signal_stages = good ? kAllCommands : kCopy});
}

REPRISE_TWIN(s38_narrow_wait_stage) {
  upload_and_hand_over(s, c, {.wait_stages = good ? kAllCommands : kFragment});
}

REPRISE_TWIN(s38_acquire_without_release) {
  upload_and_hand_over(s, c, {.releases = good});
}

// Returns the semaphore to wait for.
VkSemaphore write_on_transfer_family(Scenario& s, const Buffer& buffer, const Barriers& then = {}) {
  VkSemaphore written = s.semaphore();
  Commands writer = s.record(kTransferFamily);
  writer.copy(s.a, buffer);
  if (!then.empty()) writer.barriers(then, Form::kOriginal);
  writer.submit({.signals = {{written}}});
  return written;
}

REPRISE_TWIN(s39_ownership_skipped) {
  const Barrier release = on(s.x, kCopyWrite, {kBottomOfPipe}).handing_over(kTransferFamily, kGraphicsFamily);
  const Barrier acquire = on(s.x, {kTopOfPipe}, kCopyRead).handing_over(kTransferFamily, kGraphicsFamily);

  VkSemaphore written = write_on_transfer_family(s, s.x, good ? Barriers{release} : Barriers{});
  if (good) c.barrier(acquire, Form::kOriginal);
  c.copy(s.x, s.c);
  c.submit({.waits = {{written}}});
}

REPRISE_TWIN(s39_concurrent_sharing) {
  const Buffer shared = s.buffer("shared", {.is_concurrent = good});
  VkSemaphore written = write_on_transfer_family(s, shared);
  c.copy(shared, s.c);
  c.submit({.waits = {{written}}});
}

REPRISE_TWIN(s39_overwritten_first) {
  VkSemaphore written = write_on_transfer_family(s, s.x);
  if (good) {
    c.fill(s.x);
    c.barrier(memory(kClearWrite, kCopyRead));
  }
  c.copy(s.x, s.c);
  c.submit({.waits = {{written}}});
}

}  // namespace
}  // namespace reprise::sync
