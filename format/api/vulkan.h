// Vulkan with the Linux window systems, but without their headers: Xlib's macros would reach every file.
#pragma once

#include <vulkan/vulkan_core.h>

#include <cstddef>
#include <cstdint>
#include <span>

// NOLINTBEGIN(readability-identifier-naming): the window systems chose these names.
using Display = struct _XDisplay;
using Window = unsigned long;
using VisualID = unsigned long;
using RROutput = unsigned long;
struct xcb_connection_t;
using xcb_window_t = uint32_t;
using xcb_visualid_t = uint32_t;
// NOLINTEND(readability-identifier-naming)

#include <vulkan/vulkan_wayland.h>
#include <vulkan/vulkan_xcb.h>
#include <vulkan/vulkan_xlib.h>
#include <vulkan/vulkan_xlib_xrandr.h>

namespace reprise {

// A pointer and its count. Vulkan often allows a null array beside a count that is not zero.
template <class T>
std::span<T> elements(T* first, uint64_t count) {
  return first ? std::span<T>(first, count) : std::span<T>();
}

}  // namespace reprise
