// The host's signals, and what its waits and polls teach it. One that times out teaches nothing.
#include "analysis/world.h"
#include "state/queues.h"

namespace reprise::analysis {
namespace {

// A wait for any of several teaches only what all of them would.
void learn_from(World& world, TrackedDevice& device, const std::vector<Ref<Signal>>& signals, bool are_all_over) {
  std::optional<Clock> known;
  for (const Ref<Signal>& signal : signals) {
    const Command* source = signal->command.get();
    if (are_all_over && !signal->has_run) force_batches(world, device, device.queues[source->lane - 1], source->batch);
    if (!signal->has_run) continue;
    if (world.observer) world.observer->on_wait(*signal, *world.host_command(), {});

    if (!known) {
      known = signal->clock;
    } else {
      are_all_over ? known->join(signal->clock) : known->meet(signal->clock);
    }
  }
  if (known) learn(world, device, *known);
}

void see_fences(World& world, VkDevice handle, std::span<const VkFence> fences, bool are_all_signaled) {
  const auto* owner = world.model.find<state::Device>(handle);
  if (!owner) return;

  TrackedDevice& device = TrackedDevice::of(*owner);
  std::vector<Ref<Signal>> signals;
  for (const VkFence each : fences) {
    const auto* fence = world.model.find<state::Fence>(each);
    if (!fence || fence->device != owner) continue;

    const auto& kept = tracked<TrackedFence>(*fence);
    if (kept.signal) signals.push_back(kept.signal);
    if (are_all_signaled) device.presents_over = std::max(device.presents_over, kept.present_tick);
  }
  learn_from(world, device, signals, are_all_signaled);
}

void create_fence(World& world, args::vkCreateFence& call) {
  const auto& fence = world.model.created<state::Fence>(call.pFence);
  if (fence.is_submitted) tracked<TrackedFence>(fence).signal = std::make_shared<Signal>(Signal{.has_run = true});
}

void note_timeout(World& world, VkDevice handle, VkResult result, uint64_t timeout) {
  const auto* device = world.model.find<state::Device>(handle);
  if (device && result == VK_TIMEOUT && timeout != 0) TrackedDevice::of(*device).last_timeout = world.record->call;
}

void wait_for_fences(World& world, args::vkWaitForFences& call) {
  note_timeout(world, call.device, call.result, call.timeout);
  if (call.result == VK_SUCCESS)
    see_fences(world, call.device, elements(call.pFences, call.fenceCount), call.waitAll || call.fenceCount == 1);
}

void poll_fence(World& world, args::vkGetFenceStatus& call) {
  if (call.result == VK_SUCCESS) see_fences(world, call.device, {&call.fence, 1}, true);
}

// What the program then waits for with the descriptor is not seen, so it is taken to wait at once.
void export_fence(World& world, args::vkGetFenceFdKHR& call) {
  world.findings.note_unchecked("waits for exported fences: each is taken to be waited for as it is exported");
  see_fences(world, call.device, {&call.pGetFdInfo->fence, 1}, true);
}

void reset_fences(World& world, args::vkResetFences& call) {
  for (const VkFence handle : elements(call.pFences, call.fenceCount)) {
    const auto* fence = world.model.find<state::Fence>(handle);
    if (!fence) continue;
    check_reuse(world, *fence, "reset");
    tracked<TrackedFence>(*fence).signal = nullptr;
  }
}

void see_values(World& world, VkDevice handle, std::span<const VkSemaphore> semaphores, const uint64_t* values,
                bool are_all_reached) {
  const auto* owner = world.model.find<state::Device>(handle);
  if (!owner || !values) return;

  std::vector<Ref<Signal>> signals;
  for (size_t i = 0; i < semaphores.size(); ++i) {
    const auto* semaphore = world.model.find<state::Semaphore>(semaphores[i]);
    const Timeline* timeline =
        semaphore && semaphore->device == owner ? tracked<TrackedSemaphore>(*semaphore).timeline.get() : nullptr;
    if (const Ref<Signal> signal = timeline ? timeline->releasing(values[i]) : nullptr) signals.push_back(signal);
  }
  learn_from(world, TrackedDevice::of(*owner), signals, are_all_reached);
}

void wait_for_values(World& world, args::vkWaitSemaphores& call) {
  note_timeout(world, call.device, call.result, call.timeout);
  const VkSemaphoreWaitInfo& info = *call.pWaitInfo;
  const bool needs_all = !(info.flags & VK_SEMAPHORE_WAIT_ANY_BIT);
  if (call.result == VK_SUCCESS)
    see_values(world, call.device, elements(info.pSemaphores, info.semaphoreCount), info.pValues, needs_all);
}

void poll_value(World& world, args::vkGetSemaphoreCounterValue& call) {
  see_values(world, call.device, {&call.semaphore, 1}, call.pValue, true);
}

void signal_value(World& world, args::vkSignalSemaphore& call) {
  const auto* semaphore = world.model.find<state::Semaphore>(call.pSignalInfo->semaphore);
  if (!semaphore || !semaphore->is_timeline) return;

  TrackedDevice& device = TrackedDevice::of(*semaphore);
  const auto signal =
      std::make_shared<Signal>(Signal{true, device.host_at_signal(), world.host_command(), call.pSignalInfo->value});
  add_timeline_signal(world, semaphore->id, *tracked<TrackedSemaphore>(*semaphore).timeline, signal, device.host);
  run_ready_batches(world, device);
}

// Returns whether the host did not know it already.
bool see_idle(World& world, TrackedDevice& device, QueueState& queue) {
  force_batches(world, device, queue, queue.submitted);
  const bool is_news = device.host.batches(queue.order.lane()) < queue.submitted ||
                       device.presents_over < device.last_present || queue.sparse_binds;

  Clock all = queue.order.first_scope(kDeviceStages);
  all.join(std::exchange(queue.sparse_binds, std::nullopt).value_or(Clock()));
  all.publish();
  all.add_batches(queue.order.lane(), queue.submitted);
  all.add({kHostLane, device.last_present, mask_of(Stage::kPresent)});
  queue.order.advance();
  learn(world, device, all);
  device.presents_over = std::max(device.presents_over, device.last_present);
  return is_news;
}

void wait_for_queue(World& world, args::vkQueueWaitIdle& call) {
  QueueState* queue = TrackedDevice::queue_of(world, call.queue);
  if (queue && !see_idle(world, TrackedDevice::of(*world.model.find(queue->id)), *queue))
    world.advice.note_needless_idle(world.host_command());
}

void wait_for_device(World& world, args::vkDeviceWaitIdle& call) {
  const auto* owner = world.model.find<state::Device>(call.device);
  if (!owner) return;

  bool is_news = false;
  TrackedDevice& device = TrackedDevice::of(*owner);
  for (QueueState& queue : device.queues) is_news |= see_idle(world, device, queue);
  if (!is_news) world.advice.note_needless_idle(world.host_command());
}

}  // namespace

constinit const Steps kWaitSteps =
    Steps::of<create_fence, wait_for_fences, poll_fence, export_fence, reset_fences, wait_for_values, poll_value,
              signal_value, wait_for_queue, wait_for_device>();

}  // namespace reprise::analysis
