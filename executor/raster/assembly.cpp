#include "executor/raster/assembly.h"

#include <numeric>

#include <algorithm>

namespace reprise::executor {

Topology::Topology(const Draw& draw) : kind_(draw.state->topology), provokes_last_(draw.state->provokes_last()) {
  const auto set = [&](uint32_t corners, uint32_t first_size, uint32_t stride) {
    corners_ = draw.program->geometry.shader ? first_size : corners;
    first_size_ = first_size;
    stride_ = stride;
  };
  const uint32_t patch_size = std::clamp(draw.state->patch_size, 1u, kMaxPatchSize);
  switch (kind_) {
    case VK_PRIMITIVE_TOPOLOGY_LINE_LIST: set(2, 2, 2); break;
    case VK_PRIMITIVE_TOPOLOGY_LINE_STRIP: set(2, 2, 1); break;
    case VK_PRIMITIVE_TOPOLOGY_LINE_LIST_WITH_ADJACENCY: set(2, 4, 4); break;
    case VK_PRIMITIVE_TOPOLOGY_LINE_STRIP_WITH_ADJACENCY: set(2, 4, 1); break;
    case VK_PRIMITIVE_TOPOLOGY_TRIANGLE_LIST: set(3, 3, 3); break;
    case VK_PRIMITIVE_TOPOLOGY_TRIANGLE_STRIP:
    case VK_PRIMITIVE_TOPOLOGY_TRIANGLE_FAN: set(3, 3, 1); break;
    case VK_PRIMITIVE_TOPOLOGY_TRIANGLE_LIST_WITH_ADJACENCY: set(3, 6, 6); break;
    case VK_PRIMITIVE_TOPOLOGY_TRIANGLE_STRIP_WITH_ADJACENCY: set(3, 6, 2); break;
    case VK_PRIMITIVE_TOPOLOGY_PATCH_LIST: set(patch_size, patch_size, patch_size); break;
    default: break;
  }
}

// The even corners are the triangle's, and each odd one lies across the edge between its neighbours.
uint32_t Topology::place_in_adjacent_strip(uint32_t primitive, uint32_t corner, uint32_t total) const {
  const auto own = [&](uint32_t which) { return corner_in_strip(primitive, which % 3, provokes_last_); };
  if (corner % 2 == 0) return 2 * (primitive + own(corner / 2));

  switch (own(corner / 2 + 2)) {  // the corner that the edge faces
    case 0: return 2 * primitive + (primitive + 1 == total ? 5 : 6);
    case 1: return 2 * primitive + 3;
    default: return primitive == 0 ? 1 : 2 * primitive - 2;
  }
}

uint32_t Topology::place_of(uint32_t primitive, uint32_t corner, uint32_t total) const {
  const bool skips = corners_ < first_size_;
  switch (kind_) {
    case VK_PRIMITIVE_TOPOLOGY_TRIANGLE_STRIP: return primitive + corner_in_strip(primitive, corner, provokes_last_);
    case VK_PRIMITIVE_TOPOLOGY_TRIANGLE_FAN:
      corner = provokes_last_ ? corner : (corner + 1) % 3;
      return corner == 0 ? 0 : primitive + corner;
    case VK_PRIMITIVE_TOPOLOGY_TRIANGLE_STRIP_WITH_ADJACENCY:
      return place_in_adjacent_strip(primitive, skips ? 2 * corner : corner, total);
    case VK_PRIMITIVE_TOPOLOGY_TRIANGLE_LIST_WITH_ADJACENCY: return primitive * stride_ + (skips ? 2 * corner : corner);
    default: return primitive * stride_ + corner + (skips ? 1 : 0);
  }
}

void Topology::find_corners(uint32_t first, uint32_t count, uint32_t total, uint32_t* places) const {
  if (stride_ == corners_) return std::iota(places, places + count * corners_, first * corners_);

  for (uint32_t primitive = first; primitive < first + count; ++primitive) {
    for (uint32_t corner = 0; corner < corners_; ++corner) *places++ = place_of(primitive, corner, total);
  }
}

void find_strips(const Draw& draw, std::vector<Strip>& strips) {
  strips.clear();
  uint32_t start = 0;
  if (draw.indices.index_bytes != 0 && draw.state->restarts_primitives) {
    const uint32_t restart = UINT32_MAX >> (32 - 8 * draw.indices.index_bytes);
    const uint32_t readable = std::min(draw.count, draw.indices.count - std::min(draw.first, draw.indices.count));
    for (uint32_t i = 0; i < readable; ++i) {
      if (index_at(draw.indices, draw.first + i) != restart) continue;
      strips.push_back({draw.first + start, i - start});
      start = i + 1;
    }
  }
  strips.push_back({draw.first + start, draw.count - start});
}

}  // namespace reprise::executor
