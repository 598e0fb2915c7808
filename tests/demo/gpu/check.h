#pragma once

#include <vulkan/vulkan.h>

#include <stdexcept>
#include <string>

namespace reprise::demo {

// Throws when `result` is an error. Statuses such as VK_SUBOPTIMAL_KHR pass.
inline void check(VkResult result, const char* call) {
  if (result < 0) throw std::runtime_error(std::string(call) + " failed with VkResult " + std::to_string(result));
}

}  // namespace reprise::demo
