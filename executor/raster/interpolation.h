#pragma once

#include <array>

#include "executor/jit/value.h"
#include "executor/raster/primitives.h"

namespace reprise::executor {

// Generates the values that four quads take from their triangles, which may all differ.
class Interpolation {
 public:
  // In subpixels from a pixel's corner, as kInt32.
  struct Place {
    jit::Value x;
    jit::Value y;
  };

  Interpolation(const std::array<jit::Value, 4>& triangles, jit::Value pixel_x, jit::Value pixel_y);

  jit::Value is_back_facing() const;
  jit::Value primitive_id() const;
  jit::Value interpolant(Interpolant which, const Place& place) const;
  // Of the second or the third vertex, with perspective. For a point, these are its coordinates.
  jit::Value weight(int vertex, const Place& place) const;

  // The word at `offset` in each vertex.
  jit::Value flat(uint32_t offset) const;
  jit::Value smooth(uint32_t offset, const Place& place, bool is_linear) const;

 private:
  // For each quad, a row of its triangle or of one of its vertices.
  jit::Value triangle_rows(jit::Kind kind, uint32_t offset) const;
  jit::Value vertex_rows(int vertex, uint32_t offset) const;

  std::array<jit::Value, 4> triangles_;
  // From each triangle's origin to the corner of each pixel.
  jit::Value x_;
  jit::Value y_;
};

}  // namespace reprise::executor
