#include "executor/wsi/window_surface.h"

#include <cstring>

#include "executor/api/entry.h"
#include "executor/api/instance.h"
#include "executor/wsi/wayland_window.h"
#include "executor/wsi/x_window.h"

namespace reprise::executor {
namespace {

constexpr VkSurfaceFormatKHR kSurfaceFormats[] = {{VK_FORMAT_B8G8R8A8_SRGB, VK_COLOR_SPACE_SRGB_NONLINEAR_KHR},
                                                  {VK_FORMAT_B8G8R8A8_UNORM, VK_COLOR_SPACE_SRGB_NONLINEAR_KHR}};

// In each mode, an image is shown as soon as it is ready.
constexpr VkPresentModeKHR kPresentModes[] = {VK_PRESENT_MODE_IMMEDIATE_KHR, VK_PRESENT_MODE_MAILBOX_KHR,
                                              VK_PRESENT_MODE_FIFO_KHR, VK_PRESENT_MODE_FIFO_RELAXED_KHR};

Ref<WindowSurface> surface_of(const VkXcbSurfaceCreateInfoKHR& info) {
  return std::make_shared<XWindow>(info.connection, info.window);
}

Ref<WindowSurface> surface_of(const VkXlibSurfaceCreateInfoKHR& info) {
  return std::make_shared<XWindow>(connection_of(info.dpy), static_cast<xcb_window_t>(info.window));
}

Ref<WindowSurface> surface_of(const VkWaylandSurfaceCreateInfoKHR& info) {
  return std::make_shared<WaylandWindow>(info.display, info.surface);
}

Ref<WindowSurface> surface_of(const VkHeadlessSurfaceCreateInfoEXT&) {
  return std::make_shared<WindowSurface>();
}

template <class Info>
void create_surface(const Instance& instance, const Info& info, const VkAllocationCallbacks* callbacks,
                    VkSurfaceKHR& handle) {
  const Allocator allocator = get(instance.physical_device.get()).allocator.or_given(callbacks);
  handle = make_handle<VkSurfaceKHR>(allocator, surface_of(info));
}

void destroy_surface(VkInstance, VkSurfaceKHR handle, const VkAllocationCallbacks* callbacks) {
  destroy_handle(handle, callbacks);
}

// Every queue can present.
void get_support(VkPhysicalDevice, uint32_t, const WindowSurface& surface, VkBool32& is_supported) {
  is_supported = surface.can_show_images();
}

VkBool32 get_xcb_support(VkPhysicalDevice, uint32_t, xcb_connection_t* connection, xcb_visualid_t visual) {
  return can_show_images(connection, visual);
}

VkBool32 get_xlib_support(VkPhysicalDevice, uint32_t, Display* display, VisualID visual) {
  return can_show_images(connection_of(display), visual);
}

// Every compositor takes our pixels.
VkBool32 get_wayland_support(VkPhysicalDevice, uint32_t, wl_display*) {
  return VK_TRUE;
}

void get_capabilities(VkPhysicalDevice, const WindowSurface& surface, VkSurfaceCapabilitiesKHR& capabilities) {
  capabilities = {.minImageCount = 2,
                  .currentExtent = {UINT32_MAX, UINT32_MAX},
                  .minImageExtent = {1, 1},
                  .maxImageExtent = {kMaxImageSize, kMaxImageSize},
                  .maxImageArrayLayers = 1,
                  .supportedTransforms = VK_SURFACE_TRANSFORM_IDENTITY_BIT_KHR,
                  .currentTransform = VK_SURFACE_TRANSFORM_IDENTITY_BIT_KHR,
                  .supportedCompositeAlpha = VK_COMPOSITE_ALPHA_OPAQUE_BIT_KHR | VK_COMPOSITE_ALPHA_INHERIT_BIT_KHR,
                  .supportedUsageFlags = VK_IMAGE_USAGE_TRANSFER_SRC_BIT | VK_IMAGE_USAGE_TRANSFER_DST_BIT |
                                         VK_IMAGE_USAGE_SAMPLED_BIT | VK_IMAGE_USAGE_STORAGE_BIT |
                                         VK_IMAGE_USAGE_COLOR_ATTACHMENT_BIT | VK_IMAGE_USAGE_INPUT_ATTACHMENT_BIT};
  if (const std::optional<VkExtent2D> size = surface.size())
    capabilities.currentExtent = capabilities.minImageExtent = capabilities.maxImageExtent = *size;
}

void get_capabilities2(VkPhysicalDevice device, const VkPhysicalDeviceSurfaceInfo2KHR& info,
                       VkSurfaceCapabilities2KHR& capabilities) {
  get_capabilities(device, get(info.surface), capabilities.surfaceCapabilities);
}

VkResult list_formats(VkPhysicalDevice, VkSurfaceKHR, uint32_t& count, VkSurfaceFormatKHR* formats) {
  return enumerate(kSurfaceFormats, count, formats);
}

VkResult list_formats2(VkPhysicalDevice, const VkPhysicalDeviceSurfaceInfo2KHR&, uint32_t& count,
                       VkSurfaceFormat2KHR* formats) {
  return enumerate(kSurfaceFormats, count, formats,
                   [](const VkSurfaceFormatKHR& from, VkSurfaceFormat2KHR& to) { to.surfaceFormat = from; });
}

VkResult list_modes(VkPhysicalDevice, VkSurfaceKHR, uint32_t& count, VkPresentModeKHR* modes) {
  return enumerate(kPresentModes, count, modes);
}

VkResult list_rectangles(VkPhysicalDevice, const WindowSurface& surface, uint32_t& count, VkRect2D* rectangles) {
  const VkRect2D whole[] = {{{}, surface.size().value_or(VkExtent2D{kMaxImageSize, kMaxImageSize})}};
  return enumerate(whole, count, rectangles);
}

void get_group_capabilities(VkDevice, VkDeviceGroupPresentCapabilitiesKHR& capabilities) {
  capabilities = {capabilities.sType, capabilities.pNext, {1}, VK_DEVICE_GROUP_PRESENT_MODE_LOCAL_BIT_KHR};
}

void get_group_modes(VkDevice, VkSurfaceKHR, VkDeviceGroupPresentModeFlagsKHR& modes) {
  modes = VK_DEVICE_GROUP_PRESENT_MODE_LOCAL_BIT_KHR;
}

}  // namespace

void Painter::pack_rows(const Surface& image, std::byte* packed) {
  const size_t row_bytes = image.extent.width * kPixelBytes;
  for (uint32_t y = 0; y < image.extent.height; ++y) std::memcpy(packed + y * row_bytes, image.at(0, y, 0), row_bytes);
}

const Entries kSurfaceEntries = {
    REPRISE_ENTRY(vkCreateWaylandSurfaceKHR, create_surface<VkWaylandSurfaceCreateInfoKHR>),
    REPRISE_ENTRY(vkGetPhysicalDeviceWaylandPresentationSupportKHR, get_wayland_support),
    REPRISE_ENTRY(vkCreateXcbSurfaceKHR, create_surface<VkXcbSurfaceCreateInfoKHR>),
    REPRISE_ENTRY(vkCreateXlibSurfaceKHR, create_surface<VkXlibSurfaceCreateInfoKHR>),
    REPRISE_ENTRY(vkCreateHeadlessSurfaceEXT, create_surface<VkHeadlessSurfaceCreateInfoEXT>),
    REPRISE_ENTRY(vkDestroySurfaceKHR, destroy_surface),
    REPRISE_ENTRY(vkGetPhysicalDeviceSurfaceSupportKHR, get_support),
    REPRISE_ENTRY(vkGetPhysicalDeviceXcbPresentationSupportKHR, get_xcb_support),
    REPRISE_ENTRY(vkGetPhysicalDeviceXlibPresentationSupportKHR, get_xlib_support),
    REPRISE_ENTRY(vkGetPhysicalDeviceSurfaceCapabilitiesKHR, get_capabilities),
    REPRISE_ENTRY(vkGetPhysicalDeviceSurfaceCapabilities2KHR, get_capabilities2),
    REPRISE_ENTRY(vkGetPhysicalDeviceSurfaceFormatsKHR, list_formats),
    REPRISE_ENTRY(vkGetPhysicalDeviceSurfaceFormats2KHR, list_formats2),
    REPRISE_ENTRY(vkGetPhysicalDeviceSurfacePresentModesKHR, list_modes),
    REPRISE_ENTRY(vkGetPhysicalDevicePresentRectanglesKHR, list_rectangles),
    REPRISE_ENTRY(vkGetDeviceGroupPresentCapabilitiesKHR, get_group_capabilities),
    REPRISE_ENTRY(vkGetDeviceGroupSurfacePresentModesKHR, get_group_modes),
};

}  // namespace reprise::executor
