#include "executor/texture/texel_codec.h"

#include <limits>

#include <bit>

#include "executor/jit/lanes.h"
#include "executor/jit/math.h"
#include "executor/jit/memory.h"
#include "executor/jit/rounding.h"

namespace reprise::executor {
namespace {

using namespace jit;
using Channel = TexelLayout::Channel;

constexpr int kAlpha = 3;
constexpr int kSmallFloatExponentBits = 5;
// Of the shared-exponent format.
constexpr int kSharedMantissaBits = 9;
constexpr int kSharedBias = 15;

uint32_t all_ones(int bits) {
  return ~uint32_t{0} >> (32 - bits);
}

constexpr std::array<uint32_t, 256> kSrgbToLinear = [] {
  std::array<uint32_t, 256> table{};
  for (int code = 0; code < 256; ++code) {
    const double encoded = code / 255.0;
    const double base = (encoded + 0.055) / 1.055;
    // base^2.4 is base^2 times the fifth root of base^2, which Newton's method finds.
    double root = 1;
    for (int i = 0; i < 30; ++i) root = (4 * root + base * base / (root * root * root * root)) / 5;
    table[code] =
        std::bit_cast<uint32_t>(static_cast<float>(encoded <= 0.04045 ? encoded / 12.92 : base * base * root));
  }
  return table;
}();

Value srgb_to_linear(Value code) {
  return as(Kind::kFloat, gather_words(constant_table("srgb", kSrgbToLinear), code * 4, 4)[0]);
}

Value linear_to_srgb(Value x) {
  // A fit in the fourth root of x, within a hundredth of an 8-bit step.
  const Value linear = clamp(x, 0, 1);
  const Value curve =
      polynomial(jit::sqrt(jit::sqrt(linear)), {-0.0648434117f, 0.198038439f, 1.11735202f, -0.32937618f, 0.078857041f});
  return select(linear <= 0.0031308f, linear * 12.92f, curve);
}

Value unsigned_field(Value word, Channel channel) {
  const int shift = channel.first_bit % 32;
  return shift + channel.bits == 32 ? word >> shift : word >> shift & all_ones(channel.bits);
}

Value signed_field(Value word, Channel channel) {
  return shift_right_signed(word << (32 - channel.first_bit % 32 - channel.bits), 32 - channel.bits);
}

Value from_unorm(Value code, int bits) {
  // For eight bits, multiplying is within an ulp and still makes 255 exactly 1.
  return never_nan(bits == 8 ? to_float(code) * (1 / 255.0f) : to_float(code) / static_cast<float>(all_ones(bits)));
}

Value unpack_channel(Numeric numeric, Value word, Channel channel) {
  const Value code = unsigned_field(word, channel);
  switch (numeric) {
    case Numeric::kUnorm: return from_unorm(code, channel.bits);
    case Numeric::kSrgb: return srgb_to_linear(code);
    case Numeric::kSnorm:
      return never_nan(max(to_float(signed_field(word, channel)) / static_cast<float>(all_ones(channel.bits - 1)), -1));
    case Numeric::kUscaled: return to_float(code);
    case Numeric::kSscaled: return to_float(signed_field(word, channel));
    case Numeric::kSint: return signed_field(word, channel);
    case Numeric::kUfloat: return from_small_float(code, channel.bits - kSmallFloatExponentBits);
    case Numeric::kSfloat:
      return channel.bits == 32 ? as(Kind::kFloat, word) : from_half(convert_unsigned(Kind::kInt16, code));
    default: return code;
  }
}

// What is negative becomes zero, and what is finite stays so.
Value to_unsigned_float(Value x, int mantissa_bits) {
  const float largest = 65536.0f - static_cast<float>(32768 >> mantissa_bits);
  const Value bounded = select(x < std::numeric_limits<float>::infinity(), clamp(x, 0, largest), x);
  return to_small_float(bounded, mantissa_bits);
}

// A blit must clamp an integer that does not fit. Elsewhere the result is undefined.
Value saturate(Numeric numeric, Value code, int bits) {
  if (bits == 32) return code;
  return numeric == Numeric::kSint ? clamp(code, ~all_ones(bits - 1), all_ones(bits - 1))
                                   : min_unsigned(code, all_ones(bits));
}

Value pack_channel(Numeric numeric, Value value, int bits) {
  const Value x = as(Kind::kFloat, value);
  switch (numeric) {
    case Numeric::kUnorm: return to_unorm(x, bits);
    case Numeric::kSrgb: return to_unorm(linear_to_srgb(x), bits);
    case Numeric::kSnorm:
      return nearest_integer(clamp(select(x != x, 0.0f, x), -1, 1) * static_cast<float>(all_ones(bits - 1))) &
             all_ones(bits);
    case Numeric::kUfloat: return to_unsigned_float(x, bits - kSmallFloatExponentBits);
    case Numeric::kSfloat: return bits == 32 ? as(Kind::kInt32, settle(x)) : convert_unsigned(Kind::kInt32, to_half(x));
    default: return saturate(numeric, as(Kind::kInt32, settle(value)), bits) & all_ones(bits);
  }
}

Value power_of_two(Value exponent) {
  return as(Kind::kFloat, (exponent + 127) << 23);
}

// The specification's "RGB to Shared Exponent Conversion".
Value pack_shared_exponent(const Color& color) {
  constexpr float kLargest = 65408;
  Value channels[3];
  for (int i = 0; i < 3; ++i) channels[i] = clamp(as(Kind::kFloat, color[i]), 0, kLargest);
  const Value largest = max(max(channels[0], channels[1]), channels[2]);

  const auto mantissa = [](Value x, Value exponent) {
    return convert_signed(Kind::kInt32, x * power_of_two(kSharedBias + kSharedMantissaBits - exponent) + 0.5f);
  };
  const Value guess = max((as(Kind::kInt32, largest) >> 23) - 127, -kSharedBias - 1) + (1 + kSharedBias);
  const Value exponent = guess + (mantissa(largest, guess) >> kSharedMantissaBits);

  Value word = exponent << 3 * kSharedMantissaBits;
  for (int i = 0; i < 3; ++i) word = word | mantissa(channels[i], exponent) << i * kSharedMantissaBits;
  return word;
}

// Alpha is linear in an sRGB format.
Numeric numeric_of(const TexelLayout& layout, int channel) {
  return layout.numeric == Numeric::kSrgb && channel == kAlpha ? Numeric::kUnorm : layout.numeric;
}

}  // namespace

Value to_unorm(Value x, int bits) {
  return nearest_integer(clamp(x, 0, 1) * static_cast<float>(all_ones(bits)));
}

Color unpack(const TexelLayout& layout, std::span<const Value> words) {
  Color color = layout.is_integer() ? Color{0, 0, 0, 1} : Color{0.0f, 0.0f, 0.0f, 1.0f};
  for (int i = 0; i < 4; ++i) {
    const Channel channel = layout.channels[i];
    if (channel.bits == 0) continue;

    const Value word = words[channel.first_bit / 32];
    if (layout.has_shared_exponent) {
      const Value exponent = (word >> 3 * kSharedMantissaBits) - (kSharedBias + kSharedMantissaBits);
      color[i] = never_nan(to_float(unsigned_field(word, channel)) * power_of_two(exponent));
    } else {
      color[i] = unpack_channel(numeric_of(layout, i), word, channel);
    }
  }
  return color;
}

Values pack(const TexelLayout& layout, const Color& color) {
  if (layout.has_shared_exponent) return {pack_shared_exponent(color)};

  Values words(layout.words(), 0);
  for (int i = 0; i < 4; ++i) {
    const Channel channel = layout.channels[i];
    if (channel.bits == 0) continue;

    Value& word = words[channel.first_bit / 32];
    word = word | pack_channel(numeric_of(layout, i), color[i], channel.bits) << channel.first_bit % 32;
  }
  return words;
}

}  // namespace reprise::executor
