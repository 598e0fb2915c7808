#pragma once

#include "executor/raster/geometry_stage.h"

namespace reprise::executor {

// Takes patches through the control shader, the tessellator and the evaluation shader, in order.
class TessellationStage {
 public:
  // The primitives go to the geometry stage, or to the sink if that is null.
  TessellationStage(const Draw& draw, Runtime& runtime, GeometryStage* geometry, PrimitiveSink& sink);

  // The vertices need not outlast the call.
  void add(const Primitive& patch);
  void finish();

 private:
  void subdivide(const std::byte* controlled);
  void evaluate(const std::byte* controlled, const uint32_t& id);

  const Draw& draw_;
  const Program& program_;
  Runtime& runtime_;
  GeometryStage* geometry_;
  PrimitiveSink& sink_;
  TessellationMode mode_;

  GatheredPrimitives inputs_;
  std::vector<std::byte> controlled_;
  std::vector<std::byte> evaluation_inputs_;
  VertexMemory evaluated_;  // for the geometry stage

  // The latest patch, which the next one often repeats.
  TessellationLevels levels_;
  TessellatedPatch patch_;
  uint32_t points_ = 0;
};

}  // namespace reprise::executor
