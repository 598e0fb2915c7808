#include "replayer/output/window.h"

#include <xcb/xcb.h>

#include <algorithm>

namespace reprise::replayer {
namespace {

constexpr uint8_t kDepth = 24;

// XCB's replies and events come from malloc.
template <class T>
auto owned(T* reply) {
  return std::unique_ptr<T, decltype(&std::free)>(reply, std::free);
}

}  // namespace

void ReplayWindow::Disconnect::operator()(xcb_connection_t* connection) const {
  xcb_disconnect(connection);
}

ReplayWindow::ReplayWindow(std::string title) : title_(std::move(title)) {
  int screen_number = 0;
  connection_.reset(xcb_connect(nullptr, &screen_number));
  if (xcb_connection_has_error(connection_.get())) {
    throw Error("--window needs an X11 or Xwayland display, and there is none; set DISPLAY, or use --screenshots");
  }

  xcb_screen_iterator_t screens = xcb_setup_roots_iterator(xcb_get_setup(connection_.get()));
  for (; screen_number > 0; --screen_number) xcb_screen_next(&screens);
  screen_ = screens.data;
  if (screen_->root_depth != kDepth) throw Error("--window needs a display with 24-bit colour; use --screenshots");
}

uint32_t ReplayWindow::atom(std::string_view name) const {
  const auto cookie = xcb_intern_atom(connection_.get(), 0, static_cast<uint16_t>(name.size()), name.data());
  const auto reply = owned(xcb_intern_atom_reply(connection_.get(), cookie, nullptr));
  return reply ? reply->atom : 0;
}

void ReplayWindow::open(const Picture& first) {
  xcb_connection_t* connection = connection_.get();
  window_ = xcb_generate_id(connection);
  xcb_create_window(connection, kDepth, window_, screen_->root, 0, 0, static_cast<uint16_t>(first.width),
                    static_cast<uint16_t>(first.height), 0, XCB_WINDOW_CLASS_INPUT_OUTPUT, screen_->root_visual, 0,
                    nullptr);
  context_ = xcb_generate_id(connection);
  xcb_create_gc(connection, context_, window_, 0, nullptr);

  const auto title_size = static_cast<uint32_t>(title_.size());
  xcb_change_property(connection, XCB_PROP_MODE_REPLACE, window_, XCB_ATOM_WM_NAME, XCB_ATOM_STRING, 8, title_size,
                      title_.data());
  xcb_change_property(connection, XCB_PROP_MODE_REPLACE, window_, atom("_NET_WM_NAME"), atom("UTF8_STRING"), 8,
                      title_size, title_.data());
  delete_atom_ = atom("WM_DELETE_WINDOW");
  xcb_change_property(connection, XCB_PROP_MODE_REPLACE, window_, atom("WM_PROTOCOLS"), XCB_ATOM_ATOM, 32, 1,
                      &delete_atom_);
  xcb_map_window(connection, window_);
}

void ReplayWindow::show(const Picture& picture) {
  xcb_connection_t* connection = connection_.get();
  if (is_closed() || picture.rgb.empty()) return;
  if (window_ == 0) open(picture);
  if (size_[0] != picture.width || size_[1] != picture.height) {
    size_[0] = picture.width;
    size_[1] = picture.height;
    xcb_configure_window(connection, window_, XCB_CONFIG_WINDOW_WIDTH | XCB_CONFIG_WINDOW_HEIGHT, size_);
  }

  std::vector<uint32_t> pixels(picture.rgb.size() / 3);
  for (size_t i = 0; i < pixels.size(); ++i) {
    pixels[i] = picture.rgb[3 * i] << 16 | picture.rgb[3 * i + 1] << 8 | picture.rgb[3 * i + 2];
  }

  // A request has a largest size, which counts in pixels here.
  const uint32_t most_rows = std::max(1U, (xcb_get_maximum_request_length(connection) - 64) / picture.width);
  for (uint32_t row = 0; row < picture.height; row += most_rows) {
    const uint32_t rows = std::min(most_rows, picture.height - row);
    xcb_put_image(connection, XCB_IMAGE_FORMAT_Z_PIXMAP, window_, context_, static_cast<uint16_t>(picture.width),
                  static_cast<uint16_t>(rows), 0, static_cast<int16_t>(row), 0, kDepth,
                  rows * picture.width * sizeof(uint32_t),
                  reinterpret_cast<const uint8_t*>(&pixels[size_t{row} * picture.width]));
  }
  xcb_flush(connection);
}

bool ReplayWindow::is_closed() {
  while (const auto event = owned(xcb_poll_for_event(connection_.get()))) {
    const auto* message = reinterpret_cast<const xcb_client_message_event_t*>(event.get());
    is_closed_ |= (event->response_type & 0x7f) == XCB_CLIENT_MESSAGE && message->data.data32[0] == delete_atom_;
  }
  return is_closed_ || xcb_connection_has_error(connection_.get()) != 0;
}

}  // namespace reprise::replayer
