#pragma once

#include <span>

#include "format/api/vulkan.h"

namespace reprise::executor {

inline constexpr VkQueueFlags kTransferWork = VK_QUEUE_TRANSFER_BIT;
inline constexpr VkQueueFlags kComputeWork = VK_QUEUE_COMPUTE_BIT | kTransferWork;
inline constexpr VkQueueFlags kAnyWork = VK_QUEUE_GRAPHICS_BIT | kComputeWork;

constexpr VkQueueFamilyProperties queues_for(VkQueueFlags work, uint32_t count, VkExtent3D granularity = {1, 1, 1}) {
  return {work | VK_QUEUE_SPARSE_BINDING_BIT, count, 64, granularity};
}

inline constexpr VkMemoryPropertyFlags kLocalMemory = VK_MEMORY_PROPERTY_DEVICE_LOCAL_BIT;
inline constexpr VkMemoryPropertyFlags kCoherentMemory =
    VK_MEMORY_PROPERTY_HOST_VISIBLE_BIT | VK_MEMORY_PROPERTY_HOST_COHERENT_BIT;
inline constexpr VkMemoryPropertyFlags kCachedMemory =
    VK_MEMORY_PROPERTY_HOST_VISIBLE_BIT | VK_MEMORY_PROPERTY_HOST_CACHED_BIT;

// What differs between devices, and a replay on another must therefore adapt to.
struct DeviceProfile {
  struct Needs {
    VkDeviceSize alignment;
    uint32_t memory_types;
  };

  // The executor's is in own_profile.cpp. A build for the tests links other devices' in its place.
  static const DeviceProfile& current();

  const char* device_name;
  uint32_t device_id;
  std::span<const VkQueueFamilyProperties> queue_families;
  // In the order that the specification demands: a type comes before any that has all of its flags.
  std::span<const VkMemoryPropertyFlags> memory_types;
  Needs buffers;
  Needs linear_images;
  Needs optimal_images;
  uint32_t linear_row_alignment = 0;  // 0 for whatever is fastest
  VkDeviceSize buffer_image_granularity = 1;
  VkDeviceSize non_coherent_atom = 64;
  VkDeviceSize uniform_offset_alignment = 16;
  bool has_24_bit_depth = true;
  bool is_strict = true;  // it refuses a resource that is bound against its needs
};

}  // namespace reprise::executor
