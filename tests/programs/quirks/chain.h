// How the hooks of a test layer are listed, and how they reach the next layer or the driver.
#pragma once

#include <vulkan/vulkan.h>

#include <algorithm>
#include <string_view>
#include <vector>

namespace reprise::quirks {

struct Hook {
  std::string_view command;
  PFN_vkVoidFunction function;
};

template <typename Signature>
Hook make_hook(std::string_view command, Signature function) {
  return {command, reinterpret_cast<PFN_vkVoidFunction>(function)};
}

#define REPRISE_HOOK(command, function) make_hook<PFN_##command>(#command, function)

// Each layer defines these two. The quirk layer refuses what its quirks have taken away, and asks for the one real
// queue, after which `info` points at `queue`.
std::vector<Hook> layer_hooks();
VkResult adapt_device_request(VkDeviceCreateInfo& info, VkDeviceQueueCreateInfo& queue);

// For an instance or a physical device, only commands that have a hook can be found.
PFN_vkVoidFunction find_next(const void* dispatchable, const char* command);

// The quirk layer's hooks, besides those of its capabilities.
std::vector<Hook> memory_hooks();
std::vector<Hook> object_hooks();
std::vector<Hook> presentation_hooks();

// The device's only real queue, ready to be passed down the chain.
VkQueue real_queue(VkDevice device);

// Calls the next layer's `command`.
#define REPRISE_NEXT(command, dispatchable, ...) \
  reinterpret_cast<PFN_##command>(find_next(dispatchable, #command))(dispatchable __VA_OPT__(, ) __VA_ARGS__)

// Answers a two-call query.
template <typename T>
VkResult enumerate(const std::vector<T>& all, uint32_t* count, T* out) {
  if (out == nullptr) {
    *count = all.size();
    return VK_SUCCESS;
  }

  *count = std::min<size_t>(*count, all.size());
  std::copy_n(all.begin(), *count, out);
  return *count < all.size() ? VK_INCOMPLETE : VK_SUCCESS;
}

}  // namespace reprise::quirks
