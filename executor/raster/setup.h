#pragma once

#include <emmintrin.h>

#include <algorithm>
#include <vector>

#include "executor/raster/clipper.h"

namespace reprise::executor {

// In pixels, inclusive.
struct Box {
  static Box of(const VkRect2D& rectangle);
  Box within(const Box& other) const {
    return {std::max(left, other.left), std::max(top, other.top), std::min(right, other.right),
            std::min(bottom, other.bottom)};
  }
  Box joined(const Box& other) const {
    return {std::min(left, other.left), std::min(top, other.top), std::max(right, other.right),
            std::max(bottom, other.bottom)};
  }
  bool is_empty() const { return left > right || top > bottom; }
  // These two are of a box that is not empty, and has no negative side.
  VkExtent2D extent() const {
    return {static_cast<uint32_t>(right - left + 1), static_cast<uint32_t>(bottom - top + 1)};
  }
  Box tiles() const { return {left >> kTileBits, top >> kTileBits, right >> kTileBits, bottom >> kTileBits}; }

  int32_t left;
  int32_t top;
  int32_t right;
  int32_t bottom;
};

// Of points or lines, in pixels. NaN is the least.
inline float within_sizes(float size, float largest) {
  return size > 1 ? std::min(size, largest) : 1;
}

// Rounds to the nearest, ties to even.
inline int32_t to_subpixels(float pixels) {
  return _mm_cvtss_si32(_mm_set_ss(pixels * kSubpixels));
}

struct Primitive {
  const Vertex& provoking(const GraphicsState& state) const {
    return state.provokes_last() ? *vertices.back() : *vertices.front();
  }

  Vertices vertices;
  uint32_t id;
  bool continues_strip = false;
};

// Culls and clips the primitives of one draw and viewport, and appends what is left as triangles.
class Setup {
 public:
  Setup(const Draw& draw, std::vector<Triangle>& triangles);

  // A point, a line or a triangle.
  void add(const Primitive& primitive);

 private:
  // What all the triangles of a primitive share.
  struct Shape {
    const Vertex* vertices[3];  // the provoking one first
    uint32_t id;
    bool is_back_facing = false;
  };

  void add_point(const Shape& shape);
  void add_line(const Shape& shape);
  void add_triangle(Shape& shape);
  void add_polygon(Shape& shape, std::span<Corner> corners);
  bool is_back_facing(int64_t area) const {
    return (area < 0) != (state_.front_face == VK_FRONT_FACE_COUNTER_CLOCKWISE);
  }
  bool is_culled(bool is_back_facing) const {
    return (state_.cull_mode & (is_back_facing ? VK_CULL_MODE_BACK_BIT : VK_CULL_MODE_FRONT_BIT)) != 0;
  }
  float depth_bias(const Corner& a, const Corner& b, const Corner& c) const;

  void fill_square(const Shape& shape, const Corner& centre, float size, bool has_coordinates);
  // The corners are in the order of a strip.
  void fill_quadrilateral(const Shape& shape, const Box& bounds, const std::array<Corner, 4>& corners);
  void fill(const Shape& shape, const Box& bounds, const Corner& a, const Corner& b, const Corner& c, int64_t area);
  // Null if it is in no layer. Its edges and gradients are left to the caller.
  Triangle* start_triangle(const Shape& shape, const Box& box, const Corner& origin);

  // In lines.cpp.
  void fill_line(const Shape& shape, const Corner& a, const Corner& b);
  void fill_band(const Shape& shape, const Corner& a, const Corner& b, double across_x, double across_y);
  void fill_columns(const Shape& shape, const Corner& a, const Corner& b);
  template <class Fill>
  void for_each_dash(double length, Fill fill_dash);

  const Draw& draw_;
  const GraphicsState& state_;
  std::vector<Triangle>& triangles_;
  Box scissor_;
  Box scissor_in_viewport_;  // which does for triangles what clipping to the sides of the view would
  uint32_t clipping_planes_;
  // From a pixel's corner to its nearest and furthest samples, along either axis.
  int32_t nearest_sample_;
  int32_t furthest_sample_;
  bool is_biased_;  // some programs leave depth bias enabled, with factors of zero
};

}  // namespace reprise::executor
