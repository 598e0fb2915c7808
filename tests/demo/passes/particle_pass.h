// Compute queue: moves the embers one step, and hands the graphics queue a sprite for each.
#pragma once

#include <vector>

#include "tests/demo/gpu/buffer.h"
#include "tests/demo/gpu/commands.h"
#include "tests/demo/gpu/pipeline.h"
#include "tests/demo/passes/frame.h"

namespace reprise::demo {

constexpr uint32_t kParticleCount = 1536;

class ParticlePass {
 public:
  explicit ParticlePass(const Device& device);

  VkBuffer sprites(uint32_t slot) const { return sprites_.at(slot).get(); }

  void record(Commands& commands, const Frame& frame) const;

  // The graphics queue acquires with this before it draws the sprites.
  Barrier handoff(const Frame& frame) const;

 private:
  QueueFamilies families_;
  // Carried from frame to frame, and never seen by another queue.
  Buffer particles_;
  std::vector<Buffer> sprites_;
  Bindings bindings_;
  Pipeline pipeline_;
};

}  // namespace reprise::demo
