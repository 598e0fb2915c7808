#include "executor/texture/block_compression.h"

#include <algorithm>
#include <array>
#include <cassert>
#include <cstdint>
#include <cstring>

#include "executor/texture/bc_partitioned.h"

namespace reprise::executor {
namespace {

// Four R8G8B8A8 texels, red in the low byte.
using ColorPalette = std::array<uint32_t, 4>;

constexpr uint32_t kOpaque = 0xff000000;

template <typename T>
T load(const std::byte* bytes) {
  T value;
  std::memcpy(&value, bytes, sizeof value);
  return value;
}

// The mean of two R5G6B5 colours with these weights, taken exactly and rounded once to 8 bits. Alpha is left zero.
template <uint32_t kFirst, uint32_t kSecond>
uint32_t mix_colors(uint32_t first, uint32_t second) {
  const auto channel = [&](uint32_t shift, uint32_t largest) {
    const uint32_t sum = kFirst * (first >> shift & largest) + kSecond * (second >> shift & largest);
    const uint32_t divisor = (kFirst + kSecond) * largest;
    return (sum * 255 + divisor / 2) / divisor;
  };
  return channel(11, 31) | channel(5, 63) << 8 | channel(0, 31) << 16;
}

// BC2 and BC3 use this palette whatever the order of the endpoints.
ColorPalette four_colors(uint32_t first, uint32_t second) {
  return {mix_colors<1, 0>(first, second), mix_colors<0, 1>(first, second), mix_colors<2, 1>(first, second),
          mix_colors<1, 2>(first, second)};
}

ColorPalette three_colors_and_black(uint32_t first, uint32_t second) {
  return {mix_colors<1, 0>(first, second), mix_colors<0, 1>(first, second), mix_colors<1, 1>(first, second), 0};
}

// `next_alpha` is called for each texel in turn, and gives its alpha in the top byte.
template <typename NextAlpha>
void write_colors(const ColorPalette& palette, uint32_t codes, NextAlpha next_alpha, std::byte* texels,
                  size_t row_pitch) {
  for (size_t y = 0; y < 4; ++y) {
#pragma GCC unroll 4
    for (size_t x = 0; x < 4; ++x) {
      const uint32_t texel = palette[codes & 3] | next_alpha();
      std::memcpy(texels + y * row_pitch + x * sizeof texel, &texel, sizeof texel);
      codes >>= 2;
    }
  }
}

// The eight values of a BC4 block, with [-kOne, kOne] or [0, kOne] scaled to a largest value of kDecodedOne.
template <typename Endpoint, int kOne, int kDecodedOne>
std::array<int, 8> channel_palette(const std::byte* block) {
  const auto stored_first = load<Endpoint>(block);
  const auto stored_second = load<Endpoint>(block + 1);
  const int first = std::max<int>(stored_first, -kOne);
  const int second = std::max<int>(stored_second, -kOne);

  // Every divisor is odd, so no value lies half-way between two results.
  const auto between = [&](int step, int steps) {
    const int sum = ((steps - step) * first + step * second) * kDecodedOne;
    const int divisor = steps * kOne;
    return (sum + (sum < 0 ? -divisor : divisor) / 2) / divisor;
  };

  std::array<int, 8> palette = {between(0, 1), between(1, 1)};
  if (stored_first > stored_second) {
    for (int step = 1; step < 7; ++step) palette[step + 1] = between(step, 7);
  } else {
    for (int step = 1; step < 5; ++step) palette[step + 1] = between(step, 5);
    palette[6] = kOne == 127 ? -kDecodedOne : 0;
    palette[7] = kDecodedOne;
  }
  return palette;
}

void decode_bc1(const std::byte* block, bool has_alpha, std::byte* texels, size_t row_pitch) {
  const auto first = load<uint16_t>(block);
  const auto second = load<uint16_t>(block + 2);

  ColorPalette palette = first > second ? four_colors(first, second) : three_colors_and_black(first, second);
  for (uint32_t& color : palette) color |= kOpaque;
  if (has_alpha && first <= second) palette[3] = 0;

  const auto no_alpha = [] { return 0U; };
  write_colors(palette, load<uint32_t>(block + 4), no_alpha, texels, row_pitch);
}

template <typename NextAlpha>
void decode_colors_after_alpha(const std::byte* block, NextAlpha next_alpha, std::byte* texels, size_t row_pitch) {
  const ColorPalette palette = four_colors(load<uint16_t>(block + 8), load<uint16_t>(block + 10));
  write_colors(palette, load<uint32_t>(block + 12), next_alpha, texels, row_pitch);
}

void decode_bc2(const std::byte* block, std::byte* texels, size_t row_pitch) {
  auto alphas = load<uint64_t>(block);
  const auto next_alpha = [&] {
    const auto alpha = static_cast<uint32_t>(alphas & 15);
    alphas >>= 4;
    return alpha * 0x11000000;
  };
  decode_colors_after_alpha(block, next_alpha, texels, row_pitch);
}

void decode_bc3(const std::byte* block, std::byte* texels, size_t row_pitch) {
  const std::array<int, 8> alphas = channel_palette<uint8_t, 255, 255>(block);
  uint64_t codes = load<uint64_t>(block) >> 16;
  const auto next_alpha = [&] {
    const auto alpha = static_cast<uint32_t>(alphas[codes & 7]);
    codes >>= 3;
    return alpha << 24;
  };
  decode_colors_after_alpha(block, next_alpha, texels, row_pitch);
}

// BC4 has one channel and BC5 two, each in 8 bytes of its own.
void decode_channels(const std::byte* block, size_t channels, bool is_signed, std::byte* texels, size_t row_pitch) {
  for (size_t channel = 0; channel < channels; ++channel, block += 8) {
    const std::array<int, 8> palette =
        is_signed ? channel_palette<int8_t, 127, 32767>(block) : channel_palette<uint8_t, 255, 65535>(block);

    uint64_t codes = load<uint64_t>(block) >> 16;
    for (size_t texel = 0; texel < 16; ++texel, codes >>= 3) {
      const auto value = static_cast<uint16_t>(palette[codes & 7]);
      std::memcpy(texels + texel / 4 * row_pitch + (texel % 4 * channels + channel) * sizeof value, &value,
                  sizeof value);
    }
  }
}

}  // namespace

VkFormat decoded_format(VkFormat compressed) {
  switch (compressed) {
    case VK_FORMAT_BC1_RGB_UNORM_BLOCK:
    case VK_FORMAT_BC1_RGBA_UNORM_BLOCK:
    case VK_FORMAT_BC2_UNORM_BLOCK:
    case VK_FORMAT_BC3_UNORM_BLOCK:
    case VK_FORMAT_BC7_UNORM_BLOCK: return VK_FORMAT_R8G8B8A8_UNORM;
    case VK_FORMAT_BC1_RGB_SRGB_BLOCK:
    case VK_FORMAT_BC1_RGBA_SRGB_BLOCK:
    case VK_FORMAT_BC2_SRGB_BLOCK:
    case VK_FORMAT_BC3_SRGB_BLOCK:
    case VK_FORMAT_BC7_SRGB_BLOCK: return VK_FORMAT_R8G8B8A8_SRGB;
    case VK_FORMAT_BC4_UNORM_BLOCK: return VK_FORMAT_R16_UNORM;
    case VK_FORMAT_BC4_SNORM_BLOCK: return VK_FORMAT_R16_SNORM;
    case VK_FORMAT_BC5_UNORM_BLOCK: return VK_FORMAT_R16G16_UNORM;
    case VK_FORMAT_BC5_SNORM_BLOCK: return VK_FORMAT_R16G16_SNORM;
    case VK_FORMAT_BC6H_UFLOAT_BLOCK:
    case VK_FORMAT_BC6H_SFLOAT_BLOCK: return VK_FORMAT_R16G16B16A16_SFLOAT;
    default: return VK_FORMAT_UNDEFINED;
  }
}

void decode_block(VkFormat compressed, const std::byte* block, std::byte* texels, size_t row_pitch) {
  switch (compressed) {
    case VK_FORMAT_BC1_RGB_UNORM_BLOCK:
    case VK_FORMAT_BC1_RGB_SRGB_BLOCK: return decode_bc1(block, false, texels, row_pitch);
    case VK_FORMAT_BC1_RGBA_UNORM_BLOCK:
    case VK_FORMAT_BC1_RGBA_SRGB_BLOCK: return decode_bc1(block, true, texels, row_pitch);
    case VK_FORMAT_BC2_UNORM_BLOCK:
    case VK_FORMAT_BC2_SRGB_BLOCK: return decode_bc2(block, texels, row_pitch);
    case VK_FORMAT_BC3_UNORM_BLOCK:
    case VK_FORMAT_BC3_SRGB_BLOCK: return decode_bc3(block, texels, row_pitch);
    case VK_FORMAT_BC4_UNORM_BLOCK: return decode_channels(block, 1, false, texels, row_pitch);
    case VK_FORMAT_BC4_SNORM_BLOCK: return decode_channels(block, 1, true, texels, row_pitch);
    case VK_FORMAT_BC5_UNORM_BLOCK: return decode_channels(block, 2, false, texels, row_pitch);
    case VK_FORMAT_BC5_SNORM_BLOCK: return decode_channels(block, 2, true, texels, row_pitch);
    case VK_FORMAT_BC6H_UFLOAT_BLOCK: return decode_bc6h(block, false, texels, row_pitch);
    case VK_FORMAT_BC6H_SFLOAT_BLOCK: return decode_bc6h(block, true, texels, row_pitch);
    case VK_FORMAT_BC7_UNORM_BLOCK:
    case VK_FORMAT_BC7_SRGB_BLOCK: return decode_bc7(block, texels, row_pitch);
    default: assert(false && "not a BC format");
  }
}

}  // namespace reprise::executor
