// Transfer queue: copies the frame's inlay texture from the ring into an image, and hands that to the graphics queue.
#pragma once

#include <vector>

#include "tests/demo/gpu/commands.h"
#include "tests/demo/gpu/image.h"
#include "tests/demo/gpu/ring.h"
#include "tests/demo/passes/frame.h"

namespace reprise::demo {

class StreamPass {
 public:
  StreamPass(const Device& device, const Ring& ring);

  const Image& inlay(uint32_t slot) const { return inlays_.at(slot); }

  void record(Commands& commands, const Frame& frame) const;

  // The graphics queue acquires with this before it samples the inlay.
  Barrier handoff(const Frame& frame) const;

 private:
  const Ring& ring_;
  QueueFamilies families_;
  std::vector<Image> inlays_;
};

}  // namespace reprise::demo
