#include "executor/texture/sampled_texels.h"

#include "executor/jit/control.h"
#include "executor/jit/lanes.h"
#include "executor/jit/rounding.h"
#include "executor/texture/cube.h"

namespace reprise::executor {
namespace {

using namespace jit;

// Finds the texels along one axis.
class Axis {
 public:
  Axis(const TexelCall& call, int axis, Value size)
      : key_(call.key),
        mode_(key_.dimensions == Dimensions::kCube && !key_.has_cube_seams
                  ? VK_SAMPLER_ADDRESS_MODE_CLAMP_TO_EDGE
                  : static_cast<VkSamplerAddressMode>(key_.address_modes >> 3 * axis & 7)),
        size_(size),
        offset_(key_.has_offset ? call.argument(Kind::kInt32, &TexelArguments::offsets, axis) : 0) {}

  Value nearest(Value coordinate) const { return nearest_integer(floor(in_texels(coordinate, 1))) + offset_; }

  // In 256ths of a texel, from the centre of the first.
  Value between(Value coordinate) const {
    return nearest_integer(in_texels(coordinate, SampledTexels::kOne)) +
           (offset_ * SampledTexels::kOne - SampledTexels::kOne / 2);
  }

  Value wrap(Value index) const {
    switch (mode_) {
      case VK_SAMPLER_ADDRESS_MODE_REPEAT: return modulo(index, size_);
      case VK_SAMPLER_ADDRESS_MODE_MIRRORED_REPEAT: {
        const Value within = modulo(index, size_ * 2);
        return min(within, size_ * 2 - 1 - within);
      }
      case VK_SAMPLER_ADDRESS_MODE_MIRROR_CLAMP_TO_EDGE: return min(max(index, ~index), size_ - 1);
      default: return clamp(index, 0, size_ - 1);
    }
  }

  // Null if the mode has no border.
  Value is_border(Value index) const {
    return mode_ == VK_SAMPLER_ADDRESS_MODE_CLAMP_TO_BORDER ? ~below(index, size_) : Value();
  }

 private:
  Value in_texels(Value coordinate, int scale) const {
    constexpr float kFar = 1 << 30;
    const Value factor = key_.is_unnormalized ? to_float(scale) : to_float(size_ * scale);
    switch (mode_) {
      case VK_SAMPLER_ADDRESS_MODE_REPEAT: return (coordinate - floor(coordinate)) * factor;
      case VK_SAMPLER_ADDRESS_MODE_MIRRORED_REPEAT: return (coordinate - floor(coordinate * 0.5f) * 2) * factor;
      default: return clamp(coordinate * factor, -kFar, kFar);
    }
  }

  Value modulo(Value index, Value period) const {
    if (key_.is_power_of_two) return index & (period - 1);

    // Without an offset, the index is at most one past either end.
    const Value turns = key_.has_offset ? nearest_integer(floor(to_float(index) / to_float(period))) * period
                                        : select(index < 0, -period, select(index >= period, period, 0));
    return min_unsigned(index - turns, period - 1);
  }

  const TexelKey& key_;
  VkSamplerAddressMode mode_;
  Value size_;
  Value offset_;
};

// Where a footprint hangs over the edge of a face, its texels come from the next one.
void cross_cube_edges(std::vector<SampledTexels::Texel>& texels, const TexelCall& call, const Level& level,
                      const Position& position, const Values& first) {
  Values plain;
  for (const SampledTexels::Texel& texel : texels) plain.push_back(texel.offset);
  const Variables offsets(plain);

  const Value last = level.size[0] - 1;
  when(mask_of(~below(first[0], last) | ~below(first[1], last)) != 0, [&] {
    for (int i = 0; i < 4; ++i) {
      const CubeTexel texel = wrap_over_edge({first[0] + i % 2, first[1] + i / 2, position.face}, level.size[0]);
      offsets[i].set(level.offset + min(position.slice + texel.face, level.size[2] - 1) * level.slice_pitch +
                     min(texel.y, level.size[1] - 1) * level.row_pitch + texel.x * call.layout.bytes);
    }
  });
  for (int i = 0; i < 4; ++i) texels[i].offset = offsets[i].get();
}

}  // namespace

SampledTexels::SampledTexels(const TexelCall& call, const Level& level, const Position& position, Filter filter,
                             Value is_nearest) {
  Value start = level.offset;
  if (position.slice) {
    const Value slice = position.face ? position.slice + position.face : position.slice;
    start = start + min(slice, level.size[2] - 1) * level.slice_pitch;
  }
  texels = {{start, {}}};

  const Value pitches[] = {call.layout.bytes, level.row_pitch, level.slice_pitch};
  Values first_indices;
  for (int i = 0; i < call.key.axes(); ++i) {
    const Axis axis(call, i, level.size[i]);
    Values indices = {axis.nearest(position.coordinates[i])};
    if (filter == Filter::kLinear) {
      Value fixed = axis.between(position.coordinates[i]);
      if (is_nearest) fixed = select(is_nearest, indices[0] << kFractionBits, fixed);
      fractions.push_back(fixed & (SampledTexels::kOne - 1));
      const Value first = shift_right_signed(fixed, kFractionBits);
      indices = {first, first + 1};
    }
    first_indices.push_back(indices[0]);

    std::vector<Texel> grown;
    for (const Value index : indices) {
      const Value step = axis.wrap(index) * pitches[i];
      const Value is_border = axis.is_border(index);
      for (const Texel& texel : texels) {
        const Value either = texel.is_border && is_border ? texel.is_border | is_border
                             : is_border                  ? is_border
                                                          : texel.is_border;
        grown.push_back({texel.offset + step, either});
      }
    }
    texels = std::move(grown);
  }

  if (position.face && filter == Filter::kLinear && !call.key.has_cube_seams)
    cross_cube_edges(texels, call, level, position, first_indices);
}

}  // namespace reprise::executor
