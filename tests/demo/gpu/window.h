// An X11 window, through XCB.
#pragma once

#include <vulkan/vulkan.h>
#include <xcb/xcb.h>

#include <memory>

namespace reprise::demo {

class Window {
 public:
  // Throws when there is no display.
  explicit Window(VkExtent2D size);

  xcb_connection_t* connection() const { return connection_.get(); }
  xcb_window_t id() const { return id_; }

  // Takes the pending events, without blocking. True once the user has closed the window or the display is gone.
  bool close_requested();

 private:
  xcb_atom_t atom(const char* name) const;

  std::unique_ptr<xcb_connection_t, decltype(&xcb_disconnect)> connection_{nullptr, xcb_disconnect};
  xcb_window_t id_ = 0;
  xcb_atom_t delete_window_ = 0;
};

}  // namespace reprise::demo
