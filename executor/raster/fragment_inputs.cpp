#include "executor/raster/fragment_inputs.h"

#include "executor/jit/memory.h"
#include "executor/jit/rounding.h"
#include "executor/raster/draw.h"
#include "executor/shader/translate/subgroup_inputs.h"

namespace reprise::executor {
namespace {

using namespace jit;
using Place = Interpolation::Place;

constexpr int kCentre = kSubpixels / 2;

Place usual_place(const Fragments& fragments) {
  return fragments.sample ? fragments.place_of(fragments.sample) : Place{kCentre, kCentre};
}

// The centre of a pixel that is wholly covered, and otherwise its first covered sample.
Place centroid(const Fragments& fragments) {
  if (fragments.samples == 1 || fragments.sample) return usual_place(fragments);

  Value first = 0;
  for (int sample = kMaxSamples - 1; sample >= 0; --sample)
    first = select((fragments.coverage >> 4 * sample & 1) != 0, sample, first);
  const Place place = fragments.place_of(first);
  const Value is_partial = (fragments.coverage != Fragments::kEverySample) & (fragments.coverage != 0);
  return {select(is_partial, place.x, kCentre), select(is_partial, place.y, kCentre)};
}

Value varying(const Fragments& fragments, const Slot& slot, const Place& place) {
  const VertexLayout& layout = fragments.layout;
  const uint32_t start = !slot.is_built_in()                         ? layout.offset_of(slot.location)
                         : slot.built_in == spv::BuiltInClipDistance ? layout.clip_distances()
                                                                     : layout.cull_distances();
  const uint32_t offset = start + slot.component % kMaxDistances * 4;
  return slot.is_flat ? fragments.interpolation.flat(offset)
                      : settle(fragments.interpolation.smooth(offset, place, slot.is_linear));
}

bool is_varying(const Slot& slot) {
  return !slot.is_built_in() || slot.built_in == spv::BuiltInClipDistance || slot.built_in == spv::BuiltInCullDistance;
}

Value fraction(Value subpixels) {
  return to_float(subpixels) * (1.0f / kSubpixels);
}

Value fragment_coordinate(const Fragments& fragments, uint32_t component) {
  const Place place = usual_place(fragments);
  if (component == 0) return to_float(fragments.x) + fraction(place.x);
  if (component == 1) return to_float(fragments.y) + fraction(place.y);
  return settle(fragments.interpolation.interpolant(component == 2 ? kDepth : kInverseW, place));
}

Value sample_mask(const Fragments& fragments) {
  Value mask = 0;
  for (uint32_t sample = 0; sample < fragments.samples; ++sample)
    mask = mask | (fragments.coverage >> 3 * sample & 1 << sample);
  return mask;
}

}  // namespace

Place Fragments::place_of(Value sample_index) const {
  uint32_t xs = 0;
  uint32_t ys = 0;
  for (uint32_t i = 0; i < kMaxSamples; ++i) {
    xs |= static_cast<uint32_t>(sample_location(samples, i).x) << 8 * i;
    ys |= static_cast<uint32_t>(sample_location(samples, i).y) << 8 * i;
  }
  const Value shift = (sample_index & (kMaxSamples - 1)) * 8;
  return {xs >> shift & 0xff, ys >> shift & 0xff};
}

Value Fragments::input(const Slot& slot) const {
  if (is_varying(slot)) return varying(*this, slot, slot.is_centroid ? centroid(*this) : usual_place(*this));

  switch (slot.built_in) {
    case spv::BuiltInFragCoord: return fragment_coordinate(*this, slot.component);
    case spv::BuiltInPointCoord: return settle(interpolation.weight(slot.component == 0 ? 1 : 2, usual_place(*this)));
    case spv::BuiltInFrontFacing: return convert_unsigned(Kind::kInt32, ~interpolation.is_back_facing());
    case spv::BuiltInHelperInvocation: return convert_unsigned(Kind::kInt32, coverage == 0);
    case spv::BuiltInSampleId: return sample ? sample : 0;
    case spv::BuiltInSamplePosition: return fraction(slot.component == 0 ? usual_place(*this).x : usual_place(*this).y);
    case spv::BuiltInSampleMask: return slot.component == 0 ? sample_mask(*this) : 0;
    case spv::BuiltInPrimitiveId: return interpolation.primitive_id();
    case spv::BuiltInLayer: return layer;
    case spv::BuiltInViewportIndex: return field(draw, &Draw::viewport_index);
    case spv::BuiltInViewIndex: return field(draw, &Draw::view);
    default: return subgroup_input(slot.built_in, slot.component);
  }
}

Value Fragments::input_at(const Slot& slot, const Surroundings::Point& point) const {
  if (!is_varying(slot)) return input(slot);
  if (point.kind == Surroundings::Point::kCentroid) return varying(*this, slot, centroid(*this));
  if (point.kind == Surroundings::Point::kSample)
    return varying(*this, slot, place_of(convert_unsigned(Kind::kInt32, point.arguments.at(0))));

  const auto moved = [&](size_t axis) { return nearest_integer(point.arguments.at(axis) * kSubpixels) + kCentre; };
  return varying(*this, slot, {moved(0), moved(1)});
}

}  // namespace reprise::executor
