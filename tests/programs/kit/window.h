// A window of any of the four window systems, with its surface.
#pragma once

#include "tests/programs/kit/gpu.h"

namespace reprise::kit {

enum class WindowSystem { kXcb, kXlib, kWayland, kHeadless };

// What a Gpu needs to present there. For kHeadless, also has the quirk layer loaded, which implements it.
GpuOptions presenting_to(WindowSystem system);

class NativeWindow {
 public:
  static std::unique_ptr<NativeWindow> open(WindowSystem system, VkExtent2D extent);
  virtual ~NativeWindow() = default;

  // The caller destroys the surface, before the window.
  virtual VkSurfaceKHR create_surface(VkInstance instance) const = 0;

  // Returns when the window system has done it. Where the swapchain decides the size, there is nothing to do.
  virtual void resize(VkExtent2D /*extent*/) const {}
};

}  // namespace reprise::kit
