#pragma once

#include <array>

#include "format/api/vulkan.h"

namespace reprise::executor {

constexpr uint32_t kQueuesInFamily = 4;
constexpr VkQueueFlags kQueueFamilies[] = {
    VK_QUEUE_GRAPHICS_BIT | VK_QUEUE_COMPUTE_BIT | VK_QUEUE_TRANSFER_BIT,
    VK_QUEUE_COMPUTE_BIT | VK_QUEUE_TRANSFER_BIT,
    VK_QUEUE_TRANSFER_BIT,
};

// In the order that the specification demands: a type comes before any that has all of its flags. The first can
// be mapped, which programs that were written for lavapipe take for granted.
constexpr VkMemoryPropertyFlags kMemoryTypes[] = {
    VK_MEMORY_PROPERTY_HOST_VISIBLE_BIT | VK_MEMORY_PROPERTY_HOST_COHERENT_BIT | VK_MEMORY_PROPERTY_HOST_CACHED_BIT,
    VK_MEMORY_PROPERTY_DEVICE_LOCAL_BIT,
    VK_MEMORY_PROPERTY_DEVICE_LOCAL_BIT | VK_MEMORY_PROPERTY_HOST_VISIBLE_BIT | VK_MEMORY_PROPERTY_HOST_COHERENT_BIT,
    VK_MEMORY_PROPERTY_DEVICE_LOCAL_BIT | VK_MEMORY_PROPERTY_HOST_VISIBLE_BIT | VK_MEMORY_PROPERTY_HOST_CACHED_BIT,
    VK_MEMORY_PROPERTY_DEVICE_LOCAL_BIT | VK_MEMORY_PROPERTY_HOST_VISIBLE_BIT | VK_MEMORY_PROPERTY_HOST_COHERENT_BIT |
        VK_MEMORY_PROPERTY_HOST_CACHED_BIT,
};
constexpr uint32_t kAllMemoryTypes = (1 << std::size(kMemoryTypes)) - 1;

constexpr uint32_t kPageBytes = 4096;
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
