// The specification's "Primitive Topologies".
#pragma once

#include <cstring>

#include "executor/raster/draw.h"

namespace reprise::executor {

// Which of a strip's vertices each of its primitives is made of.
class Topology {
 public:
  explicit Topology(const Draw& draw);

  // Adjacent vertices count only if there is a geometry shader.
  uint32_t corners() const { return corners_; }
  uint32_t primitives_in(uint32_t vertices) const {
    return vertices < first_size_ ? 0 : (vertices - first_size_) / stride_ + 1;
  }
  bool is_list() const { return stride_ == first_size_; }

  // Gives the places in their strip of the corners of some primitives. The strip has `total` of those.
  void find_corners(uint32_t first, uint32_t count, uint32_t total, uint32_t* places) const;

 private:
  uint32_t place_of(uint32_t primitive, uint32_t corner, uint32_t total) const;
  uint32_t place_in_adjacent_strip(uint32_t primitive, uint32_t corner, uint32_t total) const;

  VkPrimitiveTopology kind_;
  bool provokes_last_;
  uint32_t corners_ = 1;
  uint32_t first_size_ = 1;  // the vertices that the first primitive takes
  uint32_t stride_ = 1;      // and each further one
};

// Every other triangle of a strip is turned over, to face the same way. Its provoking vertex keeps its place.
constexpr uint32_t corner_in_strip(uint32_t triangle, uint32_t corner, bool provokes_last) {
  if (triangle % 2 == 0) return corner;
  return provokes_last ? (4 - corner) % 3 : (3 - corner) % 3;
}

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
