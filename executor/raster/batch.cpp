#include "executor/raster/batch.h"

#include <numeric>

#include "executor/raster/assembly.h"
#include "executor/raster/prefetch.h"
#include "executor/raster/tessellation_stage.h"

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

    uint32_t places[kMaxVertices];
    topology.find_corners(segment.first_primitive, segment.primitive_count, segment.strip_primitives, places);

    uint32_t found = 0;
    for (uint32_t i = 0; i < corner_count; ++i) {
      const uint32_t position = segment.strip_start + places[i];
      const uint32_t index = (stream.index_bytes != 0 ? index_at(stream, position) : position) + offset;

      // Whether an index is new cannot be predicted, so this has no branch: a candidate past the end is the new one.
      indices[found] = index;
      uint16_t& slot = recent[index & low_bits];
      const uint32_t candidate = std::min<uint32_t>(slot, found);
      const uint32_t chosen = indices[candidate] == index ? candidate : found;
      found += chosen == found;
      corners[i] = slot = static_cast<uint16_t>(chosen);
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

// Takes one segment from indices to triangles.
class SegmentRun {
 public:
  SegmentRun(const Segment& segment, Runtime& runtime, BatchOutput& output)
      : segment_(segment),
        draw_(*segment.draw),
        runtime_(runtime),
        topology_(draw_),
        list_(segment, topology_),
        sink_(draw_, output) {}

  void run() {
    draw_.tally_up(Tally::kVertexInvocations, list_.count);
    if (draw_.program->amplifies()) return amplify();

    std::byte* room = sink_.room_for_vertices(list_.count);
    prefetch_to_write(room, list_.count * size_t{draw_.program->vertex_layout.bytes()});
    shade_into(room, sink_);
    sink_.keep_vertices(list_.count);
  }

 private:
  void amplify() {
    VertexMemory shaded;
    shaded.reserve(align_up(list_.count, kLanes) * size_t{draw_.program->vertex_layout.bytes()});
    std::optional<GeometryStage> geometry;
    if (draw_.routines->geometry) geometry.emplace(draw_, runtime_, sink_);

    if (draw_.routines->control) {
      TessellationStage tessellation(draw_, runtime_, geometry ? &*geometry : nullptr, sink_);
      shade_into(shaded.data(), tessellation);
      tessellation.finish();
    } else {
      shade_into(shaded.data(), *geometry);
    }
    if (geometry) geometry->finish();
  }

  template <class Next>
  void shade_into(std::byte* shaded, Next& next) const {
    draw_.routines->vertex(&draw_, &runtime_, list_.indices, list_.instances, list_.count, shaded);

    const size_t vertex_bytes = draw_.program->vertex_layout.bytes();
    const uint32_t corner_count = topology_.corners();
    const bool is_strip = !topology_.is_list();
    const Vertex* vertices[kMaxPatchSize];
    for (uint32_t instance = 0; instance < segment_.instance_count; ++instance) {
      const uint16_t* corner = list_.corners;
      for (uint32_t i = segment_.first_primitive, end = i + segment_.primitive_count; i < end; ++i) {
        for (uint32_t k = 0; k < corner_count; ++k) vertices[k] = vertex_at(shaded, *corner++, vertex_bytes);
        next.add({{vertices, corner_count}, segment_.strip_id + i, is_strip && i != 0});
      }
      shaded += list_.per_instance * vertex_bytes;
    }
  }

  const Segment& segment_;
  const Draw& draw_;
  Runtime& runtime_;
  const Topology topology_;
  const VertexList list_;
  PrimitiveSink sink_;
};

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
  weight_ = 0;
}

void Batch::add(const Segment& segment) {
  segments_.push_back(segment);
  weight_ += segment.primitive_count * segment.instance_count * segment.draw->program->weight;
}

void Batch::process(Runtime& runtime) {
  output_.vertices.clear();
  output_.triangles.clear();
  output_.captured.clear();
  for (const Segment& segment : segments_) SegmentRun(segment, runtime, output_).run();
  sort_into_tiles();
}

// A counting sort, over only the tiles that the batch reaches.
void Batch::sort_into_tiles() {
  tiles_ = {INT32_MAX, INT32_MAX, -1, -1};
  if (output_.triangles.empty()) return;
  for (const Triangle& triangle : output_.triangles) tiles_ = tiles_.joined(tiles_of(triangle));

  // Counts go two places on, so that once summed and used as cursors, they end up as the starts.
  bin_starts_.assign(bin_of(tiles_.right, tiles_.bottom) + 3, 0);
  for (const Triangle& triangle : output_.triangles)
    for_each_tile(triangle, [&](int32_t x, int32_t y) { ++bin_starts_[bin_of(x, y) + 2]; });
  std::partial_sum(bin_starts_.begin(), bin_starts_.end(), bin_starts_.begin());

  binned_.resize(bin_starts_.back());
  for (const Triangle& triangle : output_.triangles) {
    for_each_tile(triangle, [&](int32_t x, int32_t y) { binned_[bin_starts_[bin_of(x, y) + 1]++] = &triangle; });
  }
}

}  // namespace reprise::executor
