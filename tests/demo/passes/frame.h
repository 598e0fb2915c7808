// What every pass is told about the frame that it records.
#pragma once

#include <cstdint>
#include <vector>

#include "tests/demo/scene/scene.h"

namespace reprise::demo {

constexpr uint32_t kFramesInFlight = 2;

struct Frame {
  // Counts from 0.
  uint32_t index;
  // Which copy of the per-frame resources to use. The host has waited for the frame that used it last.
  uint32_t slot;

  // Where the frame's data is in the ring.
  uint32_t view_offset;
  uint32_t objects_offset;
  uint32_t inlay_offset;

  std::vector<Draw> draws;
};

}  // namespace reprise::demo
