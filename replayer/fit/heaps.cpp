#include "replayer/fit/heaps.h"

#include <algorithm>

#include "state/memory_types.h"

namespace reprise::replayer {

std::vector<uint32_t> Heaps::types_for(uint64_t size, uint32_t allowed, VkMemoryPropertyFlags wanted) const {
  constexpr VkMemoryPropertyFlags kVisible = VK_MEMORY_PROPERTY_HOST_VISIBLE_BIT;
  constexpr VkMemoryPropertyFlags kLocal = kVisible | VK_MEMORY_PROPERTY_DEVICE_LOCAL_BIT;
  constexpr VkMemoryPropertyFlags kCached = kVisible | VK_MEMORY_PROPERTY_HOST_CACHED_BIT;

  std::vector<uint32_t> types =
      state::memory_types_with(memory_, allowed, {wanted, wanted & kLocal, wanted & kCached, wanted & kVisible});
  std::stable_partition(types.begin(), types.end(), [&](uint32_t type) { return has_room(type, size); });
  return types;
}

bool Heaps::has_room(uint32_t type, uint64_t size) const {
  const uint64_t capacity = memory_.memoryHeaps[heap_of(type)].size;
  return size <= capacity - std::min(capacity, used_[heap_of(type)]);
}

}  // namespace reprise::replayer
