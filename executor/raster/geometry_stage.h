#pragma once

#include "executor/raster/primitive_sink.h"

namespace reprise::executor {

// Gathers primitives for a shader that takes them whole, each in a PrimitiveMemory.
class GatheredPrimitives {
 public:
  GatheredPrimitives(const Draw& draw, const Stage& stage, const Link& link);

  // There is room for 16.
  void add(const Primitive& primitive);
  uint32_t count() const { return count_; }
  // Its outputs are left to the caller. The next `add` starts anew.
  StageWork take();

 private:
  const Draw& draw_;
  const Link& link_;
  const uint32_t bytes_;
  std::vector<std::byte> memory_;
  uint32_t ids_[kLanes] = {};
  uint32_t count_ = 0;
};

// Runs the geometry shader on primitives, and passes on those that it emits, in order.
class GeometryStage {
 public:
  GeometryStage(const Draw& draw, Runtime& runtime, PrimitiveSink& sink);

  // The vertices need not outlast the call.
  void add(const Primitive& primitive);
  void finish();

 private:
  void assemble(const std::byte* emitted, uint32_t count);

  const Draw& draw_;
  const Program& program_;
  Runtime& runtime_;
  PrimitiveSink& sink_;
  GatheredPrimitives inputs_;
  VertexMemory emitted_;
};

}  // namespace reprise::executor
