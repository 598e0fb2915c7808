// A window with a swapchain, on which each frame shows one triangle.
#pragma once

#include "tests/programs/kit/graphics.h"
#include "tests/programs/kit/window.h"

namespace reprise::kit {

// The colour of the triangle in a frame, counted from 1.
constexpr Color frame_color(int frame) {
  return {static_cast<uint8_t>(20 * frame), static_cast<uint8_t>(255 - 20 * frame), 128};
}

class Screen {
 public:
  static constexpr VkExtent2D kFirstExtent{96, 64};

  // `edit` has the last word on every swapchain.
  Screen(const Gpu& gpu, WindowSystem system, std::function<void(VkSwapchainCreateInfoKHR&)> edit = {});
  ~Screen();

  // Draws and presents the next frame, replacing the swapchain if it is stale.
  void show_frame();
  void show_frames(int count);

  // The first half of show_frame: acquires an image, rewrites the mapped vertices, draws and waits.
  struct Drawn {
    VkSwapchainKHR swapchain;
    uint32_t image;
    VkSemaphore ready;
  };
  Drawn draw_frame();

  // From now on an image that has been shown is drawn over, and not cleared.
  void keep_earlier_frames() { keeps_frames_ = true; }

  void resize(VkExtent2D extent);

  VkSwapchainKHR swapchain() const { return swapchain_; }
  // Holds the triangle of the last frame drawn.
  VkBuffer vertices() const { return vertices_; }

 private:
  struct Target {
    VkImage image;
    Owned<VkImageView> view;
    Owned<VkSemaphore> ready;
    bool has_frame = false;
  };

  void replace_swapchain();
  uint32_t acquire();

  const Gpu& gpu_;
  std::function<void(VkSwapchainCreateInfoKHR&)> edit_;
  VkExtent2D extent_ = kFirstExtent;
  std::unique_ptr<NativeWindow> window_;
  VkSurfaceKHR surface_;
  Owned<VkSwapchainKHR> swapchain_;
  std::vector<Target> targets_;
  Owned<VkSemaphore> acquired_;
  Owned<VkPipeline> pipeline_;
  Buffer vertices_;
  int frame_ = 0;
  bool keeps_frames_ = false;
};

}  // namespace reprise::kit
