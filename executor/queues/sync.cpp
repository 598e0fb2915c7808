// The host's side of fences, semaphores and events.
#include "executor/queues/sync.h"

#include "executor/api/chain.h"
#include "executor/api/device.h"

namespace reprise::executor {
namespace {

// `is_reached` takes an index below `count`.
template <class Predicate>
VkResult wait_for(Device& device, uint32_t count, bool needs_all, uint64_t timeout, Predicate is_reached) {
  return device.wait(timeout, [&] {
    uint32_t reached = 0;
    for (uint32_t i = 0; i < count; ++i) reached += is_reached(i) ? 1 : 0;
    return needs_all ? reached == count : reached != 0;
  });
}

VkResult wait_for_fences(Device& device, uint32_t count, const VkFence* fences, VkBool32 needs_all, uint64_t timeout) {
  return wait_for(device, count, needs_all, timeout, [&](uint32_t i) { return get(fences[i]).value != 0; });
}

VkResult get_fence_status(const Device& device, const Fence& fence) {
  return device.monitor.is_lost ? VK_ERROR_DEVICE_LOST : fence.value != 0 ? VK_SUCCESS : VK_NOT_READY;
}

void reset_fences(VkDevice, uint32_t count, const VkFence* fences) {
  for (const VkFence fence : elements(fences, count)) get(fence).value = 0;
}

VkResult wait_for_semaphores(Device& device, const VkSemaphoreWaitInfo& info, uint64_t timeout) {
  const auto is_reached = [&](uint32_t i) { return get(info.pSemaphores[i]).value >= info.pValues[i]; };
  return wait_for(device, info.semaphoreCount, !(info.flags & VK_SEMAPHORE_WAIT_ANY_BIT), timeout, is_reached);
}

VkResult get_counter(const Device& device, const Semaphore& semaphore, uint64_t& value) {
  value = semaphore.value;
  return device.monitor.is_lost ? VK_ERROR_DEVICE_LOST : VK_SUCCESS;
}

void signal_semaphore(Device& device, const VkSemaphoreSignalInfo& info) {
  device.monitor.set(get(info.semaphore), info.value);
  device.let_work_run();
}

VkResult get_event_status(Device& device, const Event& event) {
  if (device.tasks) device.wait(0, [&] { return event.value != 0; });
  return device.monitor.is_lost ? VK_ERROR_DEVICE_LOST : event.value != 0 ? VK_EVENT_SET : VK_EVENT_RESET;
}

void set_event(Device& device, Event& event) {
  device.monitor.set(event, 1);
  device.let_work_run();
}

void reset_event(VkDevice, Event& event) {
  event.value = 0;
}

}  // namespace

Semaphore::Semaphore(const VkSemaphoreCreateInfo& info) {
  const auto* type = find_in_chain<VkSemaphoreTypeCreateInfo>(info.pNext);
  is_timeline_ = type && type->semaphoreType == VK_SEMAPHORE_TYPE_TIMELINE;
  if (is_timeline_) value = type->initialValue;
}

TimelinePoint point_to_signal(VkSemaphore semaphore, uint64_t value) {
  return {share(semaphore), get(semaphore).value_to_signal(value)};
}

TimelinePoint point_to_wait_for(VkSemaphore semaphore, uint64_t value) {
  return {share(semaphore), get(semaphore).value_to_wait_for(value)};
}

const Entries kSyncEntries = {
    REPRISE_LIFETIME_ENTRIES(Fence),
    REPRISE_ENTRY(vkWaitForFences, wait_for_fences),
    REPRISE_ENTRY(vkGetFenceStatus, get_fence_status),
    REPRISE_ENTRY(vkResetFences, reset_fences),
    REPRISE_LIFETIME_ENTRIES(Semaphore),
    REPRISE_ENTRY(vkWaitSemaphores, wait_for_semaphores),
    REPRISE_ENTRY(vkGetSemaphoreCounterValue, get_counter),
    REPRISE_ENTRY(vkSignalSemaphore, signal_semaphore),
    REPRISE_LIFETIME_ENTRIES(Event),
    REPRISE_ENTRY(vkGetEventStatus, get_event_status),
    REPRISE_ENTRY(vkSetEvent, set_event),
    REPRISE_ENTRY(vkResetEvent, reset_event),
};

}  // namespace reprise::executor
