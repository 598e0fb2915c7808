#pragma once

#include "format/api/vulkan.h"

namespace reprise::executor {

// Fails with VK_ERROR_FEATURE_NOT_PRESENT. But for sparse binding, all that we have are always on.
void check_features(const VkDeviceCreateInfo& info);
VkPhysicalDeviceFeatures enabled_features(const VkDeviceCreateInfo& info);

}  // namespace reprise::executor
