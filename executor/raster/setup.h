#pragma once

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

// Culls and clips the primitives of one draw, and appends what is left as triangles. The provoking vertex comes first.
class Setup {
 public:
  Setup(const Draw& draw, std::vector<Triangle>& triangles);

  void add_point(const Vertex* vertex);
  void add_line(const Vertex* a, const Vertex* b);
  void add_triangle(const Vertex* a, const Vertex* b, const Vertex* c);

 private:
  // What all the triangles of a primitive share.
  struct Primitive {
    const Vertex* vertices[3];
    bool is_back_facing = false;
  };

  void add_polygon(Primitive& primitive, std::span<Corner> corners);
  bool is_back_facing(int64_t area) const {
    return (area < 0) != (state_.front_face == VK_FRONT_FACE_COUNTER_CLOCKWISE);
  }
  bool is_culled(bool is_back_facing) const {
    return (state_.cull_mode & (is_back_facing ? VK_CULL_MODE_BACK_BIT : VK_CULL_MODE_FRONT_BIT)) != 0;
  }
  float depth_bias(const Corner& a, const Corner& b, const Corner& c) const;

  void fill_square(const Primitive& primitive, const Corner& centre, float size, bool has_coordinates);
  void fill_line(const Primitive& primitive, const Corner& a, const Corner& b);
  void fill(const Primitive& primitive, const Box& bounds, const Corner& a, const Corner& b, const Corner& c,
            int64_t area);

  const Draw& draw_;
  const GraphicsState& state_;
  std::vector<Triangle>& triangles_;
  Box scissor_;
  Box scissor_in_viewport_;  // which does for triangles what clipping to the sides of the view would
  uint32_t clipping_planes_;
  // From a pixel's corner to its nearest and furthest samples, along either axis.
  int32_t nearest_sample_;
  int32_t furthest_sample_;
};

}  // namespace reprise::executor
