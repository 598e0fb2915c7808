// A primary command buffer in a pool of its own, so that any one thread can record it.
#pragma once

#include <vulkan/vulkan.h>

#include <string>

#include "tests/demo/gpu/barrier.h"
#include "tests/demo/gpu/device.h"
#include "tests/demo/gpu/wrapper.h"

namespace reprise::demo {

class Commands {
 public:
  Commands(const Device& device, uint32_t family, BarrierFault& fault, const std::string& name);

  VkCommandBuffer get() const { return buffer_; }

  // Discards the last recording, which must have finished executing.
  void begin();
  void end();

  REPRISE_WRAPPER void barrier(Barrier barrier) {
    fault_.apply(barrier);
    vkCmdPipelineBarrier2(buffer_, Dependency(barrier).get());
  }

  // The halves of a queue family ownership transfer: give the same barrier to both, and order them with a semaphore.
  // Within one family nothing is transferred, and acquire() records it as an ordinary barrier.
  REPRISE_WRAPPER void release(const Barrier& whole) {
    if (whole.handoff.from != whole.handoff.to) barrier(release_half(whole));
  }
  REPRISE_WRAPPER void acquire(const Barrier& whole) { barrier(acquire_half(whole)); }

 private:
  friend class Label;

  static Barrier release_half(Barrier barrier);
  static Barrier acquire_half(Barrier barrier);

  const Device& device_;
  BarrierFault& fault_;
  bool takes_labels_;
  Owned<VkCommandPool> pool_;
  VkCommandBuffer buffer_ = VK_NULL_HANDLE;
};

// A debug label around the commands that are recorded during its lifetime.
class Label {
 public:
  Label(const Commands& commands, const char* text);
  Label(const Label&) = delete;
  Label& operator=(const Label&) = delete;
  ~Label();

 private:
  const Commands& commands_;
};

}  // namespace reprise::demo
