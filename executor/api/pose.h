#pragma once

#include <span>

#include "format/api/vulkan.h"

namespace reprise::executor {

// What differs between devices, and a replay on another must therefore adapt to. Besides its own, the executor has
// poses that are modelled on desktop GPUs, for tests: REPRISE_TEST_POSE is nvidia, amd or intel.
struct Pose {
  struct Needs {
    VkDeviceSize alignment;
    uint32_t memory_types;
  };

  // Throws Error if the variable names none. Instances check that as they are made.
  static const Pose& current();

  // Only its own pose forgives a resource that is bound against its needs.
  bool is_strict() const { return device_id != 1; }

  const char* device_name;
  uint32_t device_id;
  std::span<const VkQueueFamilyProperties> queue_families;
  std::span<const VkMemoryPropertyFlags> memory_types;
  Needs buffers;
  Needs linear_images;
  Needs optimal_images;
  uint32_t linear_row_alignment = 0;  // 0 for whatever is fastest
  VkDeviceSize buffer_image_granularity = 1;
  VkDeviceSize non_coherent_atom = 64;
  VkDeviceSize uniform_offset_alignment = 16;
  bool has_24_bit_depth = true;
};

}  // namespace reprise::executor
