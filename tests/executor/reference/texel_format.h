// The specification's formats and their conversions, in double precision and with no thought for speed.
#pragma once

#include <vulkan/vulkan_core.h>

#include <array>
#include <cstddef>
#include <cstdint>
#include <string>
#include <vector>

namespace reprise::executor_tests {

// A colour or a position. Doubles hold every 32-bit integer and float exactly.
struct Vec4 {
  double x = 0;
  double y = 0;
  double z = 0;
  double w = 0;

  double& operator[](size_t i) { return i == 0 ? x : i == 1 ? y : i == 2 ? z : w; }
  double operator[](size_t i) const { return i == 0 ? x : i == 1 ? y : i == 2 ? z : w; }
  Vec4 operator+(const Vec4& other) const { return {x + other.x, y + other.y, z + other.z, w + other.w}; }
  Vec4 operator*(double scale) const { return {x * scale, y * scale, z * scale, w * scale}; }
};

// Takes numbers of any type, which braces do not.
inline Vec4 vec4(double x, double y = 0, double z = 0, double w = 0) {
  return {x, y, z, w};
}

inline Vec4 splat(double value) {
  return {value, value, value, value};
}

// Floats with a 5-bit exponent: 10 bits of mantissa and a sign for halves, 6 or 5 and none for the packed formats.
double small_float_value(uint32_t bits, int mantissa_bits);
uint32_t small_float_bits(double value, int mantissa_bits);  // Rounds to nearest even.

double srgb_to_linear(double encoded);
double linear_to_srgb(double linear);

enum class Numeric { kUnorm, kSnorm, kUscaled, kSscaled, kUint, kSint, kSrgb, kSfloat, kUfloat };

struct TexelFormat {
  struct Channel {
    int offset = 0;
    int bits = 0;
  };

  VkFormat format = VK_FORMAT_UNDEFINED;
  std::string name;
  Numeric numeric = Numeric::kUnorm;
  size_t size = 0;
  std::array<Channel, 4> channels;

  bool is_integer() const { return numeric == Numeric::kUint || numeric == Numeric::kSint; }

  // "u", "i" or nothing, as in `uvec4` and `isampler2D`.
  std::string glsl_prefix() const;

  // Missing channels are (0, 0, 0, 1).
  Vec4 decode(const std::byte* texel) const;

  // Clamps to the format's range and rounds to nearest.
  void encode(const Vec4& color, std::byte* texel) const;

  Vec4 quantize(const Vec4& color) const;

  // The distance between neighbouring values of each channel near this colour; zero for integers.
  Vec4 step(const Vec4& color) const;
};

// Every uncompressed colour format of Vulkan 1.3 with channels of up to 32 bits, but for the YCbCr ones.
const std::vector<TexelFormat>& color_formats();

// A depth or stencil aspect is described as it is laid out in a buffer, with the value in red.
const TexelFormat& texel_format(VkFormat format, VkImageAspectFlags aspect = VK_IMAGE_ASPECT_COLOR_BIT);

}  // namespace reprise::executor_tests
