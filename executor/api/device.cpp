#include "executor/api/device.h"

#include "executor/api/device_profile.h"
#include "executor/api/features.h"
#include "executor/api/instance.h"
#include "executor/api/properties.h"
#include "executor/queues/task_graph.h"

namespace reprise::executor {
namespace {

VkResult create_device(const PhysicalDevice& physical, const VkDeviceCreateInfo& info,
                       const VkAllocationCallbacks* callbacks, VkDevice& handle) try {
  check_features(info);
  const Allocator allocator = physical.allocator.or_given(callbacks);
  auto device = std::make_shared<Device>(info, allocator, Settings::from_environment());
  handle = make_handle<VkDevice>(allocator, std::move(device), VK_SYSTEM_ALLOCATION_SCOPE_DEVICE);
  return VK_SUCCESS;
} catch (...) {
  return result_of_exception(VK_ERROR_INITIALIZATION_FAILED);
}

void get_queue(const Device& device, uint32_t family, uint32_t index, VkQueue& queue) {
  queue = device.queue(family, index);
}

void get_queue2(const Device& device, const VkDeviceQueueInfo2& info, VkQueue& queue) {
  queue = info.flags == 0 ? device.queue(info.queueFamilyIndex, info.queueIndex) : VK_NULL_HANDLE;
}

VkResult wait_idle(Device& device) {
  return device.wait(Monitor::kForever, [&] { return device.is_idle(); });
}

void get_peer_features(VkDevice, uint32_t, uint32_t, uint32_t, VkPeerMemoryFeatureFlags& features) {
  features = VK_PEER_MEMORY_FEATURE_COPY_SRC_BIT | VK_PEER_MEMORY_FEATURE_COPY_DST_BIT |
             VK_PEER_MEMORY_FEATURE_GENERIC_SRC_BIT | VK_PEER_MEMORY_FEATURE_GENERIC_DST_BIT;
}

}  // namespace

Device::Device(const VkDeviceCreateInfo& info, const Allocator& allocator, const Settings& settings)
    : allocator(allocator),
      extensions(
          enable_extensions(elements(info.ppEnabledExtensionNames, info.enabledExtensionCount), kDeviceExtensions)),
      is_ordered(extensions.contains(kReplayExtension)),
      binds_sparsely(enabled_features(info).sparseBinding),
      routines(settings),
      workers(settings.threads - 1, routines, monitor.is_lost) {
  const std::span<const VkQueueFamilyProperties> offered = DeviceProfile::current().queue_families;
  std::vector<const Heartbeat*> heartbeats;
  for (const VkDeviceQueueCreateInfo& family : elements(info.pQueueCreateInfos, info.queueCreateInfoCount)) {
    if (family.queueFamilyIndex >= offered.size() || family.queueCount > offered[family.queueFamilyIndex].queueCount) {
      throw invalid("there are not {} queues in family {}", family.queueCount, family.queueFamilyIndex);
    }
    for (uint32_t index = 0; index < family.queueCount; ++index) {
      OwnedHandle<VkQueue> handle(
          make_handle<VkQueue>(allocator, std::make_shared<Queue>(*this), VK_SYSTEM_ALLOCATION_SCOPE_DEVICE));
      heartbeats.push_back(&get(handle.get()).heartbeat);
      queues_.push_back({family.queueFamilyIndex, index, std::move(handle)});
    }
  }
  watchdog_.emplace(monitor, settings.timeout, std::move(heartbeats));
}

Device::~Device() {
  monitor.lose_device();
}

VkQueue Device::queue(uint32_t family, uint32_t index) const {
  for (const OwnQueue& queue : queues_) {
    if (queue.family == family && queue.index == index) return queue.handle.get();
  }
  return VK_NULL_HANDLE;
}

bool Device::is_idle() const {
  return std::all_of(queues_.begin(), queues_.end(),
                     [](const OwnQueue& queue) { return get(queue.handle.get()).is_idle(); });
}

void Device::let_work_run() {
  if (tasks) return tasks->let_work_run();
  for (bool has_progressed = is_ordered; has_progressed;) {
    has_progressed = false;
    for (const OwnQueue& queue : queues_) has_progressed |= get(queue.handle.get()).advance();
  }
}

VkResult Device::wait(uint64_t nanoseconds, const std::function<bool()>& is_done) {
  if (!is_ordered) return monitor.wait(nanoseconds, is_done);

  if (tasks) tasks->run_until(is_done);
  // All that can run has run, and there is no other thread to change that.
  const VkResult result = monitor.wait(0, is_done);
  if (result != VK_TIMEOUT || nanoseconds < Monitor::kForever) return result;
  report(
      "the host waits for something that nothing can signal, so the device is lost; look for a missing submit or "
      "signal");
  monitor.lose_device();
  return VK_ERROR_DEVICE_LOST;
}

uint64_t Device::timestamp() {
  constexpr uint64_t kTick = 1000;
  if (is_ordered) return virtual_time_ += kTick;
  return std::chrono::nanoseconds(std::chrono::steady_clock::now().time_since_epoch()).count();
}

void note_failure(VkDevice device, VkResult) {
  if (device) get(device).monitor.lose_device();
}

const Entries kDeviceEntries = {
    REPRISE_ENTRY(vkCreateDevice, create_device), REPRISE_ENTRY(vkDestroyDevice, destroy_handle<VkDevice>),
    REPRISE_ENTRY(vkGetDeviceQueue, get_queue),   REPRISE_ENTRY(vkGetDeviceQueue2, get_queue2),
    REPRISE_ENTRY(vkDeviceWaitIdle, wait_idle),   REPRISE_ENTRY(vkGetDeviceGroupPeerMemoryFeatures, get_peer_features),
};

}  // namespace reprise::executor
