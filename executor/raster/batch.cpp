#include "executor/raster/batch.h"

#include <numeric>

#include "executor/raster/assembly.h"

namespace reprise::executor {
namespace {

constexpr uint32_t kMaxVertices = Batch::kMaxPrimitives * 3;

// The vertices that a segment uses, nearly always each once.
class VertexList {
 public:
  VertexList(const Segment& segment, const Topology& topology) {
    const Draw& draw = *segment.draw;
    const IndexStream stream = draw.indices;
    const uint32_t offset = stream.index_bytes != 0 ? draw.base_vertex : 0;
    const uint32_t corner_count = segment.primitive_count * topology.corners();

    // The latest vertex with the same low bits.
    uint16_t recent[2 * Batch::kMaxPrimitives];
    const uint32_t low_bits = std::min<uint32_t>(std::bit_ceil(corner_count * 4), std::size(recent)) - 1;
    std::fill_n(recent, low_bits + 1, UINT16_MAX);

    uint32_t found = 0;
    uint16_t* corner = corners;
    for (uint32_t primitive = 0; primitive < segment.primitive_count; ++primitive) {
      for (uint32_t i = 0; i < topology.corners(); ++i) {
        const uint32_t position = segment.strip_start + topology.vertex_of(segment.first_primitive + primitive, i);
        const uint32_t index = (stream.index_bytes != 0 ? index_at(stream, position) : position) + offset;

        // Whether an index is new cannot be predicted, so this has no branch: a candidate past the end is the new one.
        indices[found] = index;
        uint16_t& slot = recent[index & low_bits];
        const uint32_t candidate = std::min<uint32_t>(slot, found);
        const uint32_t chosen = indices[candidate] == index ? candidate : found;
        found += chosen == found;
        *corner++ = slot = static_cast<uint16_t>(chosen);
      }
    }
    per_instance = found;
    repeat_for_instances(segment);
  }

  uint32_t per_instance;
  uint32_t count;
  uint32_t indices[kMaxVertices + kLanes];
  uint32_t instances[kMaxVertices + kLanes];
  uint16_t corners[kMaxVertices];  // of one instance: positions in `indices`

 private:
  void repeat_for_instances(const Segment& segment) {
    for (uint32_t instance = 0; instance < segment.instance_count; ++instance) {
      if (instance != 0) std::copy_n(indices, per_instance, indices + instance * per_instance);
      std::fill_n(instances + instance * per_instance, per_instance, segment.first_instance + instance);
    }
    count = per_instance * segment.instance_count;
    std::fill_n(indices + count, kLanes, indices[0]);
    std::fill_n(instances + count, kLanes, instances[0]);
  }
};

void set_up(const Segment& segment, const VertexList& list, uint32_t corner_count, const std::byte* shaded,
            std::vector<Triangle>& triangles) {
  Setup setup(*segment.draw, triangles);
  const size_t vertex_bytes = segment.draw->routines.layout.bytes();
  for (uint32_t instance = 0; instance < segment.instance_count;
       ++instance, shaded += list.per_instance * vertex_bytes) {
    const uint16_t* end = list.corners + segment.primitive_count * corner_count;
    for (const uint16_t* corners = list.corners; corners != end; corners += corner_count) {
      const auto vertex = [&](int corner) {
        return reinterpret_cast<const Vertex*>(shaded + corners[corner] * vertex_bytes);
      };
      if (corner_count == 3) {
        setup.add_triangle(vertex(0), vertex(1), vertex(2));
      } else if (corner_count == 2) {
        setup.add_line(vertex(0), vertex(1));
      } else {
        setup.add_point(vertex(0));
      }
    }
  }
}

// Whether each edge has some of the tile on its inner side.
bool may_touch(const Triangle& triangle, int32_t x, int32_t y) {
  constexpr int64_t kSide = kTileSize * kSubpixels;
  for (int i = 0; i < 3; ++i) {
    const int64_t a = triangle.edge_a[i];
    const int64_t b = triangle.edge_b[i];
    if (triangle.edge_c[i] + a * (x + (a > 0)) * kSide + b * (y + (b > 0)) * kSide < 0) return false;
  }
  return true;
}

Box tiles_of(const Triangle& triangle) {
  return Box{triangle.left, triangle.top, triangle.right, triangle.bottom}.tiles();
}

template <class Visit>
void for_each_tile(const Triangle& triangle, Visit visit) {
  const Box tiles = tiles_of(triangle);
  if (tiles.left == tiles.right && tiles.top == tiles.bottom) return visit(tiles.left, tiles.top);

  for (int32_t y = tiles.top; y <= tiles.bottom; ++y) {
    for (int32_t x = tiles.left; x <= tiles.right; ++x) {
      if (may_touch(triangle, x, y)) visit(x, y);
    }
  }
}

}  // namespace

void Batch::clear() {
  segments_.clear();
  primitives_ = 0;
  vertex_rows_ = 0;
}

void Batch::add(const Segment& segment) {
  segments_.push_back(segment);
  const uint32_t primitives = segment.primitive_count * segment.instance_count;
  primitives_ += primitives;
  vertex_rows_ += size_t{primitives * 3 + kLanes} * segment.draw->routines.layout.bytes() / sizeof(Row);
}

void Batch::process(Runtime& runtime) {
  if (vertex_capacity_ < vertex_rows_) {
    vertex_capacity_ = std::bit_ceil(vertex_rows_);
    vertices_ = std::make_unique_for_overwrite<Row[]>(vertex_capacity_);
  }
  triangles_.clear();

  auto* shaded = reinterpret_cast<std::byte*>(vertices_.get());
  for (const Segment& segment : segments_) {
    const Draw& draw = *segment.draw;
    const Topology topology(draw.state->topology);
    const VertexList list(segment, topology);
    draw.routines.vertex(&draw, &runtime, list.indices, list.instances, list.count, shaded);

    // The vertices are needed later only if some triangle is left.
    const size_t before = triangles_.size();
    if (draw.routines.coverage) set_up(segment, list, topology.corners(), shaded, triangles_);
    if (triangles_.size() != before) shaded += size_t{list.count} * draw.routines.layout.bytes();
  }
  sort_into_tiles();
}

// A counting sort, over only the tiles that the batch reaches.
void Batch::sort_into_tiles() {
  tiles_ = {INT32_MAX, INT32_MAX, -1, -1};
  if (triangles_.empty()) return;
  for (const Triangle& triangle : triangles_) tiles_ = tiles_.joined(tiles_of(triangle));

  // Counts go two places on, so that once summed and used as cursors, they end up as the starts.
  bin_starts_.assign(bin_of(tiles_.right, tiles_.bottom) + 3, 0);
  for (const Triangle& triangle : triangles_)
    for_each_tile(triangle, [&](int32_t x, int32_t y) { ++bin_starts_[bin_of(x, y) + 2]; });
  std::partial_sum(bin_starts_.begin(), bin_starts_.end(), bin_starts_.begin());

  binned_.resize(bin_starts_.back());
  for (const Triangle& triangle : triangles_) {
    for_each_tile(triangle, [&](int32_t x, int32_t y) { binned_[bin_starts_[bin_of(x, y) + 1]++] = &triangle; });
  }
}

}  // namespace reprise::executor
