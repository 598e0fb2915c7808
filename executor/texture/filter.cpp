#include "executor/texture/filter.h"

#include "executor/jit/lanes.h"

namespace reprise::executor {
namespace {

using namespace jit;

// For each lane, the products of the two 16-bit halves of `a` with those of `b`, added.
Value multiply_halves(Value a, Value b) {
  return by_register({"llvm.x86.sse2.pmadd.wd", "llvm.x86.avx2.pmadd.wd", "llvm.x86.avx512.pmaddw.d.512"},
                     {as(Kind::kInt16, a), as(Kind::kInt16, b)});
}

// One byte of `left` in the low half of each lane, and the same byte of `right` in the high half.
Value pair_bytes(Value left, Value right, int byte) {
  const Value low = byte < 2 ? left : left >> 16;
  const Value high = byte < 2 ? right << 16 : right;
  const Value halves =
      shuffle(as(Kind::kInt16, low), as(Kind::kInt16, high), 2 * kLanes, [](int i) { return i + i % 2 * 2 * kLanes; });
  return as(Kind::kInt32, byte % 2 == 0 ? halves & 0xff : halves >> 8);
}

// Filters four texels of bytes without unpacking them.
//
// The weights are 14-bit fractions, so that they fit signed halves. Only one is rounded and the others follow from it,
// so they add up to exactly 1 and a flat colour stays as it is.
Color filter_bytes(const TexelCall& call, std::span<const SampledTexels::Texel> texels, Value across, Value down) {
  constexpr int kWhole = 1 << 14;
  constexpr int kShift = 14 - SampledTexels::kFractionBits;
  const Value far_corner = (multiply_halves(across, down) + 2) >> 2;
  const Value upper_right = (across << kShift) - far_corner;
  const Value lower_left = (down << kShift) - far_corner;
  const Value upper_weights = (kWhole - (down << kShift) - upper_right) | upper_right << 16;
  const Value lower_weights = lower_left | far_corner << 16;

  Values words;
  for (const SampledTexels::Texel& texel : texels) words.push_back(call.read(texel.offset)[0]);

  Color color = {0.0f, 0.0f, 0.0f, 1.0f};
  for (int i = 0; i < 4; ++i) {
    const TexelLayout::Channel channel = call.layout.channels[i];
    if (channel.bits == 0) continue;

    const int byte = channel.first_bit / 8;
    const Value sum = multiply_halves(pair_bytes(words[0], words[1], byte), upper_weights) +
                      multiply_halves(pair_bytes(words[2], words[3], byte), lower_weights);
    color[i] = never_nan(to_float(sum) * (1 / 255.0f / kWhole));
  }
  return color;
}

// The near side always has some weight.
Color mix(const TexelKey& key, const Color& near, const Color& far, Value fraction) {
  const Value weight = to_float(fraction) * (1.0f / SampledTexels::kOne);
  Color color = near;
  for (int i = 0; i < 4; ++i) {
    if (near[i].is_constant()) continue;
    color[i] = key.reduction ? select(fraction != 0, reduce(key, near[i], far[i]), near[i])
                             : near[i] + (far[i] - near[i]) * weight;
  }
  return color;
}

Color filter_axes(const TexelCall& call, std::span<const SampledTexels::Texel> texels,
                  std::span<const Value> fractions) {
  if (fractions.empty()) return read_texel(call, texels[0]);
  if (fractions.size() == 2 && call.layout.is_unorm8() && !texels[0].is_border && !call.key.compares &&
      !call.key.reduction) {
    return filter_bytes(call, texels, fractions[0], fractions[1]);
  }

  const size_t half = texels.size() / 2;
  const std::span<const Value> inner = fractions.first(fractions.size() - 1);
  const Color near = filter_axes(call, texels.first(half), inner);
  return mix(call.key, near, filter_axes(call, texels.last(half), inner), fractions.back());
}

}  // namespace

Color read_texel(const TexelCall& call, const SampledTexels::Texel& texel) {
  Color color = unpack(call.layout, call.read(texel.offset));
  for (int i = 0; i < 4 && texel.is_border; ++i) {
    if (call.layout.channels[i].bits == 0) continue;
    Value border = as(color[i].kind(), field(call.sampler, &SamplerState::border, i));
    if (call.layout.is_unsigned_normalized()) border = clamp(border, 0, 1);
    if (call.layout.numeric == Numeric::kSnorm) border = clamp(border, -1, 1);
    color[i] = select(texel.is_border, border, color[i]);
  }
  if (!call.key.compares) return color;

  Value reference = call.argument(Kind::kFloat, &TexelArguments::reference);
  if (call.layout.numeric == Numeric::kUnorm) reference = clamp(reference, 0, 1);
  const Value holds = compare(static_cast<VkCompareOp>(call.key.compare_op), reference, as(Kind::kFloat, color[0]));
  return {splat(select(holds, 1.0f, 0.0f)), 0.0f, 0.0f, 1.0f};
}

Value reduce(const TexelKey& key, Value a, Value b) {
  return key.reduction == VK_SAMPLER_REDUCTION_MODE_MIN ? min(a, b) : max(a, b);
}

Color filter_texels(const TexelCall& call, const SampledTexels& footprint) {
  return filter_axes(call, footprint.texels, footprint.fractions);
}

}  // namespace reprise::executor
