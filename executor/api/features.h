#pragma once

#include "format/api/vulkan.h"

namespace reprise::executor {

// Fails with VK_ERROR_FEATURE_NOT_PRESENT. Which features are enabled changes nothing: all that we have are always on.
void check_features(const VkDeviceCreateInfo& info);

}  // namespace reprise::executor
