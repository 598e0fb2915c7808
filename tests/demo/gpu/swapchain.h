// The window's swapchain, which follows the window's size. Its images are written by blits.
#pragma once

#include <vulkan/vulkan.h>

#include <vector>

#include "tests/demo/gpu/device.h"
#include "tests/demo/gpu/queue.h"

namespace reprise::demo {

struct SwapchainImage {
  uint32_t index;
  VkImage image;
  VkExtent2D extent;
  // The submit that writes the image signals this, and the present waits for it.
  VkSemaphore written;
};

class Swapchain {
 public:
  // `size` counts only where the surface leaves the choice to the program.
  Swapchain(const Device& device, VkSurfaceKHR surface, VkExtent2D size);

  // Blocks until there is an image, which may be written once `acquired` is signalled. After a resize it waits for the
  // device to be idle, so no other thread may be submitting.
  SwapchainImage acquire(VkSemaphore acquired);

  void present(const Queue& queue, const SwapchainImage& image);

 private:
  void create();

  const Device& device_;
  VkSurfaceKHR surface_;
  VkExtent2D extent_;
  bool stale_ = false;
  // One for each image: only the image's next acquire shows that a present is done with its semaphore.
  std::vector<Owned<VkSemaphore>> written_;
  Owned<VkSwapchainKHR> swapchain_;
  std::vector<VkImage> images_;
};

Owned<VkSemaphore> create_binary_semaphore(const Device& device, const std::string& name);

}  // namespace reprise::demo
