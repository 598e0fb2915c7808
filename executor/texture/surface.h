#pragma once

#include <array>

#include "executor/texture/texture.h"

namespace reprise::executor {

// The memory of one level of one aspect of an image, or a part of it, or a buffer laid out like one. For a compressed
// format, a texel is a block.
struct Surface {
  explicit operator bool() const { return base != nullptr; }

  size_t offset_of(size_t x, size_t y, size_t slice, size_t sample) const {
    return x * texel_bytes + y * row_pitch + slice * slice_pitch + sample * sample_pitch;
  }
  std::byte* at(uint32_t x, uint32_t y, uint32_t slice, uint32_t sample = 0) const {
    return base + offset_of(x, y, slice, sample);
  }
  size_t size() const { return offset_of(extent.width, extent.height - 1, extent.depth - 1, samples - 1); }
  std::byte* end() const { return base + size(); }
  bool overlaps(const std::byte* first, const std::byte* last) const { return base && first < end() && base < last; }
  // Whether the two have the same texels, each at the same coordinates.
  bool is_at(const Surface& other) const;

  // As much of a box as is inside. It is null if none is.
  Surface part(VkOffset3D offset, VkExtent3D size) const;
  Surface slices(uint32_t first, uint32_t count) const {
    return part({0, 0, static_cast<int32_t>(first)}, {extent.width, extent.height, count});
  }
  Texture texture() const;

  std::byte* base = nullptr;
  VkFormat format = VK_FORMAT_UNDEFINED;
  uint32_t texel_bytes = 0;
  VkExtent3D extent = {};  // the depth counts slices
  uint32_t samples = 1;
  uint32_t row_pitch = 0;
  uint32_t slice_pitch = 0;
  uint32_t sample_pitch = 0;
};

// The bytes of one texel.
using TexelBytes = std::array<std::byte, 16>;

TexelBytes pack_texel(Routines& routines, VkFormat format, const VkClearColorValue& color);

// Sets every sample of a surface.
void fill(const Surface& surface, const TexelBytes& texel);

}  // namespace reprise::executor
