// Draws run code that is generated for their state. A key holds all of the state that its routine is made from.
#pragma once

#include "executor/raster/draw.h"

namespace reprise::executor {

struct VertexKey {
  VertexAttribute attributes[kMaxLocations];
  VertexLayout layout;
  uint32_t packs_instances;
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
  bool lists_quads;
};

struct FragmentKey {
  TestsKey late;
  ColorOutput output;
  uint8_t formats[kMaxColorAttachments];  // undefined where nothing is written
  uint8_t samples;
  bool shades_samples;
  bool counts_samples;
};

void generate_vertex_routine(const Stage& stage, const VertexKey& key);
void generate_coverage_routine(const CoverageKey& key);
void generate_fragment_routine(const Stage& stage, const FragmentKey& key);

// Whether a draw's instances are so small that they should share groups of vertices.
bool packs_instances(const Draw& draw);

// Compiles what has not been seen before.
DrawRoutines find_draw_routines(Routines& routines, const Draw& draw);

}  // namespace reprise::executor
