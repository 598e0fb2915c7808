#include "executor/texture/surface.h"

#include <algorithm>
#include <cmath>
#include <cstring>
#include <optional>
#include <tuple>

#include "executor/texture/texel_layout.h"

namespace reprise::executor {
namespace {

// The code of a channel, where that takes no more than a rounding. It is what generated code would give.
std::optional<uint32_t> plain_code(const TexelLayout& layout, uint32_t bits, uint32_t word) {
  const auto value = std::bit_cast<float>(word);
  if (word == 0 || (bits == 32 && value == 1)) return word;

  const bool is_fraction = layout.numeric == Numeric::kUnorm && value > 0 && value < 1;
  if (!is_fraction && !(layout.is_unsigned_normalized() && value == 1)) return std::nullopt;
  return std::lrint(value * static_cast<float>((1U << bits) - 1));
}

// Nearly every clear is one of these, and a program's first picture need not wait for the compiler.
std::optional<TexelBytes> pack_plainly(const TexelLayout& layout, const VkClearColorValue& color) {
  if (layout.has_shared_exponent) return std::nullopt;

  std::array<uint32_t, sizeof(TexelBytes) / 4> words{};
  for (size_t i = 0; i < layout.channels.size(); ++i) {
    const auto [first_bit, bits] = layout.channels[i];
    if (bits == 0) continue;
    const std::optional<uint32_t> code = plain_code(layout, bits, color.uint32[i]);
    if (!code) return std::nullopt;
    words[first_bit / 32] |= *code << first_bit % 32;
  }
  return std::bit_cast<TexelBytes>(words);
}

}  // namespace

bool Surface::is_at(const Surface& other) const {
  const auto place = [](const Surface& surface) {
    return std::tie(surface.base, surface.texel_bytes, surface.extent.width, surface.extent.height,
                    surface.extent.depth, surface.samples, surface.row_pitch, surface.slice_pitch,
                    surface.sample_pitch);
  };
  return place(*this) == place(other);
}

Surface Surface::part(VkOffset3D offset, VkExtent3D size) const {
  // A negative offset is a huge one.
  const auto inside = [](int32_t first, uint32_t count, uint32_t whole) {
    return std::min(count, whole - std::min(static_cast<uint32_t>(first), whole));
  };
  Surface result = *this;
  result.extent = {inside(offset.x, size.width, extent.width), inside(offset.y, size.height, extent.height),
                   inside(offset.z, size.depth, extent.depth)};
  if (!base || result.extent.width == 0 || result.extent.height == 0 || result.extent.depth == 0) return {};

  result.base = at(offset.x, offset.y, offset.z);
  return result;
}

Texture Surface::texture() const {
  const TexelLayout* layout = TexelLayout::of(format);
  if (!base || !layout || static_cast<uint32_t>(layout->bytes) != texel_bytes) return {};

  return {.base = base,
          .key = TexelKey{.format = format_code(format)}.bits(),
          .width = extent.width,
          .height = extent.height,
          .levels = 1,
          .samples = samples,
          .sample_pitch = sample_pitch,
          .size = static_cast<uint32_t>(end() - base),
          .slices = {extent.depth},
          .row_pitches = {row_pitch},
          .slice_pitches = {slice_pitch}};
}

TexelBytes pack_texel(Routines& routines, VkFormat format, const VkClearColorValue& color) {
  TexelBytes bytes{};
  const TexelLayout* layout = TexelLayout::of(format);
  if (!layout) return bytes;
  if (const std::optional<TexelBytes> plain = pack_plainly(*layout, color)) return *plain;

  const Texture texture = Surface{bytes.data(), format, static_cast<uint32_t>(layout->bytes), {1, 1, 1}}.texture();
  TexelArguments arguments{};
  for (int i = 0; i < 4; ++i) arguments.texel[i].integer[0] = color.int32[i];
  const TexelKey key{.operation = TexelOperation::kWrite, .dimensions = Dimensions::kOne};
  find_texel_routine(routines, key.bits() | texture.key)(&texture, nullptr, &arguments, 1);
  return bytes;
}

void fill(const Surface& surface, const TexelBytes& texel) {
  if (!surface) return;

  // The texels of every format that an image can have divide this evenly.
  std::byte pattern[64];
  for (size_t i = 0; i < sizeof(pattern); ++i) pattern[i] = texel[i & (surface.texel_bytes - 1) & (texel.size() - 1)];

  const size_t row_bytes = size_t{surface.extent.width} * surface.texel_bytes;
  const size_t whole_bytes = row_bytes / sizeof(pattern) * sizeof(pattern);
  for (uint32_t plane = 0; plane < surface.extent.depth * surface.samples; ++plane) {
    std::byte* row = surface.at(0, 0, plane / surface.samples, plane % surface.samples);
    for (uint32_t y = surface.extent.height; y > 0; --y, row += surface.row_pitch) {
      for (size_t done = 0; done < whole_bytes; done += sizeof(pattern))
        std::memcpy(row + done, pattern, sizeof(pattern));
      if (whole_bytes != row_bytes) std::memcpy(row + whole_bytes, pattern, row_bytes - whole_bytes);
    }
  }
}

}  // namespace reprise::executor
