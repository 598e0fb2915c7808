#pragma once

#include "viewer/gpu/renderer.h"

namespace reprise::viewer {

// Puts frames on the device's surface.
class Swapchain {
 public:
  explicit Swapchain(const Device& device);
  ~Swapchain();

  // Returns false if the window has changed meanwhile, so that the frame must be drawn again.
  bool present(const ImDrawData& data);

 private:
  struct Target {
    VkFramebuffer framebuffer;
    VkSemaphore drawn;
  };

  void remake(VkExtent2D wanted);
  VkSemaphore make_semaphore();

  const Device& device_;
  const VkSurfaceFormatKHR format_;
  Renderer renderer_;
  VkSwapchainKHR swapchain_{};  // null when it is out of date
  VkExtent2D extent_{};
  VkSemaphore acquired_{};
  std::vector<Target> targets_;
  Cleanup cleanup_;
};

}  // namespace reprise::viewer
