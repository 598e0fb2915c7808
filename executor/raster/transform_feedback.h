#pragma once

// The specification's "Transform Feedback". Batches run in any order, so each keeps what it has captured until all
// before it have been written.

#include "executor/raster/draw.h"

namespace reprise::executor {

struct CapturedPrimitives {
  struct Run {
    const Draw* draw;
    uint32_t stream;
    uint32_t primitives;
  };

  void add(const Draw& draw, uint32_t stream, Vertices vertices);
  void clear() {
    runs.clear();
    words.clear();
  }

  std::vector<Run> runs;
  std::vector<uint32_t> words;  // for each vertex, those of Shader::captured
};

struct TransformFeedback {
  struct Buffer {
    std::span<std::byte> bytes;
    uint64_t resumed_at = 0;
    uint64_t written = 0;
  };

  // A primitive is left out whole unless all the buffers of its stream have room for it.
  void write(const CapturedPrimitives& captured);

  Buffer buffers[kMaxStreams];
};

}  // namespace reprise::executor
