#include "tests/executor/reference/texel_format.h"

#include <algorithm>
#include <bit>
#include <cmath>
#include <cstring>
#include <sstream>
#include <stdexcept>

namespace reprise::executor_tests {
namespace {

constexpr VkFormat kSharedExponent = VK_FORMAT_E5B9G9R9_UFLOAT_PACK32;

// Formats with consecutive values that differ only in their numeric format.
struct Family {
  VkFormat first;
  const char* channels;
  const char* numerics;
  bool is_packed = false;
};

constexpr const char* kOf8Bits = "UNORM SNORM USCALED SSCALED UINT SINT SRGB";
constexpr const char* kOf10Bits = "UNORM SNORM USCALED SSCALED UINT SINT";
constexpr const char* kOf16Bits = "UNORM SNORM USCALED SSCALED UINT SINT SFLOAT";
constexpr const char* kOf32Bits = "UINT SINT SFLOAT";

constexpr Family kFamilies[] = {
    {VK_FORMAT_R4G4_UNORM_PACK8, "R4G4", "UNORM", true},
    {VK_FORMAT_R4G4B4A4_UNORM_PACK16, "R4G4B4A4", "UNORM", true},
    {VK_FORMAT_B4G4R4A4_UNORM_PACK16, "B4G4R4A4", "UNORM", true},
    {VK_FORMAT_A4R4G4B4_UNORM_PACK16, "A4R4G4B4", "UNORM", true},
    {VK_FORMAT_A4B4G4R4_UNORM_PACK16, "A4B4G4R4", "UNORM", true},
    {VK_FORMAT_R5G6B5_UNORM_PACK16, "R5G6B5", "UNORM", true},
    {VK_FORMAT_B5G6R5_UNORM_PACK16, "B5G6R5", "UNORM", true},
    {VK_FORMAT_R5G5B5A1_UNORM_PACK16, "R5G5B5A1", "UNORM", true},
    {VK_FORMAT_B5G5R5A1_UNORM_PACK16, "B5G5R5A1", "UNORM", true},
    {VK_FORMAT_A1R5G5B5_UNORM_PACK16, "A1R5G5B5", "UNORM", true},
    {VK_FORMAT_R8_UNORM, "R8", kOf8Bits},
    {VK_FORMAT_R8G8_UNORM, "R8G8", kOf8Bits},
    {VK_FORMAT_R8G8B8_UNORM, "R8G8B8", kOf8Bits},
    {VK_FORMAT_B8G8R8_UNORM, "B8G8R8", kOf8Bits},
    {VK_FORMAT_R8G8B8A8_UNORM, "R8G8B8A8", kOf8Bits},
    {VK_FORMAT_B8G8R8A8_UNORM, "B8G8R8A8", kOf8Bits},
    {VK_FORMAT_A8B8G8R8_UNORM_PACK32, "A8B8G8R8", kOf8Bits, true},
    {VK_FORMAT_A2R10G10B10_UNORM_PACK32, "A2R10G10B10", kOf10Bits, true},
    {VK_FORMAT_A2B10G10R10_UNORM_PACK32, "A2B10G10R10", kOf10Bits, true},
    {VK_FORMAT_R16_UNORM, "R16", kOf16Bits},
    {VK_FORMAT_R16G16_UNORM, "R16G16", kOf16Bits},
    {VK_FORMAT_R16G16B16_UNORM, "R16G16B16", kOf16Bits},
    {VK_FORMAT_R16G16B16A16_UNORM, "R16G16B16A16", kOf16Bits},
    {VK_FORMAT_R32_UINT, "R32", kOf32Bits},
    {VK_FORMAT_R32G32_UINT, "R32G32", kOf32Bits},
    {VK_FORMAT_R32G32B32_UINT, "R32G32B32", kOf32Bits},
    {VK_FORMAT_R32G32B32A32_UINT, "R32G32B32A32", kOf32Bits},
    {VK_FORMAT_B10G11R11_UFLOAT_PACK32, "B10G11R11", "UFLOAT", true},
    {kSharedExponent, "E5B9G9R9", "UFLOAT", true},
};

// A packed format names its channels from the top bit down, and any other from the first byte up.
TexelFormat describe(int format, const std::string& channels, const std::string& numeric, bool is_packed) {
  static const std::array<std::string, 9> kNumerics = {"UNORM", "SNORM", "USCALED", "SSCALED", "UINT",
                                                       "SINT",  "SRGB",  "SFLOAT",  "UFLOAT"};
  TexelFormat described = {.format = static_cast<VkFormat>(format), .name = channels + "_" + numeric};
  described.numeric = static_cast<Numeric>(std::find(kNumerics.begin(), kNumerics.end(), numeric) - kNumerics.begin());

  std::istringstream text(channels);
  int total = 0;
  char letter = 0;
  for (int bits = 0; text >> letter >> bits; total += bits) {
    const size_t channel = std::string("RGBA").find(letter);
    if (channel != std::string::npos) described.channels[channel] = {total, bits};
  }
  described.size = total / 8;

  if (is_packed) {
    for (TexelFormat::Channel& channel : described.channels) channel.offset = total - channel.offset - channel.bits;
  }
  return described;
}

uint32_t read_bits(const std::byte* texel, TexelFormat::Channel channel) {
  uint64_t word = 0;
  std::memcpy(&word, texel + channel.offset / 8, (channel.offset % 8 + channel.bits + 7) / 8);
  return static_cast<uint32_t>(word >> channel.offset % 8 & ((uint64_t{1} << channel.bits) - 1));
}

void write_bits(std::byte* texel, TexelFormat::Channel channel, int64_t value) {
  for (int bit = 0; bit < channel.bits; ++bit) {
    texel[(channel.offset + bit) / 8] |= static_cast<std::byte>((value >> bit & 1) << (channel.offset + bit) % 8);
  }
}

double largest(int bits) {
  return std::ldexp(1, bits) - 1;
}

// Alpha is linear in an sRGB format.
Numeric numeric_of(const TexelFormat& format, size_t channel) {
  return format.numeric == Numeric::kSrgb && channel == 3 ? Numeric::kUnorm : format.numeric;
}

double decode_channel(Numeric numeric, int bits, uint32_t stored) {
  const double as_signed = static_cast<int32_t>(stored << (32 - bits)) >> (32 - bits);
  switch (numeric) {
    case Numeric::kUnorm: return stored / largest(bits);
    case Numeric::kSnorm: return std::max(as_signed / largest(bits - 1), -1.0);
    case Numeric::kSrgb: return srgb_to_linear(stored / largest(bits));
    case Numeric::kSscaled:
    case Numeric::kSint: return as_signed;
    case Numeric::kSfloat: return bits == 32 ? std::bit_cast<float>(stored) : small_float_value(stored, 10);
    case Numeric::kUfloat: return small_float_value(stored, bits - 5);
    default: return stored;
  }
}

int64_t encode_channel(Numeric numeric, int bits, double value) {
  switch (numeric) {
    case Numeric::kUnorm: return std::llrint(std::clamp(value, 0.0, 1.0) * largest(bits));
    case Numeric::kSnorm: return std::llrint(std::clamp(value, -1.0, 1.0) * largest(bits - 1));
    case Numeric::kSrgb: return std::llrint(linear_to_srgb(std::clamp(value, 0.0, 1.0)) * largest(bits));
    case Numeric::kSfloat:
      return bits == 32 ? std::bit_cast<uint32_t>(static_cast<float>(value)) : small_float_bits(value, 10);
    case Numeric::kUfloat: return small_float_bits(value <= 0 ? 0 : value, bits - 5);
    default: return std::llrint(value);
  }
}

// "RGB to Shared Exponent Conversion": the value of one unit of the mantissas.
double shared_unit(const Vec4& color) {
  const double top = std::clamp(std::max({color.x, color.y, color.z}), 0x1p-16, 65408.0);
  const double unit = std::ldexp(1, std::ilogb(top) + 1 - 9);
  return std::floor(top / unit + 0.5) == 512 ? 2 * unit : unit;
}

}  // namespace

double small_float_value(uint32_t bits, int mantissa_bits) {
  const uint32_t mantissa = bits & ((1U << mantissa_bits) - 1);
  const int exponent = static_cast<int>(bits >> mantissa_bits & 31);
  const double sign = (bits >> (mantissa_bits + 5) & 1) != 0 ? -1 : 1;

  if (exponent == 31) return mantissa == 0 ? sign * INFINITY : NAN;
  if (exponent == 0) return sign * std::ldexp(mantissa, -14 - mantissa_bits);
  return sign * std::ldexp(mantissa + (1U << mantissa_bits), exponent - 15 - mantissa_bits);
}

uint32_t small_float_bits(double value, int mantissa_bits) {
  const uint32_t infinity = 31U << mantissa_bits;
  if (std::isnan(value)) return infinity | 1U << (mantissa_bits - 1);

  // A mantissa that rounds up to the next power of two carries into the exponent.
  const double size = std::min(std::abs(value), 65536.0);
  const int exponent = std::ilogb(std::max(size, 0x1p-14));
  const auto mantissa = static_cast<uint32_t>(std::nearbyint(std::ldexp(size, mantissa_bits - exponent)));
  const uint32_t sign = std::signbit(value) ? 32U << mantissa_bits : 0;
  return sign | (((exponent + 14) << mantissa_bits) + mantissa);
}

double srgb_to_linear(double encoded) {
  return encoded <= 0.04045 ? encoded / 12.92 : std::pow((encoded + 0.055) / 1.055, 2.4);
}

double linear_to_srgb(double linear) {
  return linear <= 0.0031308 ? linear * 12.92 : 1.055 * std::pow(linear, 1 / 2.4) - 0.055;
}

std::string TexelFormat::glsl_prefix() const {
  if (!is_integer()) return "";
  return numeric == Numeric::kUint ? "u" : "i";
}

Vec4 TexelFormat::decode(const std::byte* texel) const {
  Vec4 color = {0, 0, 0, 1};
  for (size_t i = 0; i < 4; ++i) {
    if (channels[i].bits == 0) continue;

    const uint32_t stored = read_bits(texel, channels[i]);
    color[i] = format == kSharedExponent ? std::ldexp(stored, static_cast<int>(read_bits(texel, {27, 5})) - 24)
                                         : decode_channel(numeric_of(*this, i), channels[i].bits, stored);
  }
  return color;
}

void TexelFormat::encode(const Vec4& color, std::byte* texel) const {
  std::memset(texel, 0, size);

  if (format == kSharedExponent) {
    const double unit = shared_unit(color);
    write_bits(texel, {27, 5}, std::ilogb(unit) + 24);
    for (size_t i = 0; i < 3; ++i)
      write_bits(texel, channels[i], std::llround(std::clamp(color[i], 0.0, 65408.0) / unit));
    return;
  }

  for (size_t i = 0; i < 4; ++i) {
    if (channels[i].bits == 0) continue;
    write_bits(texel, channels[i], encode_channel(numeric_of(*this, i), channels[i].bits, color[i]));
  }
}

Vec4 TexelFormat::quantize(const Vec4& color) const {
  std::byte texel[16];
  encode(color, texel);
  return decode(texel);
}

Vec4 TexelFormat::step(const Vec4& color) const {
  if (format == kSharedExponent) return splat(shared_unit(color));

  Vec4 steps;
  for (size_t i = 0; i < 4; ++i) {
    const int bits = channels[i].bits;
    if (bits == 0) continue;

    const int exponent = std::ilogb(std::clamp(std::abs(color[i]), 0x1p-14, 0x1p127));
    const double linear = std::clamp(color[i], 0.0, 1.0);
    switch (numeric_of(*this, i)) {
      case Numeric::kUnorm: steps[i] = 1 / largest(bits); break;
      case Numeric::kSnorm: steps[i] = 1 / largest(bits - 1); break;
      case Numeric::kSrgb: steps[i] = srgb_to_linear(linear_to_srgb(linear) + 1 / largest(bits)) - linear; break;
      case Numeric::kSfloat: steps[i] = std::ldexp(1, exponent - (bits == 32 ? 23 : 10)); break;
      case Numeric::kUfloat: steps[i] = std::ldexp(1, exponent - (bits - 5)); break;
      default: break;
    }
  }
  return steps;
}

const std::vector<TexelFormat>& color_formats() {
  static const std::vector<TexelFormat> kFormats = [] {
    std::vector<TexelFormat> formats;
    for (const Family& family : kFamilies) {
      std::istringstream numerics(family.numerics);
      int format = family.first;
      for (std::string numeric; numerics >> numeric; ++format) {
        formats.push_back(describe(format, family.channels, numeric, family.is_packed));
      }
    }
    return formats;
  }();
  return kFormats;
}

const TexelFormat& texel_format(VkFormat format, VkImageAspectFlags aspect) {
  static const TexelFormat kDepth24 = describe(VK_FORMAT_X8_D24_UNORM_PACK32, "X8R24", "UNORM", true);

  if (aspect == VK_IMAGE_ASPECT_STENCIL_BIT) return texel_format(VK_FORMAT_R8_UINT);
  switch (format) {
    case VK_FORMAT_D16_UNORM:
    case VK_FORMAT_D16_UNORM_S8_UINT: return texel_format(VK_FORMAT_R16_UNORM);
    case VK_FORMAT_X8_D24_UNORM_PACK32:
    case VK_FORMAT_D24_UNORM_S8_UINT: return kDepth24;
    case VK_FORMAT_D32_SFLOAT:
    case VK_FORMAT_D32_SFLOAT_S8_UINT: return texel_format(VK_FORMAT_R32_SFLOAT);
    default: break;
  }

  for (const TexelFormat& described : color_formats()) {
    if (described.format == format) return described;
  }
  throw std::runtime_error("format " + std::to_string(format) + " has no description");
}

}  // namespace reprise::executor_tests
