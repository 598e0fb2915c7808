// Calls that release work, and calls that tell the host how far it has come. Host writes are collected at both.
//
// A call that signals takes its place before it is made, and a wait takes its own after it has returned. So in the file
// a host wait always follows what released it.
#include "capture_layer/call.h"
#include "capture_layer/memory/watches.h"
#include "capture_layer/partial/queue_gate.h"

namespace reprise::layer {
namespace {

namespace args = format::args;
using format::EntryHeader;

Watches& watches_of(const Call& call, const ThreadLog& log) {
  return Watches::of(*log.model().find<state::Device>(call.device().device_id));
}

uint8_t frame_flag(Call& call, const ThreadLog& log) {
  const bool ends_frame = call.type().id != format::RecordId::vkQueueBindSparse &&
                          (log.recorder().settings().frame_end == format::FrameEnd::kSubmit ||
                           !call.device().enabled.has(VK_KHR_SWAPCHAIN_EXTENSION_NAME));
  return ends_frame ? call.end_frame() : 0;
}

template <class Args>
void submit(Call& call, Args& args) {
  bool is_held = false;
  call.locked([&](ThreadLog& log) {
    Watches& watches = watches_of(call, log);
    watches.collect(log);

    const auto* queue = log.find<state::Queue>(args.queue);
    const uint64_t before = queue ? queue->submitted : 0;
    call.note();
    if (queue) watches.expect_writes(log.model(), *queue, before);
    log.publish(EntryHeader::kProvisional | frame_flag(call, log));
    is_held = queue && call.device().gate && call.device().gate->hold_if_blocked(*queue, before, args);
  });

  if (!is_held) call.forward();
  call.publish_outcome(EntryHeader::kCompletion);
}

template <class Args>
void signal_from_host(Call& call, Args&) {
  call.locked([&](ThreadLog& log) {
    watches_of(call, log).collect(log);
    call.note();
    log.publish(EntryHeader::kProvisional);
  });
  call.forward();
  call.publish_outcome(EntryHeader::kCompletion);
}

void record_wait(Call& call) {
  call.locked([&](ThreadLog& log) {
    Watches& watches = watches_of(call, log);
    const uint64_t before = watches.batches_done();
    call.note();

    // A write that is found now was made before the program knew, so it goes before the wait.
    const bool has_learned = watches.batches_done() != before;
    if (has_learned) watches.collect(log);
    log.publish();
    if (has_learned) watches.settle(log);
  });
}

template <class Args>
void wait(Call& call, Args&) {
  call.forward();
  record_wait(call);
}

// A replay must wait for what was signaled here, and not for whatever is first there.
template <class Args, class IsSignaled>
void wait_for_any(Call& call, Args& args, uint32_t count, IsSignaled is_signaled) {
  call.forward();

  std::vector<uint32_t> signaled;
  for (uint32_t i = 0; args.result == VK_SUCCESS && count > 1 && i < count; ++i) {
    if (is_signaled(i)) signaled.push_back(i);
  }
  args.signaledCount = static_cast<uint32_t>(signaled.size());
  args.pSignaled = signaled.data();
  record_wait(call);
}

void wait_for_fences(Call& call, args::vkWaitForFences& args) {
  wait_for_any(call, args, args.waitAll ? 0 : args.fenceCount,
               [&](uint32_t i) { return call.next().vkGetFenceStatus(args.device, args.pFences[i]) == VK_SUCCESS; });
}

void wait_semaphores(Call& call, args::vkWaitSemaphores& args) {
  const VkSemaphoreWaitInfo& info = *args.pWaitInfo;
  wait_for_any(call, args, (info.flags & VK_SEMAPHORE_WAIT_ANY_BIT) ? info.semaphoreCount : 0, [&](uint32_t i) {
    uint64_t value = 0;
    return call.next().vkGetSemaphoreCounterValue(args.device, info.pSemaphores[i], &value) == VK_SUCCESS &&
           value >= info.pValues[i];
  });
}

// The program has learned, or can now learn unseen, that some work is done, but not which.
template <class Args, VkResult kTelling = VK_SUCCESS>
void glimpse(Call& call, Args& args) {
  call.forward();
  call.record([&](ThreadLog& log) {
    if (args.result == kTelling) watches_of(call, log).doubt(log);
  });
}

}  // namespace

constinit const Hooks kQueueHooks =
    Hooks::of<submit<args::vkQueueSubmit>, submit<args::vkQueueSubmit2>, submit<args::vkQueueBindSparse>,
              signal_from_host<args::vkSetEvent>, signal_from_host<args::vkSignalSemaphore>, wait_for_fences,
              wait_semaphores, wait<args::vkGetFenceStatus>, wait<args::vkGetSemaphoreCounterValue>,
              wait<args::vkQueueWaitIdle>, wait<args::vkDeviceWaitIdle>, glimpse<args::vkGetEventStatus, VK_EVENT_SET>,
              glimpse<args::vkGetQueryPoolResults>, glimpse<args::vkWaitForPresentKHR>, glimpse<args::vkGetFenceFdKHR>,
              glimpse<args::vkGetSemaphoreFdKHR>>();

}  // namespace reprise::layer
