// A swapchain of three images on a headless surface.
#pragma once

#include "tests/sync/scenario/scenario.h"

namespace reprise::sync {

// An acquired image, in the layout UNDEFINED and named "screen".
struct Frame {
  uint32_t index = 0;
  Image image;
  VkSemaphore acquired = VK_NULL_HANDLE;
  VkSemaphore rendered = VK_NULL_HANDLE;  // the image's own
};

class Screen {
 public:
  static constexpr uint32_t kImageCount = 3;

  // The scenario must have been made for Output::kSwapchain.
  explicit Screen(Scenario& scenario);

  // With a new semaphore, unless it is given one.
  Frame acquire(VkSemaphore acquired = VK_NULL_HANDLE);
  // On the first graphics queue. The semaphore may be null.
  void present(const Frame& frame, VkSemaphore wait) const;

 private:
  Scenario& scenario_;
  VkSwapchainKHR swapchain_ = VK_NULL_HANDLE;
  std::vector<Frame> frames_;
};

}  // namespace reprise::sync
