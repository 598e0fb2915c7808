// A queue with a timeline semaphore that counts its finished submissions.
#pragma once

#include <vulkan/vulkan.h>

#include <string>
#include <vector>

#include "tests/demo/gpu/device.h"

namespace reprise::demo {

// A value of a timeline semaphore, or a binary semaphore.
struct SemaphorePoint {
  VkSemaphore semaphore;
  uint64_t value = 0;
  // The default also orders queue family ownership transfers, which happen in no particular stage.
  VkPipelineStageFlags2 stages = VK_PIPELINE_STAGE_2_ALL_COMMANDS_BIT;
};

struct Batch {
  std::vector<SemaphorePoint> waits;
  VkCommandBuffer commands;
  std::vector<SemaphorePoint> signals;
};

// Queues of one family share their VkQueue, so all of them are used from one thread.
class Queue {
 public:
  Queue(const Device& device, uint32_t family, const std::string& name);

  VkQueue get() const { return queue_; }
  uint32_t family() const { return family_; }

  // Returns the point that the timeline reaches when all the batches are done.
  SemaphorePoint submit(const std::string& label, std::vector<Batch> batches, VkFence fence = VK_NULL_HANDLE);

  // Blocks until everything that was submitted through this object is done.
  void wait() const;

 private:
  const Device& device_;
  uint32_t family_;
  VkQueue queue_ = VK_NULL_HANDLE;
  Owned<VkSemaphore> timeline_;
  uint64_t submitted_ = 0;
};

}  // namespace reprise::demo
