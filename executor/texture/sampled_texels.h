#pragma once

#include "executor/texture/texel_call.h"

namespace reprise::executor {

// Where to sample, for each lane.
struct Position {
  std::array<jit::Value, 3> coordinates;  // for a cube, within the face
  jit::Value slice;                       // the layer, or a cube's first face; null without either
  jit::Value face;                        // null but for a cube
};

enum class Filter { kNearest, kLinear };

// The texels of one level that a sample is made of: the specification's "Unnormalized Texel Coordinate Operations" and
// "Wrapping Operation". Whatever the coordinates, each texel is inside the level.
struct SampledTexels {
  static constexpr int kFractionBits = 8;
  static constexpr int kOne = 1 << kFractionBits;

  struct Texel {
    jit::Value offset;
    jit::Value is_border;  // null if none can be
  };

  // `is_nearest`, unless null, tells the lanes that take a single texel although `filter` is linear.
  SampledTexels(const TexelCall& call, const Level& level, const Position& position, Filter filter,
                jit::Value is_nearest);

  // One, or two for each axis. Bit n of an index tells the side along axis n.
  std::vector<Texel> texels;
  // The weight of the far side along each axis, out of 256.
  jit::Values fractions;
};

}  // namespace reprise::executor
