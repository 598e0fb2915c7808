#pragma once

// How the texels of an image lie in a buffer: the specification's "Copying Data Between Buffers and Images".

#include "format/api/catalog.h"
#include "state/resources.h"

namespace reprise::state {

// Of one aspect, as a copy packs it. Null for a format that is not known.
const format::FormatInfo* copied_format(VkFormat image_format, VkImageAspectFlags aspect);

// In texels.
VkExtent3D extent_of(const Image& image, VkImageAspectFlags aspect, uint32_t mip);

// Between two formats that `copied_format` gives for depth. Returns the bytes as they are if those are the same.
std::vector<std::byte> convert_depth(std::span<const std::byte> texels, VkFormat from, VkFormat to);

}  // namespace reprise::state
