#include "tests/demo/gpu/device.h"

#include <set>

namespace reprise::demo {
namespace {

bool can_present(VkPhysicalDevice physical, uint32_t family, VkSurfaceKHR surface) {
  if (surface == VK_NULL_HANDLE) return true;

  VkBool32 supported = VK_FALSE;
  check(vkGetPhysicalDeviceSurfaceSupportKHR(physical, family, surface, &supported),
        "vkGetPhysicalDeviceSurfaceSupportKHR");
  return supported == VK_TRUE;
}

std::optional<QueueFamilies> find_families(VkPhysicalDevice physical, VkSurfaceKHR surface) {
  uint32_t count = 0;
  vkGetPhysicalDeviceQueueFamilyProperties(physical, &count, nullptr);
  std::vector<VkQueueFamilyProperties> families(count);
  vkGetPhysicalDeviceQueueFamilyProperties(physical, &count, families.data());

  std::optional<uint32_t> graphics;
  std::optional<uint32_t> compute;
  std::optional<uint32_t> transfer;
  for (uint32_t family = 0; family < count; ++family) {
    const VkQueueFlags flags = families[family].queueFlags;
    const bool draws = (flags & VK_QUEUE_GRAPHICS_BIT) != 0;
    const bool computes = (flags & VK_QUEUE_COMPUTE_BIT) != 0;
    const bool transfers = (flags & VK_QUEUE_TRANSFER_BIT) != 0;

    if (!graphics && draws && computes && can_present(physical, family, surface)) graphics = family;
    if (!compute && !draws && computes) compute = family;
    if (!transfer && !draws && !computes && transfers) transfer = family;
  }

  if (!graphics) return std::nullopt;
  return QueueFamilies{*graphics, compute.value_or(*graphics), transfer.value_or(*graphics)};
}

int preference(VkPhysicalDeviceType type) {
  switch (type) {
    case VK_PHYSICAL_DEVICE_TYPE_DISCRETE_GPU: return 3;
    case VK_PHYSICAL_DEVICE_TYPE_INTEGRATED_GPU: return 2;
    default: return 1;
  }
}

}  // namespace

std::vector<uint32_t> QueueFamilies::distinct() const {
  const std::set<uint32_t> families = {graphics, compute, transfer};
  return {families.begin(), families.end()};
}

Device::Device(const Instance& instance) : debug_(instance.debug()) {
  choose_physical_device(instance);
  vkGetPhysicalDeviceMemoryProperties(physical_, &memory_);
  create_device(instance.surface() != VK_NULL_HANDLE);
}

Device::~Device() {
  vkDestroyDevice(device_, nullptr);
}

void Device::choose_physical_device(const Instance& instance) {
  uint32_t count = 0;
  check(vkEnumeratePhysicalDevices(instance.get(), &count, nullptr), "vkEnumeratePhysicalDevices");
  std::vector<VkPhysicalDevice> candidates(count);
  check(vkEnumeratePhysicalDevices(instance.get(), &count, candidates.data()), "vkEnumeratePhysicalDevices");

  int best = 0;
  for (VkPhysicalDevice candidate : candidates) {
    VkPhysicalDeviceProperties properties;
    vkGetPhysicalDeviceProperties(candidate, &properties);
    if (properties.apiVersion < VK_API_VERSION_1_3 || preference(properties.deviceType) <= best) continue;

    const std::optional<QueueFamilies> families = find_families(candidate, instance.surface());
    if (!families) continue;

    best = preference(properties.deviceType);
    physical_ = candidate;
    properties_ = properties;
    families_ = *families;
  }

  if (physical_ == VK_NULL_HANDLE) {
    throw std::runtime_error("no device can draw with Vulkan 1.3; the package mesa-vulkan-drivers has one that can");
  }
}

void Device::create_device(bool with_swapchain) {
  const float priority = 1.0F;
  std::vector<VkDeviceQueueCreateInfo> queues;
  for (const uint32_t family : families_.distinct()) {
    queues.push_back({
        .sType = VK_STRUCTURE_TYPE_DEVICE_QUEUE_CREATE_INFO,
        .queueFamilyIndex = family,
        .queueCount = 1,
        .pQueuePriorities = &priority,
    });
  }

  // Every Vulkan 1.3 device has both features.
  VkPhysicalDeviceVulkan13Features features_13{
      .sType = VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_VULKAN_1_3_FEATURES,
      .synchronization2 = VK_TRUE,
  };
  const VkPhysicalDeviceVulkan12Features features_12{
      .sType = VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_VULKAN_1_2_FEATURES,
      .pNext = &features_13,
      .timelineSemaphore = VK_TRUE,
  };

  const char* const swapchain = VK_KHR_SWAPCHAIN_EXTENSION_NAME;
  const VkDeviceCreateInfo info{
      .sType = VK_STRUCTURE_TYPE_DEVICE_CREATE_INFO,
      .pNext = &features_12,
      .queueCreateInfoCount = static_cast<uint32_t>(queues.size()),
      .pQueueCreateInfos = queues.data(),
      .enabledExtensionCount = with_swapchain ? 1U : 0U,
      .ppEnabledExtensionNames = &swapchain,
  };
  check(vkCreateDevice(physical_, &info, nullptr, &device_), "vkCreateDevice");
}

std::optional<uint32_t> Device::memory_type(uint32_t allowed, HostAccess access) const {
  // The host builds pictures in place and reads others back, so cached memory is worth the flushes that it may need.
  const bool mapped = access == HostAccess::kMapped;
  const VkMemoryPropertyFlags required = mapped ? VK_MEMORY_PROPERTY_HOST_VISIBLE_BIT : 0;
  const VkMemoryPropertyFlags preferred =
      mapped ? VK_MEMORY_PROPERTY_HOST_CACHED_BIT : VK_MEMORY_PROPERTY_DEVICE_LOCAL_BIT;

  for (const VkMemoryPropertyFlags wanted : {required | preferred, required}) {
    for (uint32_t type = 0; type < memory_.memoryTypeCount; ++type) {
      const bool is_allowed = (allowed & (1U << type)) != 0;
      if (is_allowed && (memory_.memoryTypes[type].propertyFlags & wanted) == wanted) return type;
    }
  }
  return std::nullopt;
}

bool Device::is_coherent(uint32_t memory_type) const {
  return (memory_.memoryTypes[memory_type].propertyFlags & VK_MEMORY_PROPERTY_HOST_COHERENT_BIT) != 0;
}

void Device::set_name(const void* handle, const ObjectName& name) const {
  const VkDebugUtilsObjectNameInfoEXT info{
      .sType = VK_STRUCTURE_TYPE_DEBUG_UTILS_OBJECT_NAME_INFO_EXT,
      .objectType = name.type,
      .objectHandle = reinterpret_cast<uint64_t>(handle),
      .pObjectName = name.text.c_str(),
  };
  check(debug_.set_name(device_, &info), "vkSetDebugUtilsObjectNameEXT");
}

}  // namespace reprise::demo
