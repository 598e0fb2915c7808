#pragma once

#include "executor/wsi/window_surface.h"

namespace reprise::executor {

struct XWindow final : WindowSurface {
  XWindow(xcb_connection_t* connection, xcb_window_t id) : connection(connection), id(id) {}

  std::optional<VkExtent2D> size() const override;
  bool can_show_images() const override;
  std::unique_ptr<Painter> make_painter(VkExtent2D size) const override;

  xcb_connection_t* connection;
  xcb_window_t id;
};

xcb_connection_t* connection_of(Display* display);
bool can_show_images(xcb_connection_t* connection, xcb_visualid_t visual);

}  // namespace reprise::executor
