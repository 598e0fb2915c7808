// The specification's "Primitive Topologies".
#pragma once

#include <cstring>

#include "executor/raster/draw.h"

namespace reprise::executor {

// Which of a strip's vertices each of its primitives is made of.
class Topology {
 public:
  explicit Topology(VkPrimitiveTopology topology);

  uint32_t corners() const { return corners_; }
  uint32_t primitives_in(uint32_t vertices) const {
    return vertices < first_size_ ? 0 : (vertices - first_size_) / stride_ + 1;
  }

  // The provoking vertex is corner 0.
  uint32_t vertex_of(uint32_t primitive, uint32_t corner) const {
    if (is_fan_) return corner == 2 ? 0 : primitive + 1 + corner;
    // Every other triangle of a strip is turned over, to face the same way.
    if (alternates_ && primitive % 2 != 0 && corner != 0) corner = 3 - corner;
    return primitive * stride_ + skipped_ + corner * spacing_;
  }

 private:
  uint32_t corners_ = 1;
  uint32_t first_size_ = 1;  // the vertices that the first primitive takes
  uint32_t stride_ = 1;      // and each further one
  uint32_t skipped_ = 0;     // adjacent vertices before the first corner
  uint32_t spacing_ = 1;     // from corner to corner
  bool alternates_ = false;
  bool is_fan_ = false;
};

// Zero past the end of the buffer.
inline uint32_t index_at(const IndexStream& indices, uint32_t position) {
  if (position >= indices.count) return 0;

  const auto read = [&](auto index) -> uint32_t {
    std::memcpy(&index, indices.data + position * sizeof(index), sizeof(index));
    return index;
  };
  return indices.index_bytes == 2 ? read(uint16_t{}) : indices.index_bytes == 4 ? read(uint32_t{}) : read(uint8_t{});
}

// The vertices of a draw between two restarts.
struct Strip {
  uint32_t first;
  uint32_t count;
};

void find_strips(const Draw& draw, std::vector<Strip>& strips);

}  // namespace reprise::executor
