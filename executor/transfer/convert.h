// Transfers that compute their texels, with the routines that shaders use.
#pragma once

#include "executor/queues/workers.h"
#include "executor/texture/surface.h"

namespace reprise::executor {

struct Blit {
  void run(const Crew& crew) const;

  // Whole levels, with a slice for each layer. Depths are used only between 3D images.
  Surface from;
  Surface to;
  std::array<VkOffset3D, 2> from_corners;
  std::array<VkOffset3D, 2> to_corners;
  bool is_volume;
  bool is_linear;
};

// Integers, and all where `averages` is false, take sample 0.
void resolve(const Crew& crew, const Surface& from, const Surface& to, bool averages);

}  // namespace reprise::executor
