#include "tests/demo/gpu/window.h"

#include <cstdlib>
#include <cstring>
#include <stdexcept>
#include <string_view>

namespace reprise::demo {
namespace {

constexpr std::string_view kTitle = "Reprise demo";

// XCB hands out replies and events that the caller frees.
template <typename Reply>
auto adopt(Reply* reply) {
  return std::unique_ptr<Reply, decltype(&std::free)>(reply, std::free);
}

}  // namespace

Window::Window(VkExtent2D size) {
  int screen_number = 0;
  connection_.reset(xcb_connect(nullptr, &screen_number));
  if (xcb_connection_has_error(connection()) != 0) {
    throw std::runtime_error("cannot open the X display; set DISPLAY, or pass --offscreen");
  }

  xcb_screen_iterator_t screens = xcb_setup_roots_iterator(xcb_get_setup(connection()));
  for (int skipped = 0; skipped < screen_number; ++skipped) xcb_screen_next(&screens);
  const xcb_screen_t& screen = *screens.data;

  id_ = xcb_generate_id(connection());
  xcb_create_window(connection(), XCB_COPY_FROM_PARENT, id_, screen.root, 0, 0, size.width, size.height, 0,
                    XCB_WINDOW_CLASS_INPUT_OUTPUT, screen.root_visual, XCB_CW_BACK_PIXEL, &screen.black_pixel);
  xcb_change_property(connection(), XCB_PROP_MODE_REPLACE, id_, XCB_ATOM_WM_NAME, XCB_ATOM_STRING, 8, kTitle.size(),
                      kTitle.data());

  // Asks the window manager for a message instead of a broken connection (ICCCM 4.2.8.1).
  delete_window_ = atom("WM_DELETE_WINDOW");
  xcb_change_property(connection(), XCB_PROP_MODE_REPLACE, id_, atom("WM_PROTOCOLS"), XCB_ATOM_ATOM, 32, 1,
                      &delete_window_);

  xcb_map_window(connection(), id_);
  xcb_flush(connection());
}

bool Window::close_requested() {
  while (const auto event = adopt(xcb_poll_for_event(connection()))) {
    // The top bit only says that another client sent the event.
    if ((event->response_type & 0x7f) != XCB_CLIENT_MESSAGE) continue;

    const auto* message = reinterpret_cast<const xcb_client_message_event_t*>(event.get());
    if (message->data.data32[0] == delete_window_) return true;
  }
  return xcb_connection_has_error(connection()) != 0;
}

xcb_atom_t Window::atom(const char* name) const {
  const xcb_intern_atom_cookie_t request = xcb_intern_atom(connection(), 0, std::strlen(name), name);
  const auto reply = adopt(xcb_intern_atom_reply(connection(), request, nullptr));
  if (!reply) throw std::runtime_error("the X display closed the connection");
  return reply->atom;
}

}  // namespace reprise::demo
