// Quirks in what a device says that it has: extensions, features and queue families.
#include <cstring>

#include "tests/programs/quirks/chain.h"
#include "tests/programs/quirks/quirks.h"

namespace reprise::quirks {
namespace {

constexpr VkExtensionProperties kMadeUpExtensions[] = {
    {"VK_TEST_unheard_of", 1},
    {"VK_KHR_ray_tracing_pipeline", 1},
    {"VK_KHR_video_queue", 1},
    {"VK_EXT_descriptor_buffer", 1},
};

bool is_withheld(std::string_view extension) {
  if (extension == VK_EXT_GRAPHICS_PIPELINE_LIBRARY_EXTENSION_NAME) return enabled(kNoPipelineLibraries);
  return enabled(kNoPushDescriptors) && extension == VK_KHR_PUSH_DESCRIPTOR_EXTENSION_NAME;
}

VkResult enumerate_extensions(VkPhysicalDevice device, const char* layer, uint32_t* count, VkExtensionProperties* out) {
  if (layer != nullptr) return REPRISE_NEXT(vkEnumerateDeviceExtensionProperties, device, layer, count, out);

  uint32_t real_count = 0;
  REPRISE_NEXT(vkEnumerateDeviceExtensionProperties, device, nullptr, &real_count, nullptr);
  std::vector<VkExtensionProperties> all(real_count);
  REPRISE_NEXT(vkEnumerateDeviceExtensionProperties, device, nullptr, &real_count, all.data());

  std::erase_if(all, [](const VkExtensionProperties& extension) { return is_withheld(extension.extensionName); });
  if (enabled(kExtraExtensions)) all.insert(all.begin(), std::begin(kMadeUpExtensions), std::end(kMadeUpExtensions));
  if (enabled(kNewerDriver)) {
    for (VkExtensionProperties& extension : all) extension.specVersion = kNewerRevision;
  }
  return enumerate(all, count, out);
}

void get_properties(VkPhysicalDevice device, VkPhysicalDeviceProperties* properties) {
  REPRISE_NEXT(vkGetPhysicalDeviceProperties, device, properties);
  if (enabled(kNewerDriver)) properties->apiVersion = kNewerVersion;
}

VkResult add_up(VkDevice /*device*/, int a, float b, int c, int d, int e, int f, int g, float h, int i, float* sum) {
  *sum = a + 2 * b + 3 * c + 4 * d + 5 * e + 6 * f + 7 * g + 8 * h + 9 * i;
  return VK_INCOMPLETE;
}

void withhold(VkPhysicalDeviceFeatures& features) {
  if (enabled(kNoGeometryShaders)) features.geometryShader = VK_FALSE;
  if (enabled(kNoAnisotropy)) features.samplerAnisotropy = VK_FALSE;
}

void get_features(VkPhysicalDevice device, VkPhysicalDeviceFeatures* features) {
  REPRISE_NEXT(vkGetPhysicalDeviceFeatures, device, features);
  withhold(*features);
}

void get_features2(VkPhysicalDevice device, VkPhysicalDeviceFeatures2* features) {
  REPRISE_NEXT(vkGetPhysicalDeviceFeatures2, device, features);
  withhold(features->features);
}

bool requests_geometry_shaders(const VkDeviceCreateInfo& info) {
  for (auto* item = static_cast<const VkBaseInStructure*>(info.pNext); item != nullptr; item = item->pNext) {
    if (item->sType == VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_FEATURES_2) {
      return reinterpret_cast<const VkPhysicalDeviceFeatures2*>(item)->features.geometryShader;
    }
  }
  return info.pEnabledFeatures != nullptr && info.pEnabledFeatures->geometryShader;
}

std::vector<VkQueueFamilyProperties> queue_families(VkPhysicalDevice device) {
  uint32_t count = 1;
  std::vector<VkQueueFamilyProperties> families(count);
  REPRISE_NEXT(vkGetPhysicalDeviceQueueFamilyProperties, device, &count, families.data());

  if (enabled(kTransferFamily)) {
    families.push_back(families.front());
    families.back().queueFlags = VK_QUEUE_TRANSFER_BIT;
  }
  return families;
}

void get_families(VkPhysicalDevice device, uint32_t* count, VkQueueFamilyProperties* out) {
  enumerate(queue_families(device), count, out);
}

void get_families2(VkPhysicalDevice device, uint32_t* count, VkQueueFamilyProperties2* out) {
  const std::vector<VkQueueFamilyProperties> families = queue_families(device);
  if (out == nullptr || *count > families.size()) *count = families.size();

  for (uint32_t i = 0; out != nullptr && i < *count; ++i) out[i].queueFamilyProperties = families[i];
}

void get_queue(VkDevice device, uint32_t /*family*/, uint32_t /*index*/, VkQueue* queue) {
  *queue = real_queue(device);
}

VkResult create_command_pool(VkDevice device, const VkCommandPoolCreateInfo* request,
                             const VkAllocationCallbacks* allocator, VkCommandPool* pool) {
  VkCommandPoolCreateInfo info = *request;
  info.queueFamilyIndex = 0;
  return REPRISE_NEXT(vkCreateCommandPool, device, &info, allocator, pool);
}

}  // namespace

VkResult adapt_device_request(VkDeviceCreateInfo& info, VkDeviceQueueCreateInfo& queue) {
  for (uint32_t i = 0; i < info.enabledExtensionCount; ++i) {
    if (is_withheld(info.ppEnabledExtensionNames[i])) return VK_ERROR_EXTENSION_NOT_PRESENT;
  }
  if (enabled(kNoGeometryShaders) && requests_geometry_shaders(info)) return VK_ERROR_FEATURE_NOT_PRESENT;

  queue = info.pQueueCreateInfos[0];
  queue.queueFamilyIndex = 0;
  info.queueCreateInfoCount = 1;
  info.pQueueCreateInfos = &queue;
  return VK_SUCCESS;
}

std::vector<Hook> layer_hooks() {
  std::vector<Hook> hooks{
      REPRISE_HOOK(vkEnumerateDeviceExtensionProperties, enumerate_extensions),
      make_hook<AddUp>("vkAddUpTEST", add_up),
      REPRISE_HOOK(vkGetPhysicalDeviceProperties, get_properties),
      REPRISE_HOOK(vkGetPhysicalDeviceFeatures, get_features),
      REPRISE_HOOK(vkGetPhysicalDeviceFeatures2, get_features2),
      REPRISE_HOOK(vkGetPhysicalDeviceQueueFamilyProperties, get_families),
      REPRISE_HOOK(vkGetPhysicalDeviceQueueFamilyProperties2, get_families2),
      REPRISE_HOOK(vkGetDeviceQueue, get_queue),
      REPRISE_HOOK(vkCreateCommandPool, create_command_pool),
  };
  for (const auto& group : {memory_hooks(), object_hooks(), presentation_hooks()})
    hooks.insert(hooks.end(), group.begin(), group.end());
  return hooks;
}

}  // namespace reprise::quirks
