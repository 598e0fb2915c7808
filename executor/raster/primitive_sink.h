#pragma once

#include <optional>

#include "executor/raster/setup.h"
#include "executor/raster/transform_feedback.h"
#include "executor/raster/vertex_store.h"

namespace reprise::executor {

// What is left of a batch once its shaders have run.
struct BatchOutput {
  VertexStore vertices;
  std::vector<Triangle> triangles;
  CapturedPrimitives captured;
};

// Takes a draw's primitives from its last shader: counts them, captures them, and sets them up.
class PrimitiveSink {
 public:
  PrimitiveSink(const Draw& draw, BatchOutput& output);

  // For vertices that are about to be shaded. `keep_vertices` ends their use, and keeps them if a triangle needs them.
  std::byte* room_for_vertices(size_t count);
  void keep_vertices(size_t count);

  void add(const Primitive& primitive, uint32_t stream = 0) {
    if (is_plain_) return setup_->add(primitive);
    add_with_extras(primitive, stream);
  }

 private:
  void add_with_extras(const Primitive& primitive, uint32_t stream);

  const Draw& draw_;
  BatchOutput& output_;
  const bool is_plain_;
  std::optional<Setup> setup_;  // for the latest viewport
  uint32_t viewport_ = 0;
  size_t triangles_before_ = 0;
};

}  // namespace reprise::executor
