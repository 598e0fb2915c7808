#pragma once

#include <array>

#include "executor/raster/draw.h"

namespace reprise::executor {

// A corner of something to fill.
struct Corner {
  int32_t x;  // in subpixels
  int32_t y;
  Row interpolants;
};

// The corner that is vertex `index` of its primitive.
inline Corner corner_of(const Vertex& vertex, int index) {
  return {vertex.x, vertex.y,
          Row{vertex.z, vertex.inverse_w, index == 1 ? vertex.inverse_w : 0, index == 2 ? vertex.inverse_w : 0}};
}

inline Corner moved(Corner corner, int32_t x, int32_t y) {
  corner.x += x;
  corner.y += y;
  return corner;
}

// Each plane can add a corner.
constexpr size_t kMaxCorners = 32;
using Corners = std::array<Corner, kMaxCorners>;

// Clips a line or a triangle against the planes that `outside` has bits for, and returns how many corners are left.
// They are all within the guard band.
size_t clip(const Draw& draw, Vertices vertices, uint32_t outside, Corners& corners);

}  // namespace reprise::executor
