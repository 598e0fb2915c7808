#include "tests/demo/gpu/instance.h"

#include <vulkan/vulkan_xcb.h>

#include <vector>

#include "tests/demo/gpu/check.h"

namespace reprise::demo {
namespace {

VkInstance create_instance(bool with_surface) {
  std::vector<const char*> extensions = {VK_EXT_DEBUG_UTILS_EXTENSION_NAME};
  if (with_surface) {
    extensions.push_back(VK_KHR_SURFACE_EXTENSION_NAME);
    extensions.push_back(VK_KHR_XCB_SURFACE_EXTENSION_NAME);
  }

  const VkApplicationInfo application{
      .sType = VK_STRUCTURE_TYPE_APPLICATION_INFO,
      .pApplicationName = "reprise-demo",
      .apiVersion = VK_API_VERSION_1_3,
  };
  const VkInstanceCreateInfo info{
      .sType = VK_STRUCTURE_TYPE_INSTANCE_CREATE_INFO,
      .pApplicationInfo = &application,
      .enabledExtensionCount = static_cast<uint32_t>(extensions.size()),
      .ppEnabledExtensionNames = extensions.data(),
  };

  VkInstance instance = VK_NULL_HANDLE;
  const VkResult result = vkCreateInstance(&info, nullptr, &instance);
  if (result == VK_ERROR_INCOMPATIBLE_DRIVER) {
    throw std::runtime_error("there is no Vulkan driver; the package mesa-vulkan-drivers has one that needs no GPU");
  }
  check(result, "vkCreateInstance");
  return instance;
}

template <typename Function>
void load(VkInstance instance, const char* name, Function& function) {
  function = reinterpret_cast<Function>(vkGetInstanceProcAddr(instance, name));
  if (function == nullptr) throw std::runtime_error(std::string("the Vulkan loader lacks ") + name);
}

}  // namespace

Instance::Instance(const Window* window) : instance_(create_instance(window != nullptr)) {
  load(get(), "vkSetDebugUtilsObjectNameEXT", debug_.set_name);
  load(get(), "vkCmdBeginDebugUtilsLabelEXT", debug_.begin_label);
  load(get(), "vkCmdEndDebugUtilsLabelEXT", debug_.end_label);
  load(get(), "vkQueueBeginDebugUtilsLabelEXT", debug_.begin_queue_label);
  load(get(), "vkQueueEndDebugUtilsLabelEXT", debug_.end_queue_label);

  if (window == nullptr) return;
  const VkXcbSurfaceCreateInfoKHR info{
      .sType = VK_STRUCTURE_TYPE_XCB_SURFACE_CREATE_INFO_KHR,
      .connection = window->connection(),
      .window = window->id(),
  };
  check(vkCreateXcbSurfaceKHR(get(), &info, nullptr, &surface_), "vkCreateXcbSurfaceKHR");
}

Instance::~Instance() {
  if (surface_ != VK_NULL_HANDLE) vkDestroySurfaceKHR(get(), surface_, nullptr);
}

}  // namespace reprise::demo
