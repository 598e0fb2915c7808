#include "replayer/output/picture.h"

#include <algorithm>
#include <cmath>

#include "format/api/catalog.h"
#include "replayer/output/png.h"

namespace reprise::replayer {
namespace {

using format::Numeric;

// One component of a texel.
struct Channel {
  uint32_t first_bit = 0;
  uint32_t bits = 0;  // 0 if the format lacks it
  Numeric numeric{};
};

Channel find_channel(const format::FormatInfo& info, char name) {
  uint32_t before = 0;
  for (const format::Component& component : info.components) {
    if (component.name == name) {
      return {info.is_packed ? 8 * info.block_size - before - component.bits : before, component.bits,
              component.numeric};
    }
    before += component.bits;
  }
  return {};
}

// For floats of 16 bits and fewer, which all have five bits of exponent.
float small_float(uint32_t bits, int mantissa_bits) {
  const auto exponent = static_cast<int>(bits >> mantissa_bits & 31);
  const uint32_t mantissa = bits & ((1U << mantissa_bits) - 1);
  const uint32_t whole = exponent == 0 ? mantissa : mantissa | 1U << mantissa_bits;
  return std::ldexp(static_cast<float>(whole), std::max(exponent, 1) - 15 - mantissa_bits);
}

uint8_t encode_srgb(float linear) {
  if (!(linear > 0)) return 0;
  const float encoded = linear <= 0.0031308F ? 12.92F * linear : 1.055F * std::pow(linear, 1 / 2.4F) - 0.055F;
  return static_cast<uint8_t>(std::lround(255 * std::min(encoded, 1.0F)));
}

uint8_t read_channel(const std::byte* texel, const Channel& channel) {
  uint64_t word = 0;
  std::memcpy(&word, texel + channel.first_bit / 8, (channel.first_bit % 8 + channel.bits + 7) / 8);
  const uint64_t largest = (uint64_t{1} << channel.bits) - 1;
  const auto value = static_cast<uint32_t>(word >> channel.first_bit % 8 & largest);
  const bool is_negative = value > largest / 2;

  switch (channel.numeric) {
    case Numeric::kSfloat:
      return is_negative ? 0 : encode_srgb(channel.bits == 32 ? format::load<float>(&value) : small_float(value, 10));
    case Numeric::kUfloat: return encode_srgb(small_float(value, static_cast<int>(channel.bits) - 5));
    case Numeric::kSnorm:
      return is_negative ? 0 : static_cast<uint8_t>((value * uint64_t{255} + largest / 4) / (largest / 2));
    default: return static_cast<uint8_t>((value * uint64_t{255} + largest / 2) / largest);
  }
}

int largest_difference(const uint8_t* pixel, const uint8_t* other) {
  return std::max({std::abs(pixel[0] - other[0]), std::abs(pixel[1] - other[1]), std::abs(pixel[2] - other[2])});
}

}  // namespace

Picture Picture::of(const Frame& frame) {
  const format::FormatInfo* info = format::find_format(frame.format);
  const bool is_simple = info && info->has('R') && info->block_extent.width == 1 && info->components[0].bits <= 32 &&
                         frame.format != VK_FORMAT_E5B9G9R9_UFLOAT_PACK32;
  if (!is_simple) throw Error("frames of format {} cannot be shown; use --hashes", format::name_of(frame.format));

  const size_t count = size_t{frame.extent.width} * frame.extent.height;
  Picture picture{frame.extent.width, frame.extent.height, std::vector<uint8_t>(3 * count)};
  for (size_t color = 0; color < 3; ++color) {
    const Channel channel = find_channel(*info, "RGB"[color]);
    const bool is_byte = channel.bits == 8 && channel.first_bit % 8 == 0 && channel.numeric != Numeric::kSnorm;
    for (size_t i = 0; channel.bits != 0 && i < count; ++i) {
      const std::byte* texel = frame.texels.data() + i * info->block_size;
      picture.rgb[3 * i + color] =
          is_byte ? std::to_integer<uint8_t>(texel[channel.first_bit / 8]) : read_channel(texel, channel);
    }
  }
  return picture;
}

Picture Picture::difference_from(const Picture& other) const {
  Picture difference = *this;
  for (size_t at = 0; at < rgb.size(); at += 3) {
    const int most = largest_difference(&rgb[at], &other.rgb[at]);
    const int grey = (rgb[at] + rgb[at + 1] + rgb[at + 2]) / 12;
    difference.rgb[at] = difference.rgb[at + 1] = most != 0 ? std::min(110 + 3 * most, 255) : grey;
    difference.rgb[at + 2] = most != 0 ? 0 : grey;
  }
  return difference;
}

uint64_t Picture::count_pixels_unlike(const Picture& other) const {
  uint64_t count = 0;
  for (size_t at = 0; at < rgb.size(); at += 3) count += largest_difference(&rgb[at], &other.rgb[at]) != 0 ? 1 : 0;
  return count;
}

void Picture::write_png(const std::filesystem::path& path) const {
  replayer::write_png(path, {width, height}, rgb, "name a folder with space that you can write to with --out");
}

}  // namespace reprise::replayer
