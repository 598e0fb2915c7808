#pragma once

#include "executor/raster/interpolation.h"
#include "executor/shader/translate/translation.h"

namespace reprise::executor {

// Sixteen fragments that are about to be shaded.
struct Fragments {
  // Bit 4 * n of a lane's coverage is its sample n.
  static constexpr int kEverySample = 0x1111;

  // Of one sample, whose index may vary.
  Interpolation::Place place_of(jit::Value sample_index) const;

  // A word of the shader's input.
  jit::Value input(const Slot& slot) const;
  jit::Value input_at(const Slot& slot, const Surroundings::Point& point) const;

  const Interpolation& interpolation;
  VertexLayout layout;
  uint32_t samples;
  jit::Value draw;
  jit::Value x;
  jit::Value y;
  jit::Value layer;
  jit::Value coverage;
  jit::Value sample;  // null unless each is shaded on its own
};

}  // namespace reprise::executor
