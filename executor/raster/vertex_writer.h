#pragma once

#include "executor/raster/variants.h"
#include "executor/shader/translate/translation.h"

namespace reprise::executor {

// Generates the stores of a shader's outputs, as they now are, to a Vertex for each lane. After the last shader that
// includes the viewport transform.
struct VertexWriter {
  // To one vertex after another.
  void write(jit::Value first) const;
  // `strip` is the byte that holds Vertex::stream.
  void write(jit::Value base, jit::Value offsets, jit::Value strip) const;

  const Translation& translation;
  const OutputKey& key;
  jit::Value draw;
};

}  // namespace reprise::executor
