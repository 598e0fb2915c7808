#pragma once

#include "executor/raster/primitive_sink.h"

namespace reprise::executor {

// Some primitives of one strip, in one or more instances.
struct Segment {
  const Draw* draw;
  uint32_t strip_start;
  uint32_t strip_primitives;
  uint32_t strip_id;  // the PrimitiveId of the strip's first
  uint32_t first_primitive;
  uint32_t primitive_count;
  uint32_t first_instance;
  uint32_t instance_count;
};

// Consecutive primitives, which one thread takes from indices to triangles sorted by tile. Where a batch ends depends
// only on the draws. It keeps its memory from use to use.
class alignas(kCacheLine) Batch {
 public:
  static constexpr uint32_t kMaxPrimitives = 512;

  void clear();
  // For primitives of this draw.
  uint32_t room(const Draw& draw) const { return (kMaxPrimitives - weight_) / draw.program->weight; }
  // There must be room.
  void add(const Segment& segment);

  void process(Runtime& runtime);
  const CapturedPrimitives& captured() const { return output_.captured; }

  // In the order in which they were drawn. x and y count tiles.
  std::span<const Triangle* const> triangles_in(int32_t x, int32_t y) const {
    if (x < tiles_.left || x > tiles_.right || y < tiles_.top || y > tiles_.bottom) return {};
    const uint32_t* start = &bin_starts_[bin_of(x, y)];
    return {binned_.data() + start[0], binned_.data() + start[1]};
  }
  // Holds every tile that has a triangle.
  const Box& tiles() const { return tiles_; }

 private:
  size_t bin_of(int32_t x, int32_t y) const {
    return (y - tiles_.top) * (tiles_.right - tiles_.left + 1) + (x - tiles_.left);
  }
  void sort_into_tiles();

  std::vector<Segment> segments_;
  uint32_t weight_ = 0;
  BatchOutput output_;

  Box tiles_ = {};
  std::vector<uint32_t> bin_starts_;
  std::vector<const Triangle*> binned_;
};

}  // namespace reprise::executor
