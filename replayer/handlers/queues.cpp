// Submitting and waiting. A poll or a wait that succeeded becomes a wait without a limit; one that did not is left out.
// Signals that came from another process are given by the replay, when the program waits for them.
#include "state/queues.h"

#include <algorithm>
#include <thread>

#include "format/api/chain.h"
#include "replayer/player.h"
#include "state/submit_info.h"

namespace reprise::replayer {
namespace {

namespace args = format::args;
using format::check;

// Plays the other process: takes the signal of a shared binary semaphore, or gives one.
void take_signal(Player& player, state::Semaphore& binary) {
  if (!binary.is_submitted) return;
  const auto handle = binary.handle_as<VkSemaphore>();
  const auto* signaler = binary.after.empty() ? nullptr : player.model().find<state::Queue>(binary.after.front().queue);
  player.device().own_work->submit(signaler, {.waits = {&handle, 1}});
  std::vector<state::Milestone> ignored;
  binary.consume(ignored);
}

void give_signal(Player& player, const state::Queue& queue, state::Semaphore& semaphore, uint64_t value) {
  if (semaphore.is_timeline ? value <= semaphore.reachable : semaphore.is_submitted) return;
  player.device().own_work->submit(
      &queue, {.signal = semaphore.handle_as<VkSemaphore>(), .signal_value = semaphore.is_timeline ? value : 0});
  semaphore.reachable = std::max(semaphore.reachable, value);
}

template <class Info>
void stand_in_for_others(Player& player, const state::Queue& queue, std::span<const Info> infos) {
  std::set<ObjectId> seen;  // a later batch of the call finds it as an earlier one leaves it
  for (const Info& info : infos) {
    state::for_each_semaphore(info, [&](VkSemaphore decoded, uint64_t value, state::SemaphoreUse use) {
      auto* semaphore = player.model().find<state::Semaphore>(decoded);
      if (!semaphore || !semaphore->is_external || !seen.insert(semaphore->id).second) return;
      if (use == state::SemaphoreUse::kWait) give_signal(player, queue, *semaphore, value);
      if (use == state::SemaphoreUse::kSignal && !semaphore->is_timeline) take_signal(player, *semaphore);
    });
  }
}

template <class Args>
void submit(Player& player, Args& call) {
  LiveDevice& device = player.device();
  const auto& queue = player.get<state::Queue>(call.queue);
  const auto [infos, count] = state::batches_in(call);
  // A snapshot ends with the work that was waiting.
  device.finish_restoring();
  stand_in_for_others(player, queue, elements(infos, count));

  const uint64_t before = queue.submitted;
  player.apply();
  player.resolve();
  if (device.holds_blocked_work && (queue.is_blocked() || !device.held_work.empty())) {
    device.held_work.hold(queue, before, call);
    return device.held_work.release(device.table);
  }

  if (queue.is_blocked()) device.own_work->mark(queue, before);
  player.invoke();
}

template <class Args>
void signal_from_host(Player& player, Args&) {
  player.run();
  player.device().held_work.release(player.device().table);
}

void wait_for_fence(Player& player, VkFence decoded) {
  const auto* fence = player.model().find<state::Fence>(decoded);
  if (!fence || !fence->is_submitted) return;

  const LiveDevice& device = player.device();
  const auto handle = fence->handle_as<VkFence>();
  check(device.table.vkWaitForFences(device.device, 1, &handle, VK_TRUE, UINT64_MAX), "wait for the fence");
}

void wait_for_fences(Player& player, args::vkWaitForFences& call) {
  for (const uint32_t index : state::waited_for(call)) wait_for_fence(player, call.pFences[index]);
  player.apply();
}

void poll_fence(Player& player, args::vkGetFenceStatus& call) {
  if (call.result == VK_SUCCESS) wait_for_fence(player, call.fence);
  player.apply();
}

void wait_for_value(Player& player, VkSemaphore decoded, uint64_t value) {
  const auto* timeline = player.model().find<state::Semaphore>(decoded);
  if (!timeline || value == 0) return;

  const LiveDevice& device = player.device();
  const auto handle = timeline->handle_as<VkSemaphore>();
  const uint64_t own = timeline->is_external ? std::min(value, timeline->reachable) : value;
  const VkSemaphoreWaitInfo wait{VK_STRUCTURE_TYPE_SEMAPHORE_WAIT_INFO, nullptr, 0, 1, &handle, &own};
  check(device.table.vkWaitSemaphores(device.device, &wait, UINT64_MAX), "wait for the semaphore");

  const VkSemaphoreSignalInfo signal{VK_STRUCTURE_TYPE_SEMAPHORE_SIGNAL_INFO, nullptr, handle, value};
  if (own < value) check(device.table.vkSignalSemaphore(device.device, &signal), "signal the semaphore");
}

void wait_semaphores(Player& player, args::vkWaitSemaphores& call) {
  for (const uint32_t index : state::waited_for(call)) {
    wait_for_value(player, call.pWaitInfo->pSemaphores[index], call.pWaitInfo->pValues[index]);
  }
  player.apply();
}

void poll_counter(Player& player, args::vkGetSemaphoreCounterValue& call) {
  if (call.pValue) wait_for_value(player, call.semaphore, *call.pValue);
  player.apply();
}

// An event has no wait, and later work may reset it again, so this waits for the work instead.
void poll_event(Player& player, args::vkGetEventStatus& call) {
  if (call.result != VK_EVENT_SET) return;
  const auto& recorded = player.get<state::Device>(call.device);
  player.run();
  if (call.result == VK_EVENT_SET) return;
  player.device().own_work->wait_for_all();

  // Blocked work may set the event before the point where it blocks. On the executor, it has come that far.
  if (player.device().is_executor()) return player.warn("the program saw an event set that nothing has set here");
  if (std::none_of(recorded.queues.begin(), recorded.queues.end(), std::mem_fn(&state::Queue::is_blocked))) return;
  const auto limit = std::chrono::steady_clock::now() + std::chrono::seconds(30);
  for (player.invoke(); call.result != VK_EVENT_SET; player.invoke()) {
    if (std::chrono::steady_clock::now() > limit)
      return player.warn("gave up waiting for an event that the program saw set");
    std::this_thread::sleep_for(std::chrono::microseconds(200));
  }
}

void poll_queries(Player& player, args::vkGetQueryPoolResults& call) {
  if (call.result != VK_SUCCESS || !call.pData) return;
  player.run();
  if (call.result == VK_NOT_READY) player.device().own_work->wait_for_all();
}

// Exporting a sync file waits on a semaphore, and resets a fence.
void export_semaphore(Player& player, args::vkGetSemaphoreFdKHR& call) {
  player.apply();
  if (call.pGetFdInfo->handleType != VK_EXTERNAL_SEMAPHORE_HANDLE_TYPE_SYNC_FD_BIT) return;
  take_signal(player, player.get<state::Semaphore>(call.pGetFdInfo->semaphore));
}

void export_fence(Player& player, args::vkGetFenceFdKHR& call) {
  if (call.pGetFdInfo->handleType != VK_EXTERNAL_FENCE_HANDLE_TYPE_SYNC_FD_BIT) return;
  wait_for_fence(player, call.pGetFdInfo->fence);

  auto& fence = player.get<state::Fence>(call.pGetFdInfo->fence);
  const auto handle = fence.handle_as<VkFence>();
  check(player.device().table.vkResetFences(player.device().device, 1, &handle), "reset the fence");
  fence.is_submitted = false;
}

// A descriptor that the capture names means nothing here.
template <class Args>
void import_payload(Player& player, Args&) {
  player.apply();
}

template <class Args, class Export>
void create_unshared(Player& player, Args& call) {
  format::remove_from_chain<Export>(*format::editable(call.pCreateInfo));
  player.run();
}

}  // namespace

constinit const Handlers kQueueHandlers =
    Handlers::of<submit<args::vkQueueSubmit>, submit<args::vkQueueSubmit2>, submit<args::vkQueueBindSparse>,
                 signal_from_host<args::vkSignalSemaphore>, signal_from_host<args::vkSetEvent>, wait_for_fences,
                 poll_fence, wait_semaphores, poll_counter, poll_event, poll_queries, export_semaphore, export_fence,
                 import_payload<args::vkImportSemaphoreFdKHR>, import_payload<args::vkImportFenceFdKHR>,
                 create_unshared<args::vkCreateSemaphore, VkExportSemaphoreCreateInfo>,
                 create_unshared<args::vkCreateFence, VkExportFenceCreateInfo>>();

}  // namespace reprise::replayer
