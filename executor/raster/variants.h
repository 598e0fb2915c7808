// Draws run code that is generated for their state. A key holds all of the state that its routine is made from.
#pragma once

#include "executor/raster/draw.h"

namespace reprise::executor {

class RoutineOrder;

// How a shader before rasterization leaves its vertices.
struct OutputKey {
  VertexLayout layout;
  uint16_t is_last;
  uint16_t has_signed_depth;
};

struct VertexKey {
  VertexAttribute attributes[kMaxLocations];
  OutputKey output;
  uint32_t packs_instances;
};

struct StageKey {
  OutputKey output;
  uint32_t control_points;
  uint32_t has_third_coordinate;
};

struct TestsKey {
  bool writes() const;

  FragmentTests tests;
  uint8_t depth_format = VK_FORMAT_UNDEFINED;
  bool is_read_only = false;  // the tests are made, but their writes are left to a later repeat
};

struct CoverageKey {
  TestsKey early;
  uint8_t samples;
  uint8_t sample_mask;
  bool covers_whole_pixels;
  bool lists_quads;
};

struct FragmentKey {
  TestsKey late;
  ColorOutput output;
  uint8_t formats[kMaxColorAttachments];  // undefined where nothing is written
  uint8_t samples;
  bool shades_samples;
  bool counts_samples;
  bool smooths_lines;
};

void generate_vertex_routine(const Stage& stage, const VertexKey& key);
void generate_control_routine(const Stage& stage, const StageKey& key);
void generate_evaluation_routine(const Stage& stage, const StageKey& key);
void generate_geometry_routine(const Program& program, const StageKey& key);
void generate_coverage_routine(const CoverageKey& key);
void generate_fragment_routine(const Stage& stage, const FragmentKey& key);

// Whether a draw's instances are so small that they should share groups of vertices.
bool packs_instances(const Draw& draw);

// `found` is whole once the order has been filled. Throws Error if the state does not fit the program.
void order_draw_routines(RoutineOrder& order, const Draw& draw, DrawRoutines& found);

}  // namespace reprise::executor
