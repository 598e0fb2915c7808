#include "tests/programs/kit/window.h"

#include <X11/Xlib.h>
#include <wayland-client.h>
#include <xcb/xcb.h>

#include <vulkan/vulkan_wayland.h>
#include <vulkan/vulkan_xcb.h>
#include <vulkan/vulkan_xlib.h>

#include <cstdlib>

#include "tests/programs/quirks/quirks.h"

namespace reprise::kit {
namespace {

class XcbWindow : public NativeWindow {
 public:
  explicit XcbWindow(VkExtent2D extent) : connection_(xcb_connect(nullptr, nullptr)) {
    require(xcb_connection_has_error(connection_) == 0, "an X display");

    const xcb_screen_t* screen = xcb_setup_roots_iterator(xcb_get_setup(connection_)).data;
    window_ = xcb_generate_id(connection_);
    // Bypassing the window manager makes the size exactly what is asked for.
    const uint32_t override_redirect = 1;
    xcb_create_window(connection_, XCB_COPY_FROM_PARENT, window_, screen->root, 0, 0, extent.width, extent.height, 0,
                      XCB_WINDOW_CLASS_INPUT_OUTPUT, screen->root_visual, XCB_CW_OVERRIDE_REDIRECT, &override_redirect);
    xcb_map_window(connection_, window_);
    xcb_flush(connection_);
  }

  ~XcbWindow() override { xcb_disconnect(connection_); }

  VkSurfaceKHR create_surface(VkInstance instance) const override {
    const VkXcbSurfaceCreateInfoKHR info{VK_STRUCTURE_TYPE_XCB_SURFACE_CREATE_INFO_KHR, nullptr, 0, connection_,
                                         window_};
    VkSurfaceKHR surface = VK_NULL_HANDLE;
    check(vkCreateXcbSurfaceKHR(instance, &info, nullptr, &surface));
    return surface;
  }

  void resize(VkExtent2D extent) const override {
    const uint32_t size[] = {extent.width, extent.height};
    const xcb_void_cookie_t request =
        xcb_configure_window_checked(connection_, window_, XCB_CONFIG_WINDOW_WIDTH | XCB_CONFIG_WINDOW_HEIGHT, size);
    require(xcb_request_check(connection_, request) == nullptr, "the window to be resized");
  }

 private:
  xcb_connection_t* connection_;
  xcb_window_t window_ = 0;
};

class XlibWindow : public NativeWindow {
 public:
  explicit XlibWindow(VkExtent2D extent) : display_(XOpenDisplay(nullptr)) {
    require(display_ != nullptr, "an X display");

    XSetWindowAttributes attributes{.override_redirect = True};
    window_ = XCreateWindow(display_, XDefaultRootWindow(display_), 0, 0, extent.width, extent.height, 0,
                            CopyFromParent, InputOutput, nullptr, CWOverrideRedirect, &attributes);
    XMapWindow(display_, window_);
    XSync(display_, False);
  }

  ~XlibWindow() override { XCloseDisplay(display_); }

  VkSurfaceKHR create_surface(VkInstance instance) const override {
    const VkXlibSurfaceCreateInfoKHR info{VK_STRUCTURE_TYPE_XLIB_SURFACE_CREATE_INFO_KHR, nullptr, 0, display_,
                                          window_};
    VkSurfaceKHR surface = VK_NULL_HANDLE;
    check(vkCreateXlibSurfaceKHR(instance, &info, nullptr, &surface));
    return surface;
  }

  void resize(VkExtent2D extent) const override {
    XResizeWindow(display_, window_, extent.width, extent.height);
    XSync(display_, False);
  }

 private:
  Display* display_;
  Window window_ = 0;
};

// The surface has no role, so it needs no shell protocol. It is never shown, and only mailbox presents get through.
class WaylandWindow : public NativeWindow {
 public:
  WaylandWindow() : display_(wl_display_connect(nullptr)) {
    require(display_ != nullptr, "a Wayland display");

    const wl_registry_listener listener{.global = bind_compositor};
    wl_registry* registry = wl_display_get_registry(display_);
    wl_registry_add_listener(registry, &listener, &compositor_);
    wl_display_roundtrip(display_);
    wl_registry_destroy(registry);

    require(compositor_ != nullptr, "a Wayland compositor");
    surface_ = wl_compositor_create_surface(compositor_);
  }

  ~WaylandWindow() override {
    wl_surface_destroy(surface_);
    wl_compositor_destroy(compositor_);
    wl_display_disconnect(display_);
  }

  VkSurfaceKHR create_surface(VkInstance instance) const override {
    const VkWaylandSurfaceCreateInfoKHR info{
        .sType = VK_STRUCTURE_TYPE_WAYLAND_SURFACE_CREATE_INFO_KHR,
        .display = display_,
        .surface = surface_,
    };
    VkSurfaceKHR surface = VK_NULL_HANDLE;
    check(vkCreateWaylandSurfaceKHR(instance, &info, nullptr, &surface));
    return surface;
  }

 private:
  static void bind_compositor(void* compositor, wl_registry* registry, uint32_t name, const char* interface,
                              uint32_t /*version*/) {
    if (std::string_view(interface) != wl_compositor_interface.name) return;
    *static_cast<void**>(compositor) = wl_registry_bind(registry, name, &wl_compositor_interface, 1);
  }

  wl_display* display_;
  wl_compositor* compositor_ = nullptr;
  wl_surface* surface_ = nullptr;
};

class HeadlessWindow : public NativeWindow {
 public:
  VkSurfaceKHR create_surface(VkInstance instance) const override {
    const auto create =
        reinterpret_cast<PFN_vkCreateHeadlessSurfaceEXT>(vkGetInstanceProcAddr(instance, "vkCreateHeadlessSurfaceEXT"));
    require(create != nullptr, "vkCreateHeadlessSurfaceEXT to exist");

    const VkHeadlessSurfaceCreateInfoEXT info{VK_STRUCTURE_TYPE_HEADLESS_SURFACE_CREATE_INFO_EXT};
    VkSurfaceKHR surface = VK_NULL_HANDLE;
    check(create(instance, &info, nullptr, &surface));
    return surface;
  }
};

const char* surface_extension(WindowSystem system) {
  switch (system) {
    case WindowSystem::kXcb: return VK_KHR_XCB_SURFACE_EXTENSION_NAME;
    case WindowSystem::kXlib: return VK_KHR_XLIB_SURFACE_EXTENSION_NAME;
    case WindowSystem::kWayland: return VK_KHR_WAYLAND_SURFACE_EXTENSION_NAME;
    case WindowSystem::kHeadless: return VK_EXT_HEADLESS_SURFACE_EXTENSION_NAME;
  }
  std::abort();
}

}  // namespace

GpuOptions presenting_to(WindowSystem system) {
  if (system == WindowSystem::kHeadless) quirks::enable(quirks::kLoaded);
  return {
      .instance_extensions = {VK_KHR_SURFACE_EXTENSION_NAME, surface_extension(system)},
      .extensions = {VK_KHR_SWAPCHAIN_EXTENSION_NAME},
  };
}

std::unique_ptr<NativeWindow> NativeWindow::open(WindowSystem system, VkExtent2D extent) {
  switch (system) {
    case WindowSystem::kXcb: return std::make_unique<XcbWindow>(extent);
    case WindowSystem::kXlib: return std::make_unique<XlibWindow>(extent);
    case WindowSystem::kWayland: return std::make_unique<WaylandWindow>();
    case WindowSystem::kHeadless: return std::make_unique<HeadlessWindow>();
  }
  std::abort();
}

}  // namespace reprise::kit
