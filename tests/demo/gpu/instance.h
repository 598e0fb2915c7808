// The Vulkan instance, with the window's surface and the entry points for names and labels.
#pragma once

#include <vulkan/vulkan.h>

#include <memory>
#include <type_traits>

#include "tests/demo/gpu/window.h"

namespace reprise::demo {

// VK_EXT_debug_utils, which the loader itself provides.
struct DebugUtils {
  PFN_vkSetDebugUtilsObjectNameEXT set_name;
  PFN_vkCmdBeginDebugUtilsLabelEXT begin_label;
  PFN_vkCmdEndDebugUtilsLabelEXT end_label;
  PFN_vkQueueBeginDebugUtilsLabelEXT begin_queue_label;
  PFN_vkQueueEndDebugUtilsLabelEXT end_queue_label;
};

class Instance {
 public:
  // With a null `window`, no surface extension is enabled and surface() is null.
  explicit Instance(const Window* window);
  Instance(const Instance&) = delete;
  Instance& operator=(const Instance&) = delete;
  ~Instance();

  VkInstance get() const { return instance_.get(); }
  VkSurfaceKHR surface() const { return surface_; }
  const DebugUtils& debug() const { return debug_; }

 private:
  struct Destroy {
    void operator()(VkInstance instance) const { vkDestroyInstance(instance, nullptr); }
  };

  std::unique_ptr<std::remove_pointer_t<VkInstance>, Destroy> instance_;
  VkSurfaceKHR surface_ = VK_NULL_HANDLE;
  DebugUtils debug_{};
};

}  // namespace reprise::demo
