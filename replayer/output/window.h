#pragma once

#include <string_view>

#include "replayer/output/picture.h"

struct xcb_screen_t;

namespace reprise::replayer {

// Shows pictures on an X11 display. It takes no part in the replay, so nothing that happens to it can change a frame.
class ReplayWindow {
 public:
  // Throws Error when there is no display.
  explicit ReplayWindow(std::string title);

  // The window appears with the first picture, and takes the size of each.
  void show(const Picture& picture);
  // Whether the user has closed it.
  bool is_closed();

 private:
  struct Disconnect {
    void operator()(xcb_connection_t* connection) const;
  };

  void open(const Picture& first);
  uint32_t atom(std::string_view name) const;

  std::string title_;
  std::unique_ptr<xcb_connection_t, Disconnect> connection_;
  const xcb_screen_t* screen_ = nullptr;
  uint32_t window_ = 0;
  uint32_t context_ = 0;
  uint32_t delete_atom_ = 0;
  uint32_t size_[2] = {};
  bool is_closed_ = false;
};

}  // namespace reprise::replayer
