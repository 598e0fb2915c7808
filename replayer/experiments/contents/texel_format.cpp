#include "replayer/experiments/contents/texel_format.h"

#include <algorithm>
#include <bit>
#include <charconv>
#include <cmath>
#include <cstring>

#include "format/error.h"

namespace reprise::replayer::contents {
namespace {

using format::Numeric;

int64_t sign_extended(uint64_t bits, uint32_t count) {
  return static_cast<int64_t>(bits << (64 - count)) >> (64 - count);
}

// Floats of 16 bits and fewer all have five bits of exponent.
double small_float(uint64_t bits, int mantissa_bits) {
  const auto exponent = static_cast<int>(bits >> mantissa_bits & 31);
  const uint64_t mantissa = bits & ((1U << mantissa_bits) - 1);
  if (exponent == 31) return mantissa == 0 ? INFINITY : NAN;
  const uint64_t whole = exponent == 0 ? mantissa : mantissa | 1U << mantissa_bits;
  return std::ldexp(static_cast<double>(whole), std::max(exponent, 1) - 15 - mantissa_bits);
}

double signed_float(uint64_t bits, uint32_t count) {
  if (count == 64) return std::bit_cast<double>(bits);
  if (count == 32) return std::bit_cast<float>(static_cast<uint32_t>(bits));
  return bits >> 15 ? -small_float(bits, 10) : small_float(bits, 10);
}

// Takes the number from the front of the text; 0 if there is none.
uint32_t take_number(std::string_view& text) {
  uint32_t value = 0;
  text.remove_prefix(std::from_chars(text.data(), text.data() + text.size(), value).ptr - text.data());
  return value;
}

}  // namespace

// The fields come from the format's name. The registry's lists leave out padding and exponents.
TexelFormat::TexelFormat(VkFormat format) {
  const format::FormatInfo* info = format::find_format(format);
  const std::string name = format::name_of(format);
  if (!info || info->block_extent.width != 1 || info->aspects().size() != 1)
    throw Error("texels of format {} cannot be shown", name);
  size_ = info->block_size;
  numeric_ = info->components[0].numeric;

  std::string_view packing = std::string_view(name).substr(std::min(name.find("PACK"), name.size()));
  packing.remove_prefix(std::min<size_t>(packing.size(), 4));
  const uint32_t word_bits = take_number(packing);

  std::string_view rest = std::string_view(name).substr(std::strlen("VK_FORMAT_"));
  for (uint32_t before = 0; !rest.empty();) {
    Field field{rest.front(), before};
    rest.remove_prefix(1);
    if (field.letter == '_') continue;
    field.bits = take_number(rest);
    if (field.bits == 0) break;

    // In a packed word, the first field has the highest bits.
    if (word_bits != 0) field.first_bit = (before / word_bits + 1) * word_bits - before % word_bits - field.bits;
    before += field.bits;

    const size_t channel = field.letter == 'D' || field.letter == 'S' ? 0 : std::string_view("RGBA").find(field.letter);
    if (channel < fields_.size()) fields_[channel] = field;
    if (field.letter == 'E') exponent_ = field;
  }
}

uint64_t TexelFormat::bits_of(const std::byte* texel, const Field& field) {
  const std::byte* first = texel + field.first_bit / 8;
  uint64_t word = 0;
  for (uint32_t i = 0; 8 * i < field.first_bit % 8 + field.bits; ++i)
    word |= std::to_integer<uint64_t>(first[i]) << 8 * i;
  return word >> field.first_bit % 8 & UINT64_MAX >> (64 - field.bits);
}

double TexelFormat::value_of(const std::byte* texel, const Field& field) const {
  const uint64_t bits = bits_of(texel, field);
  const uint64_t largest = UINT64_MAX >> (64 - field.bits);
  const auto as_signed = static_cast<double>(sign_extended(bits, field.bits));

  switch (numeric_) {
    case Numeric::kUnorm:
    case Numeric::kSrgb: return static_cast<double>(bits) / static_cast<double>(largest);
    case Numeric::kSnorm: return std::max(as_signed / static_cast<double>(largest >> 1), -1.0);
    case Numeric::kSscaled:
    case Numeric::kSint: return as_signed;
    case Numeric::kSfixed5: return as_signed / 32;
    case Numeric::kSfloat: return signed_float(bits, field.bits);
    case Numeric::kUfloat:
      if (exponent_.bits == 0) return small_float(bits, static_cast<int>(field.bits) - 5);
      return std::ldexp(static_cast<double>(bits), static_cast<int>(bits_of(texel, exponent_)) - 15 - 9);
    default: return static_cast<double>(bits);
  }
}

std::array<double, 4> TexelFormat::read(const std::byte* texel) const {
  std::array<double, 4> values{0, 0, 0, 1};
  for (size_t channel = 0; channel < values.size(); ++channel) {
    if (has(channel)) values[channel] = value_of(texel, fields_[channel]);
  }
  return values;
}

std::string TexelFormat::text(const std::byte* texel, size_t channel) const {
  const Field& field = fields_[channel];
  if (numeric_ == Numeric::kUint) return std::to_string(bits_of(texel, field));
  if (numeric_ == Numeric::kSint) return std::to_string(sign_extended(bits_of(texel, field), field.bits));

  // Enough digits to tell neighbouring values apart.
  const double value = value_of(texel, field);
  if (field.bits == 64) return fmt::format("{}", value);
  if (field.bits > 16) return fmt::format("{}", static_cast<float>(value));
  return fmt::format("{:.{}g}", value, field.bits == 16 ? 5 : 4);
}

}  // namespace reprise::replayer::contents
