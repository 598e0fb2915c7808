// A window to present to, on the user's X display or on an Xvfb.
#pragma once

#include <memory>

#include "tests/executor/harness/gpu.h"

namespace reprise::executor_tests {

enum class XLibrary { kXcb, kXlib };

// It must outlive its surfaces.
class XWindow {
 public:
  explicit XWindow(VkExtent2D size);
  ~XWindow();

  VkSurfaceKHR surface(Gpu& gpu, XLibrary library) const;
  void resize(VkExtent2D size);

  // What the server shows in it now.
  Picture picture() const;

 private:
  // Xlib's header is kept out of this one, since its macros collide with GoogleTest's names.
  struct Connections;
  std::unique_ptr<Connections> connections_;
  VkExtent2D size_;
};

}  // namespace reprise::executor_tests
