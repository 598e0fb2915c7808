// Decoders for BC1 to BC7, after the S3TC, RGTC and BPTC chapters of the Khronos Data Format Specification.
#pragma once

#include <vulkan/vulkan_core.h>

#include <cstddef>

namespace reprise::executor {

// The plain format that holds the texels of a BC format, or VK_FORMAT_UNDEFINED for any other format. BC4 and BC5
// interpolate more finely than 8 bits can tell, so they decode to 16.
VkFormat decoded_format(VkFormat compressed);

// Writes the 4x4 texels of one block in `decoded_format(compressed)`, with rows `row_pitch` bytes apart. Any 8 or 16
// bytes are a valid block, and neither pointer need be aligned.
void decode_block(VkFormat compressed, const std::byte* block, std::byte* texels, size_t row_pitch);

}  // namespace reprise::executor
