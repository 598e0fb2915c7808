// The host's side of fences, semaphores and events.
#include "executor/queues/sync.h"

#include "executor/api/chain.h"
#include "executor/api/device.h"
#include "executor/objects/pages.h"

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
  return wait_for(device, count, needs_all, timeout, [&](uint32_t i) { return get(fences[i]).payload()->value != 0; });
}

VkResult get_fence_status(const Device& device, const Fence& fence) {
  return device.monitor.is_lost ? VK_ERROR_DEVICE_LOST : fence.payload()->value != 0 ? VK_SUCCESS : VK_NOT_READY;
}

void reset_fences(VkDevice, uint32_t count, const VkFence* fences) {
  for (const VkFence fence : elements(fences, count)) {
    get(fence).restore_payload();
    get(fence).payload()->value = 0;
  }
}

VkResult wait_for_semaphores(Device& device, const VkSemaphoreWaitInfo& info, uint64_t timeout) {
  const auto is_reached = [&](uint32_t i) { return get(info.pSemaphores[i]).payload()->value >= info.pValues[i]; };
  return wait_for(device, info.semaphoreCount, !(info.flags & VK_SEMAPHORE_WAIT_ANY_BIT), timeout, is_reached);
}

VkResult get_counter(const Device& device, const Semaphore& semaphore, uint64_t& value) {
  value = semaphore.payload()->value;
  return device.monitor.is_lost ? VK_ERROR_DEVICE_LOST : VK_SUCCESS;
}

void signal_semaphore(Device& device, const VkSemaphoreSignalInfo& info) {
  device.monitor.set(*get(info.semaphore).payload(), info.value);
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

template <class Info>
bool asks_for_export(const void* chain) {
  const Info* info = find_in_chain<Info>(chain);
  return info && info->handleTypes != 0;
}

void export_fence(VkDevice, const VkFenceGetFdInfoKHR& info, int& descriptor) {
  if (info.handleType != VK_EXTERNAL_FENCE_HANDLE_TYPE_OPAQUE_FD_BIT)
    throw invalid("only opaque descriptors are offered");
  descriptor = get(info.fence).export_payload();
}

void export_semaphore(VkDevice, const VkSemaphoreGetFdInfoKHR& info, int& descriptor) {
  if (info.handleType != VK_EXTERNAL_SEMAPHORE_HANDLE_TYPE_OPAQUE_FD_BIT)
    throw invalid("only opaque descriptors are offered");
  descriptor = get(info.semaphore).export_payload();
}

void import_fence(Device& device, const VkImportFenceFdInfoKHR& info) {
  if (info.handleType != VK_EXTERNAL_FENCE_HANDLE_TYPE_OPAQUE_FD_BIT) throw Failure{VK_ERROR_INVALID_EXTERNAL_HANDLE};
  get(info.fence).import_payload(device, info.fd, info.flags & VK_FENCE_IMPORT_TEMPORARY_BIT);
}

void import_semaphore(Device& device, const VkImportSemaphoreFdInfoKHR& info) {
  if (info.handleType != VK_EXTERNAL_SEMAPHORE_HANDLE_TYPE_OPAQUE_FD_BIT)
    throw Failure{VK_ERROR_INVALID_EXTERNAL_HANDLE};
  get(info.semaphore).import_payload(device, info.fd, info.flags & VK_SEMAPHORE_IMPORT_TEMPORARY_BIT);
}

}  // namespace

// A file starts as zeros, which is how a Payload starts.
PayloadOwner::Held PayloadOwner::Held::shared(Device& device, SharedFile file) {
  const auto pages = std::make_shared<Pages>(sizeof(Payload), file.descriptor());
  device.monitor.start_polling();
  return {{pages, reinterpret_cast<Payload*>(pages->data())}, std::move(file)};
}

PayloadOwner::PayloadOwner(Device& device, bool is_exportable)
    : permanent_(is_exportable ? Held::shared(device, SharedFile(sizeof(Payload)))
                               : Held{std::make_shared<Payload>()}) {}

void PayloadOwner::import_payload(Device& device, int descriptor, bool is_temporary) {
  Held imported = Held::shared(device, SharedFile(descriptor, sizeof(Payload)));
  restore_payload();
  (is_temporary ? temporary_ : permanent_) = std::move(imported);
  close(descriptor);
}

Fence::Fence(Device& device, const VkFenceCreateInfo& info)
    : PayloadOwner(device, asks_for_export<VkExportFenceCreateInfo>(info.pNext)) {
  payload()->value = info.flags & VK_FENCE_CREATE_SIGNALED_BIT;
}

Semaphore::Semaphore(Device& device, const VkSemaphoreCreateInfo& info)
    : PayloadOwner(device, asks_for_export<VkExportSemaphoreCreateInfo>(info.pNext)) {
  const auto* type = find_in_chain<VkSemaphoreTypeCreateInfo>(info.pNext);
  is_timeline = type && type->semaphoreType == VK_SEMAPHORE_TYPE_TIMELINE;
  if (is_timeline) payload()->value = type->initialValue;
}

TimelinePoint point_to_signal(VkSemaphore handle, uint64_t value) {
  const Semaphore& semaphore = get(handle);
  return {semaphore.payload(), semaphore.is_timeline ? value : ++semaphore.payload()->signals};
}

TimelinePoint point_to_wait_for(VkSemaphore handle, uint64_t value) {
  Semaphore& semaphore = get(handle);
  const Ref<Payload> payload = semaphore.payload();
  if (semaphore.is_timeline) return {payload, value};

  semaphore.restore_payload();
  return {payload, payload->waited = std::max(payload->signals.load(), payload->waited + 1)};
}

const Entries kSyncEntries = {
    REPRISE_LIFETIME_ENTRIES(Fence),
    REPRISE_ENTRY(vkWaitForFences, wait_for_fences),
    REPRISE_ENTRY(vkGetFenceStatus, get_fence_status),
    REPRISE_ENTRY(vkResetFences, reset_fences),
    REPRISE_ENTRY(vkGetFenceFdKHR, export_fence),
    REPRISE_ENTRY(vkImportFenceFdKHR, import_fence),
    REPRISE_LIFETIME_ENTRIES(Semaphore),
    REPRISE_ENTRY(vkGetSemaphoreFdKHR, export_semaphore),
    REPRISE_ENTRY(vkImportSemaphoreFdKHR, import_semaphore),
    REPRISE_ENTRY(vkWaitSemaphores, wait_for_semaphores),
    REPRISE_ENTRY(vkGetSemaphoreCounterValue, get_counter),
    REPRISE_ENTRY(vkSignalSemaphore, signal_semaphore),
    REPRISE_LIFETIME_ENTRIES(Event),
    REPRISE_ENTRY(vkGetEventStatus, get_event_status),
    REPRISE_ENTRY(vkSetEvent, set_event),
    REPRISE_ENTRY(vkResetEvent, reset_event),
};

}  // namespace reprise::executor
