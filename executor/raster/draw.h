#pragma once

#include "executor/raster/graphics_state.h"
#include "executor/raster/primitives.h"
#include "executor/shader/runtime.h"
#include "executor/shader/stage.h"
#include "executor/texture/surface.h"

namespace reprise::executor {

// The attachments of a subpass. Each has room for whole blocks of 4x4 pixels over all of the area and the layers.
struct Target {
  Surface colors[kMaxColorAttachments];
  Surface depth;
  Surface stencil;
  VkRect2D area = {};
  uint32_t layers = 1;
  uint32_t view_mask = 0;
  uint32_t samples = 0;  // 0 without attachments
};

// What a pipeline fixes.
struct Program {
  Stage vertex;
  Stage fragment;
  VertexAttribute attributes[kMaxLocations];
};

struct VertexStream {
  const std::byte* data = nullptr;
  uint32_t size = 0;
  uint32_t stride = 0;
};

struct VertexStreams {
  VertexStream bindings[kMaxVertexBindings];
};

struct IndexStream {
  const std::byte* data = nullptr;
  uint32_t count = 0;
  uint32_t index_bytes = 0;  // 0 for a draw without indices
};

// Shades `count` vertices. The arrays and the room at `shaded` are padded to whole groups of 16.
using VertexRoutine = void(const Draw* draw, Runtime* runtime, const uint32_t* indices, const uint32_t* instances,
                           uint32_t count, std::byte* shaded);
// Appends the quads of a triangle within one tile that pass the early tests, and returns the new end.
using CoverageRoutine = Quad*(const Draw* draw, const Triangle* triangle, int32_t tile_x, int32_t tile_y, Quad* end);
// Shades quads of one layer, and returns how many samples passed if its key asks. Three with no coverage must follow
// the last.
using FragmentRoutine = uint32_t(const Draw* draw, Runtime* runtime, const Quad* first, const Quad* end,
                                 uint32_t layer);

struct DrawRoutines {
  VertexLayout layout;
  uint32_t samples = 1;
  bool packs_instances = false;  // whether one group of vertices may hold several instances
  VertexRoutine* vertex = nullptr;
  CoverageRoutine* coverage = nullptr;  // null if primitives are discarded
  FragmentRoutine* fragment = nullptr;  // null if the early tests are all that there is to do
};

// From clip coordinates over w to subpixels and depth.
struct ViewportTransform {
  float scale[3];
  float offset[3];
  float lowest_depth;
  float highest_depth;
};

// One view of one draw. All that it points to lasts until it has been drawn.
struct Draw {
  const Program* program = nullptr;
  const GraphicsState* state = nullptr;
  const Resources* resources = nullptr;
  const VertexStreams* streams = nullptr;
  IndexStream indices;
  std::atomic<uint64_t>* passed_samples = nullptr;  // of an occlusion query

  uint32_t count = 0;  // of indices, or else of vertices
  uint32_t first = 0;
  uint32_t instance_count = 0;
  uint32_t first_instance = 0;
  uint32_t base_vertex = 0;  // the offset of the indices, or else `first`
  uint32_t draw_index = 0;

  // The renderer fills in the rest.
  const Target* target = nullptr;
  uint32_t view = 0;
  ViewportTransform viewport = {};
  DrawRoutines routines;
};

}  // namespace reprise::executor
