#include "executor/raster/tile.h"

#include "executor/raster/prefetch.h"

namespace reprise::executor {
namespace {

// Collects the quads of one draw and layer, so that small triangles still fill the shader's lanes.
class QuadList {
 public:
  QuadList(int32_t x, int32_t y, Runtime& runtime) : x_(x), y_(y), runtime_(runtime) {}

  void add(const Triangle& triangle) {
    if (triangle.draw != draw_ || triangle.layer != layer_ || end_ > quads_ + kEnough) {
      shade();
      draw_ = triangle.draw;
      layer_ = triangle.layer;
    }
    const DrawRoutines& routines = *draw_->routines;
    const bool is_logged = routines.visible_coverage && runtime_.has_logged_fragments;
    end_ = (is_logged ? routines.visible_coverage : routines.coverage)(draw_, &triangle, x_, y_, end_);
  }

  void shade() {
    if (end_ == quads_) return;

    std::fill_n(end_, kPadding, Quad{end_[-1].triangle, end_[-1].position, 0});
    const uint32_t passed = draw_->routines->fragment(draw_, &runtime_, quads_, end_, layer_);
    if (draw_->passed_samples) draw_->passed_samples->fetch_add(passed, std::memory_order_relaxed);
    if (draw_->tally) draw_->tally_up(Tally::kFragmentInvocations, count_pixels());
    if (draw_->routines->visible_coverage) runtime_.has_logged_fragments = !runtime_.log.follows_texels();
    end_ = quads_;
  }

 private:
  uint64_t count_pixels() const {
    uint64_t pixels = 0;
    for (const Quad* quad = quads_; quad != end_; ++quad) {
      const uint32_t halved = quad->coverage | quad->coverage >> 8;
      pixels += std::popcount((halved | halved >> 4) & 0xf);
    }
    return pixels;
  }

  static constexpr size_t kEnough = 128;
  static constexpr size_t kPadding = 3;

  const int32_t x_;
  const int32_t y_;
  Runtime& runtime_;
  const Draw* draw_ = nullptr;
  uint32_t layer_ = 0;
  Quad quads_[kEnough + kTileSize * kTileSize / 4 + kPadding];
  Quad* end_ = quads_;
};

}  // namespace

void render_tile(int32_t x, int32_t y, std::span<const Clear> clears, std::span<const Batch> batches,
                 Runtime& runtime) {
  constexpr size_t kAhead = 2;
  for (const Batch& batch : batches) {
    const std::span<const Triangle* const> triangles = batch.triangles_in(x, y);
    for (size_t i = 0; i < kAhead && i < triangles.size(); ++i) prefetch_to_read(triangles[i], sizeof(Triangle));
  }

  const Box tile = Box::of({{x * kTileSize, y * kTileSize}, {kTileSize, kTileSize}});
  for (const Clear& clear : clears) {
    const Box box = clear.box.within(tile);
    if (box.is_empty()) continue;
    fill(clear.layers.part({box.left, box.top, 0}, {box.extent().width, box.extent().height, UINT32_MAX}), clear.texel);
  }

  QuadList quads(tile.left, tile.top, runtime);
  for (const Batch& batch : batches) {
    const std::span<const Triangle* const> triangles = batch.triangles_in(x, y);
    for (size_t i = 0; i < triangles.size(); ++i) {
      prefetch_to_read(triangles[std::min(i + kAhead, triangles.size() - 1)], sizeof(Triangle));
      // The fragment shader reads what follows a vertex.
      for (const Vertex* vertex : triangles[i]->vertices) prefetch_to_read(vertex + 1, sizeof(Row));
      quads.add(*triangles[i]);
    }
  }
  quads.shade();
}

}  // namespace reprise::executor
