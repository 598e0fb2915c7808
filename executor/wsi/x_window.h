#pragma once

#include "executor/texture/surface.h"

namespace reprise::executor {

// A window of the program's, on the program's connection.
struct XWindow {
  // Waits for the server. Fails with VK_ERROR_SURFACE_LOST_KHR if the window is gone.
  VkExtent2D size() const;
  // Whether its pixels are four bytes: blue, green, red and one more.
  bool can_show_images() const;

  xcb_connection_t* connection;
  xcb_window_t id;
};

xcb_connection_t* connection_of(Display* display);
bool can_show_images(xcb_connection_t* connection, xcb_visualid_t visual);

// Shows images of one size: through memory that it shares with the server, or else through the connection.
class XPainter {
 public:
  XPainter(const XWindow& window, VkExtent2D size);
  ~XPainter();
  XPainter(const XPainter&) = delete;
  XPainter& operator=(const XPainter&) = delete;

  // The image may be changed once this returns.
  void show(const Surface& image);

 private:
  void share_memory(size_t bytes);
  void send(const Surface& image) const;

  const XWindow window_;
  uint8_t depth_;
  uint32_t context_;
  uint32_t segment_ = 0;
  std::byte* shared_ = nullptr;
};

}  // namespace reprise::executor
