// The logical device: which GPU, which queue families, and the making of named objects.
#pragma once

#include <vulkan/vulkan.h>

#include <optional>
#include <string>
#include <vector>

#include "tests/demo/gpu/check.h"
#include "tests/demo/gpu/instance.h"
#include "tests/programs/kit/owned.h"

namespace reprise::demo {

using kit::Owned;

// `compute` and `transfer` equal `graphics` on a device that has no family set apart for them.
struct QueueFamilies {
  uint32_t graphics;
  uint32_t compute;
  uint32_t transfer;

  std::vector<uint32_t> distinct() const;
};

// What the host does with an allocation.
enum class HostAccess { kNone, kMapped };

struct ObjectName {
  VkObjectType type;
  std::string text;
};

class Device {
 public:
  // Takes a discrete GPU before any other. VK_KHR_swapchain is enabled only if the instance has a surface.
  explicit Device(const Instance& instance);
  Device(const Device&) = delete;
  Device& operator=(const Device&) = delete;
  ~Device();

  VkDevice get() const { return device_; }
  VkPhysicalDevice physical() const { return physical_; }
  const VkPhysicalDeviceProperties& properties() const { return properties_; }
  const QueueFamilies& families() const { return families_; }
  const DebugUtils& debug() const { return debug_; }

  // The best of the types in the mask `allowed`, if any will do.
  std::optional<uint32_t> memory_type(uint32_t allowed, HostAccess access) const;
  bool is_coherent(uint32_t memory_type) const;

  void set_name(const void* handle, const ObjectName& name) const;

  // Makes an object with a vkCreate* function of the usual shape, and names it.
  template <typename Info, typename Handle>
  Owned<Handle> create(VkResult (*create_object)(VkDevice, const Info*, const VkAllocationCallbacks*, Handle*),
                       typename Owned<Handle>::Destroy destroy_object, const Info& info, const ObjectName& name) const {
    Handle handle = VK_NULL_HANDLE;
    check(create_object(device_, &info, nullptr, &handle), ("creating \"" + name.text + "\"").c_str());
    Owned<Handle> object(device_, handle, destroy_object);
    set_name(handle, name);
    return object;
  }

 private:
  void choose_physical_device(const Instance& instance);
  void create_device(bool with_swapchain);

  DebugUtils debug_;
  VkPhysicalDevice physical_ = VK_NULL_HANDLE;
  VkPhysicalDeviceProperties properties_{};
  VkPhysicalDeviceMemoryProperties memory_{};
  QueueFamilies families_{};
  VkDevice device_ = VK_NULL_HANDLE;
};

}  // namespace reprise::demo
