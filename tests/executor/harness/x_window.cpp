#include "tests/executor/harness/x_window.h"

#include "tests/support/displays.h"

#include <X11/Xlib.h>
#include <xcb/xcb.h>

#include <vulkan/vulkan_xcb.h>
#include <vulkan/vulkan_xlib.h>

namespace reprise::executor_tests {

struct XWindow::Connections {
  Display* xlib = nullptr;
  xcb_connection_t* xcb = nullptr;
  Window window = 0;
};

XWindow::XWindow(VkExtent2D size) : connections_(std::make_unique<Connections>()), size_(size) {
  const std::string name = support::own_x_display().at("DISPLAY").value_or("");
  Display* display = XOpenDisplay(name.c_str());
  if (display == nullptr) throw std::runtime_error("cannot open the display " + name);

  const Window window =
      XCreateSimpleWindow(display, XDefaultRootWindow(display), 0, 0, size.width, size.height, 0, 0, 0);
  XMapRaised(display, window);
  XSync(display, False);
  *connections_ = {display, xcb_connect(name.c_str(), nullptr), window};
}

XWindow::~XWindow() {
  xcb_disconnect(connections_->xcb);
  XCloseDisplay(connections_->xlib);
}

VkSurfaceKHR XWindow::surface(Gpu& gpu, XLibrary library) const {
  VkSurfaceKHR made = VK_NULL_HANDLE;
  if (library == XLibrary::kXcb) {
    const VkXcbSurfaceCreateInfoKHR info = {VK_STRUCTURE_TYPE_XCB_SURFACE_CREATE_INFO_KHR, nullptr, 0,
                                            connections_->xcb, static_cast<xcb_window_t>(connections_->window)};
    check(vkCreateXcbSurfaceKHR(gpu.instance, &info, nullptr, &made));
  } else {
    const VkXlibSurfaceCreateInfoKHR info = {VK_STRUCTURE_TYPE_XLIB_SURFACE_CREATE_INFO_KHR, nullptr, 0,
                                             connections_->xlib, connections_->window};
    check(vkCreateXlibSurfaceKHR(gpu.instance, &info, nullptr, &made));
  }
  gpu.at_end([&gpu, made] { vkDestroySurfaceKHR(gpu.instance, made, nullptr); });
  return made;
}

void XWindow::resize(VkExtent2D size) {
  size_ = size;
  XResizeWindow(connections_->xlib, connections_->window, size.width, size.height);
  XSync(connections_->xlib, False);
}

Picture XWindow::picture() const {
  XImage* image =
      XGetImage(connections_->xlib, connections_->window, 0, 0, size_.width, size_.height, AllPlanes, ZPixmap);
  Picture shown = {image->width};
  for (int i = 0; i < image->width * image->height; ++i) {
    const uint64_t pixel = image->f.get_pixel(image, i % image->width, i / image->width);
    const auto channel = [&](uint64_t mask) { return static_cast<double>(pixel & mask) / mask; };
    shown.values.push_back({channel(image->red_mask), channel(image->green_mask), channel(image->blue_mask), 1});
  }
  image->f.destroy_image(image);
  return shown;
}

}  // namespace reprise::executor_tests
