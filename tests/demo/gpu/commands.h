// A primary command buffer in a pool of its own, so that any one thread can record it.
#pragma once

#include <vulkan/vulkan.h>

#include <string>

#include "tests/demo/gpu/barrier.h"
#include "tests/demo/gpu/device.h"

namespace reprise::demo {

class Commands {
 public:
  Commands(const Device& device, uint32_t family, BarrierFault& fault, const std::string& name);

  VkCommandBuffer get() const { return buffer_; }

  // Discards the last recording, which must have finished executing.
  void begin();
  void end();

  void barrier(Barrier barrier);

  // The halves of a queue family ownership transfer: give the same barrier to both, and order them with a semaphore.
  // Within one family nothing is transferred, and acquire() records it as an ordinary barrier.
  void release(Barrier barrier);
  void acquire(Barrier barrier);

 private:
  friend class Label;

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
