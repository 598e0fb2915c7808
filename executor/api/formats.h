#pragma once

#include "format/api/vulkan.h"

namespace reprise::executor {

// Zero for a format that no image can have.
VkFormatFeatureFlags2 image_features(VkFormat format, VkImageTiling tiling = VK_IMAGE_TILING_OPTIMAL);
VkFormatFeatureFlags2 buffer_features(VkFormat format);

}  // namespace reprise::executor
