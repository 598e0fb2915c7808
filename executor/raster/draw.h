#pragma once

#include "executor/raster/graphics_state.h"
#include "executor/raster/program.h"
#include "executor/raster/tally.h"
#include "executor/shader/runtime.h"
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

// One call of a tessellation or geometry shader.
struct StageWork {
  const Draw* draw;
  const uint32_t* primitive_ids;  // 16 of them
  uint32_t first;                 // of the invocations, which go through each primitive in turn
  uint32_t count;
  std::byte* inputs;  // a PrimitiveMemory for each primitive
  uint32_t input_bytes;
  std::byte* outputs;  // the same for a control shader, and otherwise vertices
  uint32_t output_bytes;
  const float* coordinates[2];  // for an evaluation shader, padded to whole groups of 16
  uint32_t* emitted;            // for a geometry shader: it stores how many vertices each lane has
};
using StageRoutine = void(const StageWork* work, Runtime* runtime);

// Appends the quads of a triangle within one tile that pass the early tests, and returns the new end.
using CoverageRoutine = Quad*(const Draw* draw, const Triangle* triangle, int32_t tile_x, int32_t tile_y, Quad* end);
// Shades quads of one layer, and returns how many samples passed if its key asks. Three with no coverage must follow
// the last.
using FragmentRoutine = uint32_t(const Draw* draw, Runtime* runtime, const Quad* first, const Quad* end,
                                 uint32_t layer);

struct DrawRoutines {
  uint32_t corners = 0;  // of the primitives that the last shader leaves
  uint32_t samples = 1;
  bool covers_whole_pixels = false;
  bool smooths_lines = false;
  bool packs_instances = false;  // whether one group of vertices may hold several instances
  VertexRoutine* vertex = nullptr;
  StageRoutine* control = nullptr;
  StageRoutine* evaluation = nullptr;
  StageRoutine* geometry = nullptr;
  CoverageRoutine* coverage = nullptr;  // null if primitives are discarded
  FragmentRoutine* fragment = nullptr;  // null if the early tests are all that there is to do
  // For a watched draw with a fixed footprint, once that is in the log: it leaves out the hidden fragments.
  CoverageRoutine* visible_coverage = nullptr;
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
  void tally_up(uint32_t counter, uint64_t amount) const {
    if (tally) tally->add(counter, amount);
  }

  const Program* program = nullptr;
  const GraphicsState* state = nullptr;
  const Resources* resources = nullptr;
  const VertexStreams* streams = nullptr;
  IndexStream indices;
  std::atomic<uint64_t>* passed_samples = nullptr;  // of an occlusion query
  Tally* tally = nullptr;                           // while another query is active

  uint32_t count = 0;  // of indices, or else of vertices
  uint32_t first = 0;
  uint32_t instance_count = 0;
  uint32_t first_instance = 0;
  uint32_t base_vertex = 0;  // the offset of the indices, or else `first`
  uint32_t draw_index = 0;

  // The renderer fills in the rest.
  const Target* target = nullptr;
  uint32_t view = 0;
  uint32_t viewport_index = 0;
  ViewportTransform viewport = {};
  const Draw* by_viewport = nullptr;  // a copy for each, if a shader chooses
  bool is_captured = false;           // by transform feedback
  double* stipple_counter = nullptr;
  const DrawRoutines* routines = nullptr;  // whose code may be missing until the draw is rendered
};

}  // namespace reprise::executor
