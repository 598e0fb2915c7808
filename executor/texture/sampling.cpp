// Sampling, from coordinates to a colour: the specification's "Scale Factor Operation, LOD Operation and Image Level(s)
// Selection", "Texel Mipmap Filtering", "Texel Anisotropic Filtering" and "Texel Gathering".
#include <cmath>
#include <optional>

#include "executor/jit/control.h"
#include "executor/jit/lanes.h"
#include "executor/jit/math.h"
#include "executor/jit/rounding.h"
#include "executor/texture/cube.h"
#include "executor/texture/filter.h"

namespace reprise::executor {
namespace {

using namespace jit;

class Sampling {
 public:
  explicit Sampling(const TexelCall& call);

  Color gather() const;
  Color query_lod();
  Color sample();

 private:
  Direction gradient(int along) const;
  Value lod_from_gradients();
  Value unclamped_lod();
  Value clamped(Value lod) const;
  Value level_of(Value lod) const;
  Value last_level() const { return to_float(field(call_.texture, &Texture::levels) - 1); }
  Color sample_at(const Level& level, const Position& position) const;
  void add_level(const Variables& sums, Value index, Value weight) const;

  const TexelCall& call_;
  const TexelKey& key_;
  // Integers are never filtered.
  const bool can_filter_;
  Direction given_;
  std::optional<CubeFace> face_;
  Position position_;
  Filter filter_ = Filter::kNearest;
  Value is_nearest_;
  // For anisotropic filtering: how many samples to take, and the line that they are spread along.
  Value taps_;
  Direction line_;
};

Sampling::Sampling(const TexelCall& call) : call_(call), key_(call.key), can_filter_(!call.layout.is_integer()) {
  const bool is_cube = key_.dimensions == Dimensions::kCube;
  for (int axis = 0; axis < (is_cube ? 3 : key_.axes()); ++axis) {
    given_[axis] = call.argument(Kind::kFloat, &TexelArguments::coordinates, axis);
  }
  position_.coordinates = given_;

  const int faces = is_cube ? 6 : 1;
  if (key_.is_arrayed) {
    const Value layers = max(field(call.texture, &Texture::slices, 0) / faces, 1);
    const Value layer = clamp(call.argument(Kind::kFloat, &TexelArguments::layer), 0, to_float(layers - 1));
    position_.slice = nearest_integer(layer) * faces;
  }
  if (is_cube) {
    const auto [s, t] = face_.emplace(given_).coordinates();
    position_ = {{s, t}, key_.is_arrayed ? position_.slice : 0, face_->index()};
  }
}

// Of the coordinates, along x or y on the screen.
Direction Sampling::gradient(int along) const {
  Direction step;
  for (int axis = 0; axis < 3 && given_[axis]; ++axis) {
    step[axis] = key_.operation == TexelOperation::kSampleGradients
                     ? call_.argument(Kind::kFloat, &TexelArguments::gradients, along * 3 + axis)
                     : spread(given_[axis], 1 + along) - spread(given_[axis], 0);
  }
  if (!face_) return step;

  const auto [s, t] = face_->gradient(step);
  return {s, t};
}

Value Sampling::lod_from_gradients() {
  const Level base = call_.level(0);
  const Direction steps[] = {gradient(0), gradient(1)};
  Value squares[2];  // of each step's length in texels
  for (int along = 0; along < 2; ++along) {
    for (int axis = 0; axis < key_.axes(); ++axis) {
      const Value texels = steps[along][axis] * to_float(base.size[axis]);
      squares[along] = axis == 0 ? texels * texels : squares[along] + texels * texels;
    }
  }

  const Value longer = max(squares[0], squares[1]);
  if (!key_.is_anisotropic || !can_filter_ || key_.dimensions != Dimensions::kTwo) return rough_log2(longer) * 0.5f;

  const Value most = field(call_.sampler, &SamplerState::max_anisotropy);
  const Value ratio_squared = clamp(longer / min(squares[0], squares[1]), 1, most * most);
  // A line shorter than a texel needs one sample however thin it is, and a ratio just over a whole number no extra one.
  taps_ = clamp(nearest_integer(jit::sqrt(min(longer, ratio_squared)) + 0.375f), 1, static_cast<int>(kMaxAnisotropy));
  for (int axis = 0; axis < 2; ++axis) line_[axis] = select(squares[0] >= squares[1], steps[0][axis], steps[1][axis]);
  return rough_log2(longer / ratio_squared) * 0.5f;
}

Value Sampling::unclamped_lod() {
  const Value given = key_.has_lod ? call_.argument(Kind::kFloat, &TexelArguments::lod) : 0.0f;
  const Value bias = field(call_.sampler, &SamplerState::lod_bias);
  if (key_.operation == TexelOperation::kSampleLod) return given + bias;
  return lod_from_gradients() + (key_.has_lod ? clamp(bias + given, -kMaxLodBias, kMaxLodBias) : bias);
}

Value Sampling::clamped(Value lod) const {
  Value least = field(call_.sampler, &SamplerState::min_lod);
  if (key_.has_min_lod) least = max(call_.argument(Kind::kFloat, &TexelArguments::min_lod), least);
  return clamp(lod, least, field(call_.sampler, &SamplerState::max_lod));
}

// With a fraction only if levels are blended.
Value Sampling::level_of(Value lod) const {
  const Value level = clamp(lod, 0, last_level());
  return key_.blends_levels && can_filter_ ? level : ceil(level + 0.5f) - 1;
}

Color Sampling::sample_at(const Level& level, const Position& position) const {
  return filter_texels(call_, SampledTexels(call_, level, position, filter_, is_nearest_));
}

void Sampling::add_level(const Variables& sums, Value index, Value weight) const {
  const Level level = call_.open_level(index);
  const auto add = [&](const Color& color, Value share) {
    for (int i = 0; i < 4; ++i) {
      if (i > 0 && color[i].is_constant()) continue;
      if (key_.reduction) {
        sums[i].set(select(share > 0, reduce(key_, sums[i].get(), color[i]), sums[i].get()));
        continue;
      }
      // A texel that has no share must not bring in an infinity.
      const Value part =
          call_.layout.is_unsigned_normalized() ? color[i] * share : select(share > 0, color[i] * share, 0.0f);
      const Value sum = sums[i].get() + part;
      sums[i].set(call_.layout.is_unsigned_normalized() ? never_nan(sum) : sum);
    }
  };
  if (!taps_) return add(sample_at(level, position_), weight);

  const Value share = weight / to_float(taps_);
  const Value spacing = 1.0f / to_float(taps_ + 1);
  repeat(largest_lane(select(weight > 0, taps_, 1)), [&](Value tap) {
    const Value distance = to_float(tap + 1) * spacing - 0.5f;
    Position position = position_;
    for (int axis = 0; axis < 2; ++axis)
      position.coordinates[axis] = position.coordinates[axis] + line_[axis] * distance;
    add(sample_at(level, position), select(tap < taps_, share, 0.0f));
  });
}

Color Sampling::sample() {
  const bool magnifies_linearly = key_.magnifies_linearly && can_filter_;
  const bool minifies_linearly = key_.minifies_linearly && can_filter_;
  if (magnifies_linearly || minifies_linearly) filter_ = Filter::kLinear;

  // What turns out not to need the level of detail is removed as dead code.
  const Value lod = clamped(unclamped_lod());
  if (magnifies_linearly != minifies_linearly) is_nearest_ = magnifies_linearly ? lod > 0 : lod <= 0;
  const Value level = level_of(lod);
  const Value finer = key_.has_levels ? convert_signed(Kind::kInt32, level) : 0;
  const bool blends_levels = key_.has_levels && key_.blends_levels && can_filter_;
  if (!blends_levels && !taps_) return sample_at(call_.open_level(finer), position_);

  constexpr float kStarts[] = {0, INFINITY, -INFINITY, 0};  // by reduction
  Values starts(4, splat(0.0f));
  for (int i = 0; i < 4; ++i) {
    if (call_.layout.channels[i].bits != 0) starts[i] = splat(kStarts[key_.reduction]);
  }
  const Variables sums(starts);
  if (blends_levels) {
    Value fraction = level - to_float(finer);
    // In 256ths the two weights add up to exactly 1, and so do comparisons that all pass.
    if (key_.compares) fraction = floor(fraction * SampledTexels::kOne) * (1.0f / SampledTexels::kOne);
    const Value coarser = finer + convert_unsigned(Kind::kInt32, fraction > 0);
    repeat(select(mask_of(fraction > 0) != 0, 2, 1), [&](Value turn) {
      add_level(sums, select(turn == 0, finer, coarser), select(turn == 0, 1 - fraction, fraction));
    });
  } else {
    add_level(sums, finer, 1.0f);
  }

  const bool has_alpha = call_.layout.channels[3].bits != 0 && !key_.compares;
  return {sums[0].get(), sums[1].get(), sums[2].get(), has_alpha ? sums[3].get() : 1.0f};
}

Color Sampling::gather() const {
  const SampledTexels footprint(call_, call_.open_level(0), position_, Filter::kLinear, {});
  constexpr int kOrder[] = {2, 3, 1, 0};
  Color result;
  for (int i = 0; i < 4; ++i) {
    const Color texel = read_texel(call_, footprint.texels[kOrder[i] % footprint.texels.size()]);
    result[i] = key_.compares ? texel[0] : call_.swizzled(texel)[key_.gathered_channel];
  }
  return result;
}

Color Sampling::query_lod() {
  const Value lod = unclamped_lod();
  return {level_of(clamped(lod)), lod, 0.0f, 0.0f};
}

}  // namespace

Color generate_sampling(const TexelCall& call) {
  Sampling sampling(call);
  switch (call.key.operation) {
    case TexelOperation::kGather: return sampling.gather();
    case TexelOperation::kQueryLod: return sampling.query_lod();
    default: return call.swizzled(sampling.sample());
  }
}

}  // namespace reprise::executor
