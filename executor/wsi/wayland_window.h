#pragma once

#include "executor/wsi/window_surface.h"

namespace reprise::executor {

struct WaylandWindow final : WindowSurface {
  WaylandWindow(wl_display* display, wl_surface* surface) : display(display), surface(surface) {}

  std::unique_ptr<Painter> make_painter(VkExtent2D size) const override;

  wl_display* display;
  wl_surface* surface;
};

}  // namespace reprise::executor
