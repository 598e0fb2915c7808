#pragma once

#include "executor/raster/primitives.h"
#include "executor/raster/tessellator.h"
#include "executor/shader/stage.h"

namespace reprise::executor {

// Takes the words that one shader has written to where the next one reads them.
struct Link {
  struct Word {
    uint32_t from;
    uint32_t to;
    uint32_t vertices;  // that have it
    uint32_t from_stride;
    uint32_t to_stride;
  };

  // The words of one vertex. Those of a patch go with its first.
  void copy(const void* from, void* to, uint32_t vertex) const;

  std::vector<Word> words;
};

// The shaders of a pipeline, and how they fit together.
struct Program {
  // Fills in all but the stages. Throws Error if they do not make a pipeline.
  void link();

  std::array<const Stage*, 4> before_rasterization() const { return {&vertex, &control, &evaluation, &geometry}; }
  const Stage& last_before_rasterization() const {
    return geometry.shader ? geometry : evaluation.shader ? evaluation : vertex;
  }
  bool amplifies() const { return geometry.shader || evaluation.shader; }

  Stage vertex;
  Stage control;
  Stage evaluation;
  Stage geometry;
  Stage fragment;

  // Of the vertices that come from the vertex shader, from the evaluation shader, and from the last.
  VertexLayout vertex_layout;
  VertexLayout evaluation_layout;
  VertexLayout layout;
  bool chooses_viewports = false;
  // How many plain triangles one of its primitives counts for.
  uint32_t weight = 1;

  TessellationMode tessellation;
  uint32_t control_points = 0;  // that the control shader puts out
  Link to_control;
  Link to_levels;
  Link to_evaluation;

  uint32_t geometry_invocations = 1;
  uint32_t geometry_vertices = 0;  // the most that one invocation emits
  uint32_t geometry_corners = 0;   // of each primitive that it emits
  Link to_geometry;
};

}  // namespace reprise::executor
