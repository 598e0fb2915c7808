// Calls that release work, and calls that tell the host how far it has come. Host writes are collected at both.
//
// A call that signals takes its place before it is made, and a wait takes its own after it has returned. So in the file
// a host wait always follows what released it.
#include <poll.h>

#include "capture_layer/call.h"
#include "capture_layer/memory/watches.h"
#include "capture_layer/partial/queue_gate.h"

namespace reprise::layer {
namespace {

namespace args = format::args;
using format::EntryHeader;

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
    const auto* queue = log.find<state::Queue>(args.queue);
    const uint64_t before = queue ? queue->submitted : 0;
    const bool was_blocked = watches.has_blocked_work();
    call.note();
    if (queue) call.device().poll_timer->arm(watches.before_submit(log, *queue, before, was_blocked));
    log.publish(EntryHeader::kProvisional | frame_flag(call, log));
    is_held = queue && call.device().gate && call.device().gate->hold_if_blocked(*queue, before, args);
  });

  if (!is_held) call.forward();
  call.publish_outcome(EntryHeader::kCompletion);
}

template <class Args>
void signal_from_host(Call& call, Args&) {
  call.locked([&](ThreadLog& log) {
    watches_of(call, log).before_signal(log);
    call.note();
    log.publish(EntryHeader::kProvisional);
  });
  call.forward();
  call.publish_outcome(EntryHeader::kCompletion);
}

void record_wait(Call& call, VkResult result) {
  call.locked([&](ThreadLog& log) {
    Watches& watches = watches_of(call, log);
    const uint64_t before = watches.batches_done();
    call.note();

    const bool has_learned = watches.batches_done() != before;
    if (has_learned) watches.before_wait(log);
    log.publish();
    if (has_learned) watches.after_wait(log);
    if (watches.shares_signals && result == VK_SUCCESS) watches.show_staged_results(log);
  });
}

template <class Args>
void wait(Call& call, Args& args) {
  call.forward();
  record_wait(call, args.result);
}

void wait_for_device(Call& call, args::vkDeviceWaitIdle& args) {
  {
    const auto paused = TransferQueue::pause(call.device().transfer_queue.get());
    call.forward();
  }
  record_wait(call, args.result);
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
  record_wait(call, args.result);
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

// The program has learned that some work is done, but not which.
template <class IsNews>
void record_glimpse(Call& call, IsNews is_news) {
  call.record([&](ThreadLog& log) {
    if (Watches& watches = watches_of(call, log); is_news(log, watches)) watches.doubt(log);
  });
}

// Most queries and events that a game polls are of work that it has waited for.
template <class Polled, class Handle>
void poll_marks(Call& call, Handle* handle, bool are_reached, state::Range indices) {
  record_glimpse(call, [&](const ThreadLog& log, const Watches& watches) {
    const auto* polled = are_reached ? log.find<Polled>(handle) : nullptr;
    return polled && watches.is_progress_mark(polled->id, indices);
  });
}

void poll_event(Call& call, args::vkGetEventStatus& args) {
  call.forward();
  poll_marks<state::Event>(call, args.event, args.result == VK_EVENT_SET, {0, 1});
}

void poll_queries(Call& call, args::vkGetQueryPoolResults& args) {
  call.forward();
  const bool tells_which = (args.flags & VK_QUERY_RESULT_WITH_AVAILABILITY_BIT) != 0;
  poll_marks<state::QueryPool>(call, args.queryPool, args.result == VK_SUCCESS || tells_which,
                               state::Range::of(args.firstQuery, args.queryCount));
}

void wait_for_present(Call& call, args::vkWaitForPresentKHR& args) {
  call.forward();
  record_glimpse(call, [&](const ThreadLog&, const Watches&) { return args.result != VK_TIMEOUT; });
}

// The program can wait for a sync file unseen, and will then expect the work's results. If some are staged, the layer
// waits first.
template <class Args, auto kSyncFile>
void export_signal(Call& call, Args& args) {
  constexpr int kPatienceMilliseconds = 2000;
  call.forward();

  const bool is_sync_file = args.pGetFdInfo->handleType == kSyncFile;
  bool has_staged_results = false;
  call.locked([&](ThreadLog& log) {
    watches_of(call, log).shares_signals |= !is_sync_file;
    has_staged_results = watches_of(call, log).has_staged_results();
  });
  if (args.result == VK_SUCCESS && is_sync_file && *args.pFd >= 0 && has_staged_results) {
    pollfd file{*args.pFd, POLLIN};
    poll(&file, 1, kPatienceMilliseconds);
  }
  record_glimpse(call, [](const ThreadLog&, const Watches&) { return true; });
}

template <class Args>
void import_signal(Call& call, Args&) {
  call.forward();
  call.record([&](ThreadLog& log) { watches_of(call, log).shares_signals = true; });
}

}  // namespace

constinit const Hooks kQueueHooks =
    Hooks::of<submit<args::vkQueueSubmit>, submit<args::vkQueueSubmit2>, submit<args::vkQueueBindSparse>,
              signal_from_host<args::vkSetEvent>, signal_from_host<args::vkSignalSemaphore>, wait_for_fences,
              wait_semaphores, wait<args::vkGetFenceStatus>, wait<args::vkGetSemaphoreCounterValue>,
              wait<args::vkQueueWaitIdle>, wait_for_device, poll_event, poll_queries, wait_for_present,
              export_signal<args::vkGetFenceFdKHR, VK_EXTERNAL_FENCE_HANDLE_TYPE_SYNC_FD_BIT>,
              export_signal<args::vkGetSemaphoreFdKHR, VK_EXTERNAL_SEMAPHORE_HANDLE_TYPE_SYNC_FD_BIT>,
              import_signal<args::vkImportFenceFdKHR>, import_signal<args::vkImportSemaphoreFdKHR>>();

}  // namespace reprise::layer
