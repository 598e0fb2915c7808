#include "executor/api/instance.h"

#include "executor/api/entry.h"
#include "executor/api/extensions.h"

namespace reprise::executor {
namespace {

void get_version(uint32_t& version) {
  version = kApiVersion;
}

VkResult list_instance_extensions(const char* layer, uint32_t& count, VkExtensionProperties* extensions) {
  return layer ? VK_ERROR_LAYER_NOT_PRESENT : enumerate(kInstanceExtensions, count, extensions);
}

VkResult list_device_extensions(const PhysicalDevice& physical, const char* layer, uint32_t& count,
                                VkExtensionProperties* extensions) {
  return layer ? VK_ERROR_LAYER_NOT_PRESENT : enumerate(physical.extensions(), count, extensions);
}

void create_instance(const VkInstanceCreateInfo& info, const VkAllocationCallbacks* callbacks, VkInstance& handle) {
  enable_extensions(elements(info.ppEnabledExtensionNames, info.enabledExtensionCount), kInstanceExtensions);

  constexpr VkSystemAllocationScope kScope = VK_SYSTEM_ALLOCATION_SCOPE_INSTANCE;
  const Allocator allocator = Allocator().or_given(callbacks);
  const char* engine = info.pApplicationInfo ? info.pApplicationInfo->pEngineName : nullptr;
  const PhysicalDevice physical{allocator, engine && std::string_view(engine) == kReplayExtension};
  const auto instance = std::make_shared<Instance>();
  instance->physical_device.reset(
      make_handle<VkPhysicalDevice>(allocator, std::make_shared<PhysicalDevice>(physical), kScope));
  handle = make_handle<VkInstance>(allocator, instance, kScope);
}

VkResult list_physical_devices(const Instance& instance, uint32_t& count, VkPhysicalDevice* devices) {
  const VkPhysicalDevice all[] = {instance.physical_device.get()};
  return enumerate(all, count, devices);
}

VkResult list_groups(const Instance& instance, uint32_t& count, VkPhysicalDeviceGroupProperties* groups) {
  const VkPhysicalDevice all[] = {instance.physical_device.get()};
  return enumerate(all, count, groups, [](VkPhysicalDevice device, VkPhysicalDeviceGroupProperties& group) {
    group = {group.sType, group.pNext, 1, {device}, VK_FALSE};
  });
}

template <class Properties>
void list_none(VkPhysicalDevice, uint32_t& count, Properties*) {
  count = 0;
}

}  // namespace

const Entries kInstanceEntries = {
    REPRISE_ENTRY(vkEnumerateInstanceVersion, get_version),
    REPRISE_ENTRY(vkEnumerateInstanceExtensionProperties, list_instance_extensions),
    REPRISE_ENTRY(vkEnumerateDeviceExtensionProperties, list_device_extensions),
    REPRISE_ENTRY(vkCreateInstance, create_instance),
    REPRISE_ENTRY(vkDestroyInstance, destroy_handle<VkInstance>),
    REPRISE_ENTRY(vkEnumeratePhysicalDevices, list_physical_devices),
    REPRISE_ENTRY(vkEnumeratePhysicalDeviceGroups, list_groups),
    REPRISE_ENTRY(vkEnumerateDeviceLayerProperties, list_none<VkLayerProperties>),
    REPRISE_ENTRY(vkGetPhysicalDeviceToolProperties, list_none<VkPhysicalDeviceToolProperties>),
};

}  // namespace reprise::executor
