#pragma once

#include "executor/queues/workers.h"
#include "executor/texture/surface.h"

namespace reprise::executor {

// Rows of one slice.
struct Band {
  Surface of(const Surface& surface) const {
    return surface.part({0, static_cast<int32_t>(first_row), static_cast<int32_t>(slice)}, {UINT32_MAX, rows, 1});
  }

  uint32_t slice;
  uint32_t first_row;
  uint32_t rows;
};

// The least work that repays handing it to another thread, in bytes of the surface that is divided.
enum class BandSize : uint32_t { kToCopy = 64 << 10, kToConvert = 2 << 10 };

// Shares out the rows of `to` among the crew. If `from` overlaps it, they are done in order.
void for_each_band(const Crew& crew, const Surface& from, const Surface& to, BandSize size,
                   const std::function<void(const Band&)>& work);

// These two leave out what is outside either surface. A copy throws Error if their texels or samples differ.
void copy_texels(const Crew& crew, const Surface& from, const Surface& to);
void fill_texels(const Crew& crew, const Surface& surface, const TexelBytes& texel);

// Each block becomes 4x4 texels, which a level always has room for.
void decode_blocks(const Crew& crew, VkFormat format, const Surface& blocks, const Surface& texels);

}  // namespace reprise::executor
