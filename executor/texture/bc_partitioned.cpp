// The tables are those of "BPTC Compressed Texture Image Formats" in the Khronos Data Format Specification.
#include "executor/texture/bc_partitioned.h"

#include <array>
#include <bit>
#include <cstdint>
#include <cstdlib>
#include <cstring>
#include <initializer_list>
#include <utility>

namespace reprise::executor {
namespace {

// Takes fields of up to 16 bits from a block, least significant first.
class BitReader {
 public:
  explicit BitReader(const std::byte* block) {
    std::memcpy(&low_, block, sizeof low_);
    std::memcpy(&high_, block + sizeof low_, sizeof high_);
  }

  int take(int count) {
    if (count == 0) return 0;

    const auto field = static_cast<int>(low_ & ((1U << count) - 1));
    low_ = low_ >> count | high_ << (64 - count);
    high_ >>= count;
    return field;
  }

 private:
  uint64_t low_;
  uint64_t high_;
};

struct Partition {
  uint32_t subsets;       // Two bits a texel, the first texel lowest.
  uint8_t second_anchor;  // The anchor of the first subset is always texel 0, which also stands for "none".
  uint8_t third_anchor;

  int subset(int texel) const { return static_cast<int>(subsets >> 2 * texel & 3); }
};

constexpr Partition kTwoSubsets[64] = {
    {0x50505050, 15, 0}, {0x40404040, 15, 0}, {0x54545454, 15, 0}, {0x54505040, 15, 0}, {0x50404000, 15, 0},
    {0x55545450, 15, 0}, {0x55545040, 15, 0}, {0x54504000, 15, 0}, {0x50400000, 15, 0}, {0x55555450, 15, 0},
    {0x55544000, 15, 0}, {0x54400000, 15, 0}, {0x55555440, 15, 0}, {0x55550000, 15, 0}, {0x55555500, 15, 0},
    {0x55000000, 15, 0}, {0x55150100, 15, 0}, {0x00004054, 2, 0},  {0x15010000, 8, 0},  {0x00405054, 2, 0},
    {0x00004050, 2, 0},  {0x15050100, 8, 0},  {0x05010000, 8, 0},  {0x40505054, 15, 0}, {0x00404050, 2, 0},
    {0x05010100, 8, 0},  {0x14141414, 2, 0},  {0x05141450, 2, 0},  {0x01155440, 8, 0},  {0x00555500, 8, 0},
    {0x15014054, 2, 0},  {0x05414150, 2, 0},  {0x44444444, 15, 0}, {0x55005500, 15, 0}, {0x11441144, 6, 0},
    {0x05055050, 8, 0},  {0x05500550, 2, 0},  {0x11114444, 8, 0},  {0x41144114, 15, 0}, {0x44111144, 15, 0},
    {0x15055054, 2, 0},  {0x01055040, 8, 0},  {0x05041050, 2, 0},  {0x05455150, 2, 0},  {0x14414114, 2, 0},
    {0x50050550, 15, 0}, {0x41411414, 15, 0}, {0x00141400, 6, 0},  {0x00041504, 6, 0},  {0x00105410, 2, 0},
    {0x10541000, 6, 0},  {0x04150400, 8, 0},  {0x50410514, 15, 0}, {0x41051450, 15, 0}, {0x05415014, 2, 0},
    {0x14054150, 2, 0},  {0x41050514, 15, 0}, {0x41505014, 15, 0}, {0x40011554, 15, 0}, {0x54150140, 15, 0},
    {0x50505500, 15, 0}, {0x00555050, 2, 0},  {0x15151010, 2, 0},  {0x54540404, 15, 0}};

constexpr Partition kThreeSubsets[64] = {
    {0xaa685050, 3, 15},  {0x6a5a5040, 3, 8},   {0x5a5a4200, 15, 8},  {0x5450a0a8, 15, 3}, {0xa5a50000, 8, 15},
    {0xa0a05050, 3, 15},  {0x5555a0a0, 15, 3},  {0x5a5a5050, 15, 8},  {0xaa550000, 8, 15}, {0xaa555500, 8, 15},
    {0xaaaa5500, 6, 15},  {0x90909090, 6, 15},  {0x94949494, 6, 15},  {0xa4a4a4a4, 5, 15}, {0xa9a59450, 3, 15},
    {0x2a0a4250, 3, 8},   {0xa5945040, 3, 15},  {0x0a425054, 3, 8},   {0xa5a5a500, 8, 15}, {0x55a0a0a0, 15, 3},
    {0xa8a85454, 3, 15},  {0x6a6a4040, 3, 8},   {0xa4a45000, 6, 15},  {0x1a1a0500, 10, 8}, {0x0050a4a4, 5, 3},
    {0xaaa59090, 8, 15},  {0x14696914, 8, 6},   {0x69691400, 6, 10},  {0xa08585a0, 8, 15}, {0xaa821414, 5, 15},
    {0x50a4a450, 15, 10}, {0x6a5a0200, 15, 8},  {0xa9a58000, 8, 15},  {0x5090a0a8, 15, 3}, {0xa8a09050, 3, 15},
    {0x24242424, 5, 10},  {0x00aa5500, 6, 10},  {0x24924924, 10, 8},  {0x24499224, 8, 9},  {0x50a50a50, 15, 10},
    {0x500aa550, 15, 6},  {0xaaaa4444, 3, 15},  {0x66660000, 15, 8},  {0xa5a0a5a0, 5, 15}, {0x50a050a0, 15, 3},
    {0x69286928, 15, 6},  {0x44aaaa44, 15, 6},  {0x66666600, 15, 8},  {0xaa444444, 3, 15}, {0x54a854a8, 15, 3},
    {0x95809580, 5, 15},  {0x96969600, 5, 15},  {0xa85454a8, 5, 15},  {0x80959580, 8, 15}, {0xaa141414, 5, 15},
    {0x96960000, 10, 15}, {0xaaaa1414, 5, 15},  {0xa05050a0, 10, 15}, {0xa0a5a5a0, 8, 15}, {0x96000000, 13, 15},
    {0x40804080, 15, 3},  {0xa9a8a9a8, 12, 15}, {0xaaaaaa44, 3, 15},  {0x2a4a5254, 3, 8}};

Partition find_partition(int subsets, int number) {
  if (subsets == 1) return {};
  return subsets == 2 ? kTwoSubsets[number] : kThreeSubsets[number];
}

// For each texel, the share of the second endpoint in 64ths.
using Weights = std::array<int, 16>;

// The top bit of an anchor's index is zero, and is not stored.
Weights take_weights(BitReader& bits, int index_bits, const Partition& partition) {
  static constexpr uint8_t kWeights[3][16] = {
      {0, 21, 43, 64}, {0, 9, 18, 27, 37, 46, 55, 64}, {0, 4, 9, 13, 17, 21, 26, 30, 34, 38, 43, 47, 51, 55, 60, 64}};

  Weights weights;
  for (int texel = 0; texel < 16; ++texel) {
    const bool is_anchor = texel == 0 || texel == partition.second_anchor || texel == partition.third_anchor;
    weights[texel] = kWeights[index_bits - 2][bits.take(is_anchor ? index_bits - 1 : index_bits)];
  }
  return weights;
}

int interpolate(int first, int second, int weight) {
  return ((64 - weight) * first + weight * second + 32) >> 6;
}

struct Bc7Mode {
  int subsets;
  int partition_bits;
  int rotation_bits;
  int index_selection_bits;
  int color_bits;
  int alpha_bits;
  int endpoints_per_p_bit;  // Zero where the mode has no P-bits.
  int index_bits;
  int secondary_index_bits;
};

constexpr Bc7Mode kBc7Modes[8] = {{3, 4, 0, 0, 4, 0, 1, 3, 0}, {2, 6, 0, 0, 6, 0, 2, 3, 0}, {3, 6, 0, 0, 5, 0, 0, 2, 0},
                                  {2, 6, 0, 0, 7, 0, 1, 2, 0}, {1, 0, 2, 1, 5, 6, 0, 2, 3}, {1, 0, 2, 0, 7, 8, 0, 2, 2},
                                  {1, 0, 0, 0, 7, 7, 1, 4, 0}, {2, 6, 0, 0, 5, 5, 1, 2, 0}};

// Two endpoints a subset, of four channels each.
using Endpoints = std::array<std::array<int, 4>, 6>;

Endpoints take_bc7_endpoints(BitReader& bits, const Bc7Mode& mode) {
  const int count = 2 * mode.subsets;
  const int widths[4] = {mode.color_bits, mode.color_bits, mode.color_bits, mode.alpha_bits};

  Endpoints endpoints = {};
  for (int channel = 0; channel < 4; ++channel) {
    for (int i = 0; i < count; ++i) endpoints[i][channel] = bits.take(widths[channel]);
  }

  // A P-bit goes below the stored bits, and the top bits are repeated below that to make eight.
  const int p_width = mode.endpoints_per_p_bit == 0 ? 0 : 1;
  int p_bit = 0;
  for (int i = 0; i < count; ++i) {
    if (p_width != 0 && i % mode.endpoints_per_p_bit == 0) p_bit = bits.take(1);

    for (int channel = 0; channel < 4; ++channel) {
      const int width = widths[channel] + p_width;
      const int top = (endpoints[i][channel] << p_width | p_bit) << (8 - width);
      endpoints[i][channel] = widths[channel] == 0 ? 255 : top | top >> width;
    }
  }
  return endpoints;
}

// A channel and the number of its endpoint.
enum Variable : uint8_t { kR0, kG0, kB0, kR1, kG1, kB1, kR2, kG2, kB2, kR3, kG3, kB3 };

// The next bits of the block are bits `first` to `last` of the variable. Two modes store some in falling order.
struct Field {
  Variable variable;
  uint8_t first;
  uint8_t last;
};

struct Bc6Mode {
  int number;
  int subsets;
  int endpoint_bits;
  std::array<int, 3> delta_bits;  // Zero where the endpoints are not transformed.
  std::initializer_list<Field> fields;
};

// clang-format off
constexpr Bc6Mode kBc6Modes[] = {
    {0, 2, 10, {5, 5, 5},
     {{kG2, 4, 4}, {kB2, 4, 4}, {kB3, 4, 4}, {kR0, 0, 9}, {kG0, 0, 9}, {kB0, 0, 9}, {kR1, 0, 4}, {kG3, 4, 4},
      {kG2, 0, 3}, {kG1, 0, 4}, {kB3, 0, 0}, {kG3, 0, 3}, {kB1, 0, 4}, {kB3, 1, 1}, {kB2, 0, 3}, {kR2, 0, 4},
      {kB3, 2, 2}, {kR3, 0, 4}, {kB3, 3, 3}}},
    {1, 2, 7, {6, 6, 6},
     {{kG2, 5, 5}, {kG3, 4, 4}, {kG3, 5, 5}, {kR0, 0, 6}, {kB3, 0, 0}, {kB3, 1, 1}, {kB2, 4, 4}, {kG0, 0, 6},
      {kB2, 5, 5}, {kB3, 2, 2}, {kG2, 4, 4}, {kB0, 0, 6}, {kB3, 3, 3}, {kB3, 5, 5}, {kB3, 4, 4}, {kR1, 0, 5},
      {kG2, 0, 3}, {kG1, 0, 5}, {kG3, 0, 3}, {kB1, 0, 5}, {kB2, 0, 3}, {kR2, 0, 5}, {kR3, 0, 5}}},
    {2, 2, 11, {5, 4, 4},
     {{kR0, 0, 9}, {kG0, 0, 9}, {kB0, 0, 9}, {kR1, 0, 4}, {kR0, 10, 10}, {kG2, 0, 3}, {kG1, 0, 3}, {kG0, 10, 10},
      {kB3, 0, 0}, {kG3, 0, 3}, {kB1, 0, 3}, {kB0, 10, 10}, {kB3, 1, 1}, {kB2, 0, 3}, {kR2, 0, 4}, {kB3, 2, 2},
      {kR3, 0, 4}, {kB3, 3, 3}}},
    {6, 2, 11, {4, 5, 4},
     {{kR0, 0, 9}, {kG0, 0, 9}, {kB0, 0, 9}, {kR1, 0, 3}, {kR0, 10, 10}, {kG3, 4, 4}, {kG2, 0, 3}, {kG1, 0, 4},
      {kG0, 10, 10}, {kG3, 0, 3}, {kB1, 0, 3}, {kB0, 10, 10}, {kB3, 1, 1}, {kB2, 0, 3}, {kR2, 0, 3}, {kB3, 0, 0},
      {kB3, 2, 2}, {kR3, 0, 3}, {kG2, 4, 4}, {kB3, 3, 3}}},
    {10, 2, 11, {4, 4, 5},
     {{kR0, 0, 9}, {kG0, 0, 9}, {kB0, 0, 9}, {kR1, 0, 3}, {kR0, 10, 10}, {kB2, 4, 4}, {kG2, 0, 3}, {kG1, 0, 3},
      {kG0, 10, 10}, {kB3, 0, 0}, {kG3, 0, 3}, {kB1, 0, 4}, {kB0, 10, 10}, {kB2, 0, 3}, {kR2, 0, 3}, {kB3, 1, 1},
      {kB3, 2, 2}, {kR3, 0, 3}, {kB3, 4, 4}, {kB3, 3, 3}}},
    {14, 2, 9, {5, 5, 5},
     {{kR0, 0, 8}, {kB2, 4, 4}, {kG0, 0, 8}, {kG2, 4, 4}, {kB0, 0, 8}, {kB3, 4, 4}, {kR1, 0, 4}, {kG3, 4, 4},
      {kG2, 0, 3}, {kG1, 0, 4}, {kB3, 0, 0}, {kG3, 0, 3}, {kB1, 0, 4}, {kB3, 1, 1}, {kB2, 0, 3}, {kR2, 0, 4},
      {kB3, 2, 2}, {kR3, 0, 4}, {kB3, 3, 3}}},
    {18, 2, 8, {6, 5, 5},
     {{kR0, 0, 7}, {kG3, 4, 4}, {kB2, 4, 4}, {kG0, 0, 7}, {kB3, 2, 2}, {kG2, 4, 4}, {kB0, 0, 7}, {kB3, 3, 3},
      {kB3, 4, 4}, {kR1, 0, 5}, {kG2, 0, 3}, {kG1, 0, 4}, {kB3, 0, 0}, {kG3, 0, 3}, {kB1, 0, 4}, {kB3, 1, 1},
      {kB2, 0, 3}, {kR2, 0, 5}, {kR3, 0, 5}}},
    {22, 2, 8, {5, 6, 5},
     {{kR0, 0, 7}, {kB3, 0, 0}, {kB2, 4, 4}, {kG0, 0, 7}, {kG2, 5, 5}, {kG2, 4, 4}, {kB0, 0, 7}, {kG3, 5, 5},
      {kB3, 4, 4}, {kR1, 0, 4}, {kG3, 4, 4}, {kG2, 0, 3}, {kG1, 0, 5}, {kG3, 0, 3}, {kB1, 0, 4}, {kB3, 1, 1},
      {kB2, 0, 3}, {kR2, 0, 4}, {kB3, 2, 2}, {kR3, 0, 4}, {kB3, 3, 3}}},
    {26, 2, 8, {5, 5, 6},
     {{kR0, 0, 7}, {kB3, 1, 1}, {kB2, 4, 4}, {kG0, 0, 7}, {kB2, 5, 5}, {kG2, 4, 4}, {kB0, 0, 7}, {kB3, 5, 5},
      {kB3, 4, 4}, {kR1, 0, 4}, {kG3, 4, 4}, {kG2, 0, 3}, {kG1, 0, 4}, {kB3, 0, 0}, {kG3, 0, 3}, {kB1, 0, 5},
      {kB2, 0, 3}, {kR2, 0, 4}, {kB3, 2, 2}, {kR3, 0, 4}, {kB3, 3, 3}}},
    {30, 2, 6, {},
     {{kR0, 0, 5}, {kG3, 4, 4}, {kB3, 0, 0}, {kB3, 1, 1}, {kB2, 4, 4}, {kG0, 0, 5}, {kG2, 5, 5}, {kB2, 5, 5},
      {kB3, 2, 2}, {kG2, 4, 4}, {kB0, 0, 5}, {kG3, 5, 5}, {kB3, 3, 3}, {kB3, 5, 5}, {kB3, 4, 4}, {kR1, 0, 5},
      {kG2, 0, 3}, {kG1, 0, 5}, {kG3, 0, 3}, {kB1, 0, 5}, {kB2, 0, 3}, {kR2, 0, 5}, {kR3, 0, 5}}},
    {3, 1, 10, {},
     {{kR0, 0, 9}, {kG0, 0, 9}, {kB0, 0, 9}, {kR1, 0, 9}, {kG1, 0, 9}, {kB1, 0, 9}}},
    {7, 1, 11, {9, 9, 9},
     {{kR0, 0, 9}, {kG0, 0, 9}, {kB0, 0, 9}, {kR1, 0, 8}, {kR0, 10, 10}, {kG1, 0, 8}, {kG0, 10, 10}, {kB1, 0, 8},
      {kB0, 10, 10}}},
    {11, 1, 12, {8, 8, 8},
     {{kR0, 0, 9}, {kG0, 0, 9}, {kB0, 0, 9}, {kR1, 0, 7}, {kR0, 11, 10}, {kG1, 0, 7}, {kG0, 11, 10}, {kB1, 0, 7},
      {kB0, 11, 10}}},
    {15, 1, 16, {4, 4, 4},
     {{kR0, 0, 9}, {kG0, 0, 9}, {kB0, 0, 9}, {kR1, 0, 3}, {kR0, 15, 10}, {kG1, 0, 3}, {kG0, 15, 10}, {kB1, 0, 3},
      {kB0, 15, 10}}},
};
// clang-format on

// Null for a reserved mode.
const Bc6Mode* take_bc6_mode(BitReader& bits) {
  int number = bits.take(2);
  if (number >= 2) number |= bits.take(3) << 2;

  for (const Bc6Mode& mode : kBc6Modes) {
    if (mode.number == number) return &mode;
  }
  return nullptr;
}

int sign_extend(int value, int width) {
  const int sign = 1 << (width - 1);
  return (value ^ sign) - sign;
}

int unquantize_unsigned(int value, int width) {
  if (width >= 15 || value == 0) return value;
  if (value == (1 << width) - 1) return 0xffff;
  return ((value << 15) + 0x4000) >> (width - 1);
}

int unquantize_signed(int value, int width) {
  if (width >= 16 || value == 0) return value;

  const int size = std::abs(value);
  const int scaled = size >= (1 << (width - 1)) - 1 ? 0x7fff : ((size << 15) + 0x4000) >> (width - 1);
  return value < 0 ? -scaled : scaled;
}

Endpoints take_bc6_endpoints(BitReader& bits, const Bc6Mode& mode, bool is_signed) {
  Endpoints stored = {};
  for (const Field& field : mode.fields) {
    int& value = stored[field.variable / 3][field.variable % 3];
    if (field.first <= field.last) {
      value |= bits.take(field.last - field.first + 1) << field.first;
    } else {
      for (int bit = field.first; bit >= field.last; --bit) value |= bits.take(1) << bit;
    }
  }

  const int width = mode.endpoint_bits;
  Endpoints endpoints = {};
  for (int i = 0; i < 2 * mode.subsets; ++i) {
    for (int channel = 0; channel < 3; ++channel) {
      int value = stored[i][channel];
      if (i > 0 && mode.delta_bits[channel] != 0) {
        value = (stored[0][channel] + sign_extend(value, mode.delta_bits[channel])) & ((1 << width) - 1);
      }
      endpoints[i][channel] =
          is_signed ? unquantize_signed(sign_extend(value, width), width) : unquantize_unsigned(value, width);
    }
  }
  return endpoints;
}

// Scales the range of interpolation to that of the bit patterns of finite 16-bit floats.
uint16_t to_half(int value, bool is_signed) {
  if (!is_signed) return static_cast<uint16_t>(value * 31 >> 6);
  return static_cast<uint16_t>(std::abs(value) * 31 >> 5 | (value < 0 ? 0x8000 : 0));
}

template <typename Channel>
void write_texel(const std::array<Channel, 4>& color, int texel, std::byte* texels, size_t row_pitch) {
  std::memcpy(texels + texel / 4 * row_pitch + texel % 4 * sizeof color, color.data(), sizeof color);
}

}  // namespace

void decode_bc6h(const std::byte* block, bool is_signed, std::byte* texels, size_t row_pitch) {
  constexpr std::array<uint16_t, 4> kOpaqueBlack = {0, 0, 0, 0x3c00};

  BitReader bits(block);
  const Bc6Mode* mode = take_bc6_mode(bits);
  if (mode == nullptr) {
    for (int texel = 0; texel < 16; ++texel) write_texel(kOpaqueBlack, texel, texels, row_pitch);
    return;
  }

  const Endpoints endpoints = take_bc6_endpoints(bits, *mode, is_signed);
  const Partition partition = find_partition(mode->subsets, bits.take(mode->subsets == 2 ? 5 : 0));
  const Weights weights = take_weights(bits, mode->subsets == 2 ? 3 : 4, partition);

  for (int texel = 0; texel < 16; ++texel) {
    const auto& first = endpoints[2 * partition.subset(texel)];
    const auto& second = endpoints[2 * partition.subset(texel) + 1];

    std::array<uint16_t, 4> color = kOpaqueBlack;
    for (int channel = 0; channel < 3; ++channel) {
      color[channel] = to_half(interpolate(first[channel], second[channel], weights[texel]), is_signed);
    }
    write_texel(color, texel, texels, row_pitch);
  }
}

void decode_bc7(const std::byte* block, std::byte* texels, size_t row_pitch) {
  const int number = std::countr_zero(std::to_integer<uint8_t>(block[0]));
  if (number == 8) {
    for (int texel = 0; texel < 16; ++texel) write_texel(std::array<uint8_t, 4>{}, texel, texels, row_pitch);
    return;
  }

  const Bc7Mode& mode = kBc7Modes[number];
  BitReader bits(block);
  bits.take(number + 1);
  const Partition partition = find_partition(mode.subsets, bits.take(mode.partition_bits));
  const int rotation = bits.take(mode.rotation_bits);
  const bool swaps_indices = bits.take(mode.index_selection_bits) != 0;
  const Endpoints endpoints = take_bc7_endpoints(bits, mode);

  Weights color_weights = take_weights(bits, mode.index_bits, partition);
  Weights alpha_weights =
      mode.secondary_index_bits == 0 ? color_weights : take_weights(bits, mode.secondary_index_bits, partition);
  if (swaps_indices) std::swap(color_weights, alpha_weights);

  for (int texel = 0; texel < 16; ++texel) {
    const auto& first = endpoints[2 * partition.subset(texel)];
    const auto& second = endpoints[2 * partition.subset(texel) + 1];

    std::array<uint8_t, 4> color;
    for (int channel = 0; channel < 4; ++channel) {
      const int weight = channel == 3 ? alpha_weights[texel] : color_weights[texel];
      color[channel] = static_cast<uint8_t>(interpolate(first[channel], second[channel], weight));
    }
    if (rotation != 0) std::swap(color[3], color[rotation - 1]);
    write_texel(color, texel, texels, row_pitch);
  }
}

}  // namespace reprise::executor
