// Making a device, and asking what it offers.
#include "tests/executor/harness/gpu.h"

namespace reprise::executor_tests {
namespace {

VkResult try_device(const Gpu& gpu, const VkPhysicalDeviceFeatures& features, const char* extension) {
  const float priority = 1;
  const VkDeviceQueueCreateInfo queue = {VK_STRUCTURE_TYPE_DEVICE_QUEUE_CREATE_INFO, nullptr, 0, 0, 1, &priority};
  const VkDeviceCreateInfo info = {VK_STRUCTURE_TYPE_DEVICE_CREATE_INFO,
                                   nullptr,
                                   0,
                                   1,
                                   &queue,
                                   0,
                                   nullptr,
                                   extension != nullptr,
                                   &extension,
                                   &features};
  VkDevice device = VK_NULL_HANDLE;
  const VkResult result = vkCreateDevice(gpu.physical_device, &info, nullptr, &device);
  if (result == VK_SUCCESS) vkDestroyDevice(device, nullptr);
  return result;
}

TEST(Devices, AreRefusedWhatIsNotOffered) {
  const Gpu gpu({.invalid_on_purpose = true});
  EXPECT_EQ(try_device(gpu, {}, nullptr), VK_SUCCESS);
  EXPECT_EQ(try_device(gpu, {.sparseResidency16Samples = VK_TRUE}, nullptr), VK_ERROR_FEATURE_NOT_PRESENT);
  EXPECT_EQ(try_device(gpu, {}, "VK_KHR_win32_keyed_mutex"), VK_ERROR_EXTENSION_NOT_PRESENT);
}

TEST(Devices, ListAsMuchAsFitsAndSayIncomplete) {
  const Gpu gpu;
  VkExtensionProperties extensions[2] = {};
  uint32_t count = 1;
  EXPECT_EQ(vkEnumerateDeviceExtensionProperties(gpu.physical_device, nullptr, &count, extensions), VK_INCOMPLETE);
  EXPECT_EQ(count, 1U);
  EXPECT_STRNE(extensions[0].extensionName, "");
  EXPECT_STREQ(extensions[1].extensionName, "");

  VkQueueFamilyProperties families[2] = {};
  vkGetPhysicalDeviceQueueFamilyProperties(gpu.physical_device, &count, families);
  EXPECT_EQ(count, 1U);
  EXPECT_EQ(families[1].queueCount, 0U);
}

TEST(Devices, AreLeftOutOfAListWithNoRoom) {
  const Gpu gpu;
  uint32_t count = 0;
  VkPhysicalDevice device = VK_NULL_HANDLE;
  EXPECT_EQ(vkEnumeratePhysicalDevices(gpu.instance, &count, &device), VK_INCOMPLETE);
  EXPECT_EQ(device, nullptr);

  VkPhysicalDeviceGroupProperties group = {VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_GROUP_PROPERTIES};
  EXPECT_EQ(vkEnumeratePhysicalDeviceGroups(gpu.instance, &count, &group), VK_INCOMPLETE);
  count = 1;
  EXPECT_EQ(vkEnumeratePhysicalDeviceGroups(gpu.instance, &count, &group), VK_SUCCESS);
  EXPECT_EQ(group.physicalDeviceCount, 1U);
  EXPECT_EQ(group.physicalDevices[0], gpu.physical_device);
}

TEST(Devices, SkipStructuresThatTheyDoNotKnow) {
  Gpu gpu({.invalid_on_purpose = true});
  struct Unknown {
    VkStructureType type = static_cast<VkStructureType>(1000999000);
    const void* next = nullptr;
    uint64_t payload = 42;
  };

  const VkSemaphoreTypeCreateInfo timeline = {VK_STRUCTURE_TYPE_SEMAPHORE_TYPE_CREATE_INFO, nullptr,
                                              VK_SEMAPHORE_TYPE_TIMELINE, 7};
  Unknown unknown = {.next = &timeline};
  VkSemaphore semaphore =
      gpu.create(vkCreateSemaphore, vkDestroySemaphore, {VK_STRUCTURE_TYPE_SEMAPHORE_CREATE_INFO, &unknown});
  uint64_t value = 0;
  check(vkGetSemaphoreCounterValue(gpu.device, semaphore, &value));
  EXPECT_EQ(value, 7U);

  // These two also show that the older structures say the same as those of Vulkan 1.1 and 1.2.
  VkPhysicalDeviceSubgroupProperties subgroups = {VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_SUBGROUP_PROPERTIES};
  unknown.next = &subgroups;
  VkPhysicalDeviceProperties2 properties = {VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_PROPERTIES_2, &unknown};
  vkGetPhysicalDeviceProperties2(gpu.physical_device, &properties);
  EXPECT_EQ(subgroups.subgroupSize, gpu.properties11.subgroupSize);

  VkPhysicalDeviceTimelineSemaphoreFeatures timelines = {VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_TIMELINE_SEMAPHORE_FEATURES};
  unknown.next = &timelines;
  VkPhysicalDeviceFeatures2 features = {VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_FEATURES_2, &unknown};
  vkGetPhysicalDeviceFeatures2(gpu.physical_device, &features);
  EXPECT_TRUE(timelines.timelineSemaphore);
  EXPECT_EQ(unknown.next, &timelines);
  EXPECT_EQ(unknown.payload, 42U);
}

}  // namespace
}  // namespace reprise::executor_tests
