// What the loader sees of the stand-in, and what it says of the physical device.
#include <dlfcn.h>

#include <algorithm>
#include <cstdio>
#include <cstdlib>
#include <string>

#include "tests/programs/stand_in/stand_in.h"

namespace reprise::stand_in {
namespace {

std::string_view variable(const char* name, const char* otherwise) {
  const char* value = std::getenv(name);
  return value != nullptr ? value : otherwise;
}

template <class Function>
Function from_real_driver(const char* name) {
  static void* const library = dlopen(variable("REPRISE_TEST_GPU_DRIVER", "libvulkan_lvp.so").data(), RTLD_NOW);
  demand(library != nullptr, "REPRISE_TEST_GPU_DRIVER names a driver's library");
  return reinterpret_cast<Function>(dlsym(library, name));
}

// A replay must not take it for the driver underneath.
void rename(VkPhysicalDeviceProperties& properties) {
  const std::string name = "Stand-in GPU on " + std::string(properties.deviceName);
  std::snprintf(properties.deviceName, sizeof(properties.deviceName), "%.255s", name.c_str());
  properties.deviceID += 0x100;
}

void get_properties(VkPhysicalDevice device, VkPhysicalDeviceProperties* properties) {
  next_of<get_properties>(device, properties);
  rename(*properties);
}

void get_properties2(VkPhysicalDevice device, VkPhysicalDeviceProperties2* properties) {
  next_of<get_properties2>(device, properties);
  rename(properties->properties);
}

VkResult list_extensions(VkPhysicalDevice device, const char* layer, uint32_t* count, VkExtensionProperties* out) {
  uint32_t offered = 0;
  if (const VkResult result = next_of<list_extensions>(device, layer, &offered, nullptr); result < 0) return result;
  std::vector<VkExtensionProperties> all(offered);
  next_of<list_extensions>(device, layer, &offered, all.data());

  std::erase_if(all, [](const VkExtensionProperties& extension) {
    return import_mode() == Import::kAbsent &&
           extension.extensionName == std::string_view(VK_EXT_EXTERNAL_MEMORY_HOST_EXTENSION_NAME);
  });
  *count = out != nullptr ? std::min<size_t>(*count, all.size()) : all.size();
  if (out != nullptr) std::copy_n(all.begin(), *count, out);
  return *count < all.size() ? VK_INCOMPLETE : VK_SUCCESS;
}

PFN_vkVoidFunction get_device_function(VkDevice device, const char* name);

PFN_vkVoidFunction in_front_of(PFN_vkVoidFunction real, std::string_view name) {
  // Never destroyed: the loader may ask during exit.
  static const auto* const hooks = [] {
    auto* all = new std::vector<Hook>{
        REPRISE_HOOK(vkGetDeviceProcAddr, get_device_function),
        REPRISE_HOOK(vkGetPhysicalDeviceProperties, get_properties),
        REPRISE_HOOK(vkGetPhysicalDeviceProperties2, get_properties2),
        REPRISE_HOOK(vkEnumerateDeviceExtensionProperties, list_extensions),
    };
    for (const auto& group : {memory_hooks(), resource_hooks()}) all->insert(all->end(), group.begin(), group.end());
    return all;
  }();

  if (name.ends_with("KHR")) name.remove_suffix(3);
  const auto hook = std::ranges::find(*hooks, name, &Hook::command);
  if (real == nullptr || hook == hooks->end()) return real;
  if (*hook->next == nullptr) *hook->next = real;
  return hook->function;
}

PFN_vkVoidFunction get_device_function(VkDevice device, const char* name) {
  return in_front_of(next_of<get_device_function>(device, name), name);
}

}  // namespace

Import import_mode() {
  const std::string_view name = variable("REPRISE_TEST_GPU", "import");
  if (name == "costly-import") return Import::kCostly;
  if (name == "failing-import") return Import::kFailing;
  if (name == "no-import") return Import::kAbsent;
  demand(name == "import", "REPRISE_TEST_GPU is import, costly-import, failing-import or no-import");
  return Import::kFree;
}

void demand(bool condition, const char* rule) {
  if (condition) return;
  std::fprintf(stderr, "the stand-in GPU demands that %s\n", rule);
  std::abort();
}

// NOLINTBEGIN(readability-identifier-naming): the loader looks for these names.
extern "C" [[gnu::visibility("default")]] PFN_vkVoidFunction vk_icdGetInstanceProcAddr(VkInstance instance,
                                                                                       const char* name) {
  return in_front_of(from_real_driver<PFN_vkGetInstanceProcAddr>("vk_icdGetInstanceProcAddr")(instance, name), name);
}

extern "C" [[gnu::visibility("default")]] VkResult vk_icdNegotiateLoaderICDInterfaceVersion(uint32_t* version) {
  // Later versions have more entry points.
  *version = std::min(*version, 5U);
  return from_real_driver<VkResult (*)(uint32_t*)>("vk_icdNegotiateLoaderICDInterfaceVersion")(version);
}
// NOLINTEND(readability-identifier-naming)

}  // namespace reprise::stand_in
