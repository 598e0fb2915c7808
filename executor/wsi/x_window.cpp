#include "executor/wsi/x_window.h"

#include <sys/shm.h>
#include <xcb/shm.h>
#include <xcb/xcb.h>

#include <cstring>
#include <memory>
#include <vector>

#include "executor/failure.h"

// Declared here, since its header brings in Xlib's macros.
extern "C" xcb_connection_t* XGetXCBConnection(Display* display);  // NOLINT(readability-identifier-naming)

namespace reprise::executor {
namespace {

struct FreeReply {
  void operator()(void* reply) const { std::free(reply); }
};
template <class T>
using Reply = std::unique_ptr<T, FreeReply>;

// An error that is not taken would reach the program's event loop, and Xlib would end the program.
template <class T, class Cookie>
Reply<T> await(T* (*get_reply)(xcb_connection_t*, Cookie, xcb_generic_error_t**), xcb_connection_t* connection,
               Cookie cookie) {
  xcb_generic_error_t* error = nullptr;
  Reply<T> reply(get_reply(connection, cookie, &error));
  std::free(error);
  if (!reply) throw Failure{VK_ERROR_SURFACE_LOST_KHR};
  return reply;
}

void ignore_errors(xcb_connection_t* connection, xcb_void_cookie_t cookie) {
  xcb_discard_reply(connection, cookie.sequence);
}

bool succeeds(xcb_connection_t* connection, xcb_void_cookie_t cookie) {
  return !Reply<xcb_generic_error_t>(xcb_request_check(connection, cookie));
}

xcb_get_geometry_reply_t geometry_of(const XWindow& window) {
  return *await(xcb_get_geometry_reply, window.connection, xcb_get_geometry(window.connection, window.id));
}

// Through memory that it shares with the server, or else through the connection.
class XPainter final : public Painter {
 public:
  XPainter(const XWindow& window, VkExtent2D size);
  ~XPainter() override;

  void show(const Surface& image) override;

 private:
  void share_memory(size_t bytes);
  void send(const Surface& image) const;

  const XWindow window_;
  uint8_t depth_;
  uint32_t context_;
  uint32_t segment_ = 0;
  std::byte* shared_ = nullptr;
};

}  // namespace

xcb_connection_t* connection_of(Display* display) {
  return XGetXCBConnection(display);
}

bool can_show_images(xcb_connection_t* connection, xcb_visualid_t visual) {
  for (auto screen = xcb_setup_roots_iterator(xcb_get_setup(connection)); screen.rem != 0; xcb_screen_next(&screen)) {
    for (auto depth = xcb_screen_allowed_depths_iterator(screen.data); depth.rem != 0; xcb_depth_next(&depth)) {
      for (const xcb_visualtype_t& type : elements(xcb_depth_visuals(depth.data), depth.data->visuals_len)) {
        if (type.visual_id == visual)
          return type.red_mask == 0xff0000 && type.green_mask == 0xff00 && type.blue_mask == 0xff;
      }
    }
  }
  return false;
}

std::optional<VkExtent2D> XWindow::size() const {
  const xcb_get_geometry_reply_t geometry = geometry_of(*this);
  return VkExtent2D{geometry.width, geometry.height};
}

bool XWindow::can_show_images() const {
  const auto attributes = await(xcb_get_window_attributes_reply, connection, xcb_get_window_attributes(connection, id));
  return executor::can_show_images(connection, attributes->visual);
}

std::unique_ptr<Painter> XWindow::make_painter(VkExtent2D size) const {
  return std::make_unique<XPainter>(*this, size);
}

XPainter::XPainter(const XWindow& window, VkExtent2D size)
    : window_(window), depth_(geometry_of(window).depth), context_(xcb_generate_id(window.connection)) {
  const uint32_t exposures = 0;
  ignore_errors(window.connection,
                xcb_create_gc_checked(window.connection, context_, window.id, XCB_GC_GRAPHICS_EXPOSURES, &exposures));
  share_memory(kPixelBytes * size.width * size.height);
}

XPainter::~XPainter() {
  xcb_connection_t* connection = window_.connection;
  if (shared_) {
    ignore_errors(connection, xcb_shm_detach_checked(connection, segment_));
    shmdt(shared_);
  }
  ignore_errors(connection, xcb_free_gc_checked(connection, context_));
  xcb_flush(connection);
}

// A server on another machine, or in another container, cannot attach it.
void XPainter::share_memory(size_t bytes) {
  xcb_connection_t* connection = window_.connection;
  const xcb_query_extension_reply_t* extension = xcb_get_extension_data(connection, &xcb_shm_id);
  const int id = extension && extension->present ? shmget(IPC_PRIVATE, bytes, IPC_CREAT | 0600) : -1;
  if (id < 0) return;

  segment_ = xcb_generate_id(connection);
  if (void* memory = shmat(id, nullptr, 0); reinterpret_cast<intptr_t>(memory) != -1) {
    if (succeeds(connection, xcb_shm_attach_checked(connection, segment_, id, 1))) {
      shared_ = static_cast<std::byte*>(memory);
    } else {
      shmdt(memory);
    }
  }
  shmctl(id, IPC_RMID, nullptr);
}

void XPainter::show(const Surface& image) {
  xcb_connection_t* connection = window_.connection;
  if (shared_) {
    // Once the server answers, it has finished with the last image.
    await(xcb_get_input_focus_reply, connection, xcb_get_input_focus(connection));
    pack_rows(image, shared_);
    const auto [width, height, layers] = image.extent;
    ignore_errors(connection,
                  xcb_shm_put_image_checked(connection, window_.id, context_, width, height, 0, 0, width, height, 0, 0,
                                            depth_, XCB_IMAGE_FORMAT_Z_PIXMAP, 0, segment_, 0));
  } else {
    send(image);
  }
  xcb_flush(connection);
}

void XPainter::send(const Surface& image) const {
  // Every server takes a request of this size.
  constexpr size_t kRequestBytes = 128 << 10;
  const size_t row_bytes = image.extent.width * kPixelBytes;
  const auto rows = static_cast<uint32_t>(kRequestBytes / row_bytes);

  std::vector<std::byte> packed(kRequestBytes);
  for (uint32_t y = 0; y < image.extent.height; y += rows) {
    const Surface band = image.part({0, static_cast<int32_t>(y), 0}, {image.extent.width, rows, 1});
    pack_rows(band, packed.data());
    ignore_errors(
        window_.connection,
        xcb_put_image_checked(window_.connection, XCB_IMAGE_FORMAT_Z_PIXMAP, window_.id, context_, band.extent.width,
                              band.extent.height, 0, static_cast<int16_t>(y), 0, depth_, band.extent.height * row_bytes,
                              reinterpret_cast<const uint8_t*>(packed.data())));
  }
}

}  // namespace reprise::executor
