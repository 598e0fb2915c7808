#pragma once

#include <vector>

#include "format/api/vulkan.h"

namespace reprise::replayer {

// How full the replay has made a device's heaps. A driver may let a small heap overflow, and be slow or fail later.
class Heaps {
 public:
  explicit Heaps(const VkPhysicalDeviceMemoryProperties& memory) : memory_(memory) {}

  // The types among `allowed` that can stand in for one with `wanted`: those with room first, and then the most alike.
  // They are host-visible if that is.
  std::vector<uint32_t> types_for(uint64_t size, uint32_t allowed, VkMemoryPropertyFlags wanted) const;
  bool has_room(uint32_t type, uint64_t size) const;

  void take(uint32_t type, uint64_t size) { used_[heap_of(type)] += size; }
  void give_back(uint32_t type, uint64_t size) { used_[heap_of(type)] -= size; }

 private:
  uint32_t heap_of(uint32_t type) const { return memory_.memoryTypes[type].heapIndex; }

  const VkPhysicalDeviceMemoryProperties& memory_;
  uint64_t used_[VK_MAX_MEMORY_HEAPS] = {};
};

}  // namespace reprise::replayer
