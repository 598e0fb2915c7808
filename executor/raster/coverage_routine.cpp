// Generates the rasterizer's inner loops.
//
// A triangle's box within the tile is walked in regions of 16x16 pixels. One vector test finds which of a region's 16
// blocks the triangle may touch, and one more for each of those finds its covered samples, which take the early tests.
//
// An edge function counts subpixels, but from pixel to pixel it changes by a multiple of 256, so its low 8 bits never
// decide a sign and are dropped. What is left changes by less than 2^30 across a tile. So its value at the corner can
// be clamped to that, and all the rest is exact in 32 bits.
#include "executor/jit/control.h"
#include "executor/jit/lanes.h"
#include "executor/jit/memory.h"
#include "executor/raster/fragment_tests.h"

namespace reprise::executor {
namespace {

using namespace jit;

constexpr int kBlockSize = 4;
constexpr int kRegionSize = 16;

class CoverageGenerator {
 public:
  explicit CoverageGenerator(const CoverageKey& key) : key_(key) {}

  void generate() {
    const Values parameters =
        begin_routine(Kind::kPointer, {Kind::kPointer, Kind::kPointer, Kind::kInt32, Kind::kInt32, Kind::kPointer});
    draw_ = parameters[0];
    triangle_ = parameters[1];
    end_ = Variable(parameters[4]);
    const auto side = [&](int16_t Triangle::*which) { return convert_signed(Kind::kInt32, field(triangle_, which)); };
    left_ = max(side(&Triangle::left), parameters[2]);
    top_ = max(side(&Triangle::top), parameters[3]);
    right_ = min(side(&Triangle::right), parameters[2] + (kTileSize - 1));
    bottom_ = min(side(&Triangle::bottom), parameters[3] + (kTileSize - 1));
    corner_x_ = left_ & -kBlockSize;
    corner_y_ = top_ & -kBlockSize;
    for (int i = 0; i < 3; ++i) edges_[i] = set_up_edge(i);

    repeat((bottom_ - corner_y_) / kRegionSize + 1, [&](Value row) {
      repeat((right_ - corner_x_) / kRegionSize + 1,
             [&](Value column) { cover_region(column * kRegionSize, row * kRegionSize); });
    });
    end_routine(end_.get());
  }

 private:
  struct Edge {
    Value a;
    Value b;
    Values at_corner;     // for each sample of the first pixel
    Value best_in_block;  // the most that it is in the first block
    Value across_block;   // how it changes from a block's first pixel to each lane's
  };

  Edge set_up_edge(int index) const {
    constexpr int kFar = 1 << 30;
    Edge edge{field(triangle_, &Triangle::edge_a, index), field(triangle_, &Triangle::edge_b, index)};
    const auto wide = [](Value value) { return convert_signed(Kind::kInt64, value); };
    for (uint32_t sample = 0; sample < key_.samples; ++sample) {
      const SampleLocation location = sample_location(key_.covers_whole_pixels ? 1 : key_.samples, sample);
      const Value exact = field(triangle_, &Triangle::edge_c, index) +
                          wide(edge.a) * wide(corner_x_ * kSubpixels + location.x) +
                          wide(edge.b) * wide(corner_y_ * kSubpixels + location.y);
      edge.at_corner.push_back(
          convert_signed(Kind::kInt32, clamp(shift_right_signed(exact, kSubpixelBits), -kFar, kFar)));
      edge.best_in_block = sample == 0 ? edge.at_corner[0] : max(edge.best_in_block, edge.at_corner.back());
    }
    edge.best_in_block = edge.best_in_block + (max(edge.a, 0) + max(edge.b, 0)) * (kBlockSize - 1);
    edge.across_block = edge.a * lane_x_ + edge.b * lane_y_;
    return edge;
  }

  // Here and below, x and y count from the corner.
  void cover_region(Value x, Value y) const {
    // Negative where any term is.
    Value signs = (right_ - corner_x_ - x - lane_x_ * kBlockSize) | (bottom_ - corner_y_ - y - lane_y_ * kBlockSize);
    for (const Edge& edge : edges_)
      signs = signs | (edge.best_in_block + edge.a * x + edge.b * y + edge.across_block * kBlockSize);

    for_each_bit(mask_of(signs >= 0), [&](Value block) {
      cover_block(x + Pixels::x_in_block(block) * kBlockSize, y + Pixels::y_in_block(block) * kBlockSize);
    });
  }

  void cover_block(Value x, Value y) const {
    const Value block_x = corner_x_ + x;
    const Value block_y = corner_y_ + y;
    const Value pixel_x = block_x + lane_x_;
    const Value pixel_y = block_y + lane_y_;
    const Value box_signs = (pixel_x - left_) | (right_ - pixel_x) | (pixel_y - top_) | (bottom_ - pixel_y);
    const Pixels pixels = Pixels::block(block_x, block_y, field(triangle_, &Triangle::layer));

    Values masks;
    for (uint32_t sample = 0; sample < key_.samples; ++sample) {
      if ((key_.sample_mask >> sample & 1) == 0) {
        masks.emplace_back(0);
        continue;
      }
      Value signs = box_signs;
      for (const Edge& edge : edges_)
        signs = signs | (edge.at_corner[sample] + edge.a * x + edge.b * y + edge.across_block);
      const Value is_back_facing = field(triangle_, &Triangle::is_back_facing) != 0;
      masks.push_back(mask_of(test_samples(
          key_.early, draw_, {pixels, sample, signs >= 0, is_back_facing, depth_at(pixel_x, pixel_y, sample)})));
    }
    if (key_.lists_quads) list_quads(block_x | block_y << 16, masks);
  }

  Value depth_at(Value pixel_x, Value pixel_y, uint32_t sample) const {
    const SampleLocation location = sample_location(key_.samples, sample);
    const auto depth = [&](Row Triangle::*row) {
      return load_fixed(Kind::kFloat, address_of(triangle_, row) + kDepth * 4);
    };
    return evaluate_plane(depth(&Triangle::at_origin), depth(&Triangle::per_subpixel_x),
                          depth(&Triangle::per_subpixel_y),
                          to_float(pixel_x * kSubpixels + (location.x - field(triangle_, &Triangle::origin_x))),
                          to_float(pixel_y * kSubpixels + (location.y - field(triangle_, &Triangle::origin_y))));
  }

  // Each quad is written, and the end moves past it only if it has coverage, which costs no branch.
  void list_quads(Value position, const Values& masks) const {
    Value end = end_.get();
    for (int lane = 0; lane < kLanes; lane += 4) {
      Value coverage = 0;
      for (uint32_t sample = 0; sample < masks.size(); ++sample)
        coverage = coverage | (masks[sample] >> lane & 0xf) << 4 * sample;

      store(address_of(end, &Quad::triangle), triangle_);
      store(address_of(end, &Quad::position), position + (Pixels::x_in_block(lane) | Pixels::y_in_block(lane) << 16));
      store(address_of(end, &Quad::coverage), coverage);
      end = end + convert_unsigned(Kind::kInt32, coverage != 0) * uint32_t{sizeof(Quad)};
    }
    end_.set(end);
  }

  const CoverageKey& key_;
  const Value lane_x_ = per_lane(Pixels::x_in_block<int>);
  const Value lane_y_ = per_lane(Pixels::y_in_block<int>);
  Value draw_;
  Value triangle_;
  Variable end_;
  // The triangle's box within the tile, and the first pixel of the block that it starts in.
  Value left_, top_, right_, bottom_;
  Value corner_x_, corner_y_;
  Edge edges_[3];
};

}  // namespace

void generate_coverage_routine(const CoverageKey& key) {
  CoverageGenerator(key).generate();
}

}  // namespace reprise::executor
