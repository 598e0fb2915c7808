#pragma once

#include "executor/queues/queue.h"

namespace reprise::executor {

// These two are at 1 when they are signalled.
struct Fence : Timeline {
  explicit Fence(const VkFenceCreateInfo& info) { value = info.flags & VK_FENCE_CREATE_SIGNALED_BIT; }
};

struct Event : Timeline {
  explicit Event(const VkEventCreateInfo&) {}
};

// A binary semaphore counts its signals, and each wait is for the latest that was submitted before it.
struct Semaphore : Timeline {
 public:
  explicit Semaphore(const VkSemaphoreCreateInfo& info);

  // The values for operations that are being submitted. `given` is ignored for a binary semaphore.
  uint64_t value_to_signal(uint64_t given) { return is_timeline_ ? given : ++signals_; }
  uint64_t value_to_wait_for(uint64_t given) {
    return is_timeline_ ? given : waited_ = std::max(signals_.load(), waited_ + 1);
  }

 private:
  bool is_timeline_ = false;
  std::atomic<uint64_t> signals_ = 0;
  std::atomic<uint64_t> waited_ = 0;
};

TimelinePoint point_to_signal(VkSemaphore semaphore, uint64_t value = 0);
TimelinePoint point_to_wait_for(VkSemaphore semaphore, uint64_t value = 0);

}  // namespace reprise::executor
