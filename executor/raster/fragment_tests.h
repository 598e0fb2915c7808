// The specification's "Depth Bounds Test", "Stencil Test" and "Depth Test".
#pragma once

#include "executor/raster/pixels.h"
#include "executor/raster/variants.h"

namespace reprise::executor {

// One sample of 16 pixels.
struct TestedSamples {
  const Pixels& pixels;
  jit::Value sample;
  jit::Value is_covered;
  jit::Value is_back_facing;
  jit::Value depth;
  jit::Value stencil_reference;  // null unless the shader gave one
};

// Generates the tests and their writes, and returns which covered samples pass.
jit::Value test_samples(const TestsKey& key, jit::Value draw, const TestedSamples& samples);

// An interpolant, some subpixels from its origin. Early and late tests both use this, so they see the same depth.
inline jit::Value evaluate_plane(jit::Value at_origin, jit::Value per_x, jit::Value per_y, jit::Value x, jit::Value y) {
  return at_origin + per_x * x + per_y * y;
}

}  // namespace reprise::executor
