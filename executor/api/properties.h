#pragma once

#include <array>

#include "format/api/vulkan.h"

namespace reprise::executor {

constexpr uint32_t kPageBytes = 4096;
constexpr uint32_t kSparseBlockBytes = 64 << 10;
constexpr uint32_t kNonCoherentAtom = 64;
constexpr uint32_t kMaxSetDescriptors = 1 << 20;
constexpr uint32_t kMaxInlineBytes = 4096;
constexpr VkSampleCountFlags kSampleCounts = VK_SAMPLE_COUNT_1_BIT | VK_SAMPLE_COUNT_4_BIT;

// Of each of the two heaps: the device-local one, and the other.
VkDeviceSize heap_size();
constexpr uint32_t heap_of(VkMemoryPropertyFlags flags) {
  return (flags & VK_MEMORY_PROPERTY_DEVICE_LOCAL_BIT) != 0 ? 0 : 1;
}

// With the identity of this build.
VkPhysicalDeviceProperties device_properties();

}  // namespace reprise::executor
