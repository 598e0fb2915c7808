#pragma once

#include <memory>
#include <optional>

#include "executor/texture/surface.h"

namespace reprise::executor {

// Shows images of one size, whose pixels are four bytes: blue, green, red and one more. Like those of WindowSurface,
// its functions fail with VK_ERROR_SURFACE_LOST_KHR once the window is gone.
class Painter {
 public:
  static constexpr size_t kPixelBytes = 4;

  Painter() = default;
  Painter(const Painter&) = delete;
  virtual ~Painter() = default;

  // The image may be changed once this returns.
  virtual void show(const Surface& image) = 0;

 protected:
  static void pack_rows(const Surface& image, std::byte* packed);
};

// A window of the program's, on the program's connection. This class itself is a headless one.
struct WindowSurface {
  virtual ~WindowSurface() = default;

  // None if the swapchain decides it. It may wait for the server.
  virtual std::optional<VkExtent2D> size() const { return {}; }
  virtual bool can_show_images() const { return true; }
  virtual std::unique_ptr<Painter> make_painter(VkExtent2D /*size*/) const { return nullptr; }
};

}  // namespace reprise::executor
