#pragma once

#include "executor/raster/batch.h"

namespace reprise::executor {

// Part of an attachment, to be filled as each tile is started, while it is in the cache.
struct Clear {
  Surface layers;
  Box box;
  TexelBytes texel;
};

// Does the clears, and then draws the triangles, within one tile. x and y count tiles.
void render_tile(int32_t x, int32_t y, std::span<const Clear> clears, std::span<const Batch> batches, Runtime& runtime);

}  // namespace reprise::executor
