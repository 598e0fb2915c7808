#include "executor/raster/assembly.h"

#include <algorithm>

namespace reprise::executor {

Topology::Topology(VkPrimitiveTopology topology) {
  const auto set = [&](uint32_t corners, uint32_t first_size, uint32_t stride) {
    corners_ = corners;
    first_size_ = first_size;
    stride_ = stride;
  };
  switch (topology) {
    case VK_PRIMITIVE_TOPOLOGY_LINE_LIST: set(2, 2, 2); break;
    case VK_PRIMITIVE_TOPOLOGY_LINE_STRIP: set(2, 2, 1); break;
    case VK_PRIMITIVE_TOPOLOGY_LINE_LIST_WITH_ADJACENCY: set(2, 4, 4); break;
    case VK_PRIMITIVE_TOPOLOGY_LINE_STRIP_WITH_ADJACENCY: set(2, 4, 1); break;
    case VK_PRIMITIVE_TOPOLOGY_TRIANGLE_LIST: set(3, 3, 3); break;
    case VK_PRIMITIVE_TOPOLOGY_TRIANGLE_STRIP:
    case VK_PRIMITIVE_TOPOLOGY_TRIANGLE_FAN: set(3, 3, 1); break;
    case VK_PRIMITIVE_TOPOLOGY_TRIANGLE_LIST_WITH_ADJACENCY: set(3, 6, 6); break;
    case VK_PRIMITIVE_TOPOLOGY_TRIANGLE_STRIP_WITH_ADJACENCY: set(3, 6, 2); break;
    default: break;
  }

  const bool has_adjacency = first_size_ > corners_;
  skipped_ = has_adjacency && corners_ == 2 ? 1 : 0;
  spacing_ = has_adjacency && corners_ == 3 ? 2 : 1;
  is_fan_ = topology == VK_PRIMITIVE_TOPOLOGY_TRIANGLE_FAN;
  alternates_ = corners_ == 3 && stride_ < first_size_;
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
