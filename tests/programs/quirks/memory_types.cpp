// One more memory type, which is not coherent, made of the driver's first mappable one.
#include <cstring>
#include <map>
#include <mutex>

#include "tests/programs/quirks/chain.h"
#include "tests/programs/quirks/quirks.h"

namespace reprise::quirks {
namespace {

// Both are known once the memory properties have been asked for.
uint32_t non_coherent_type = VK_MAX_MEMORY_TYPES - 1;
uint32_t real_type = 0;

// With strict flushes, a mapping shows `host`, which stands for the processor's cache.
struct CachedMemory {
  struct alignas(64) Line {
    char bytes[64];
  };

  std::vector<Line> host;
  char* device = nullptr;
  VkDeviceSize size = 0;

  char* host_bytes() { return host.front().bytes; }
};

std::mutex cache_mutex;
std::map<VkDeviceMemory, CachedMemory> cached;

CachedMemory* find_cached(VkDeviceMemory memory) {
  std::lock_guard lock(cache_mutex);
  const auto found = cached.find(memory);
  return found != cached.end() ? &found->second : nullptr;
}

void add_type(VkPhysicalDeviceMemoryProperties& properties) {
  if (!enabled(kNonCoherentMemory)) return;

  while ((properties.memoryTypes[real_type].propertyFlags & VK_MEMORY_PROPERTY_HOST_VISIBLE_BIT) == 0) ++real_type;
  non_coherent_type = properties.memoryTypeCount++;
  properties.memoryTypes[non_coherent_type] = {VK_MEMORY_PROPERTY_HOST_VISIBLE_BIT | VK_MEMORY_PROPERTY_HOST_CACHED_BIT,
                                               properties.memoryTypes[real_type].heapIndex};
}

void allow_type(VkMemoryRequirements& requirements) {
  if (enabled(kNonCoherentMemory)) requirements.memoryTypeBits |= 1U << non_coherent_type;
  if (enabled(kPickyBuffers)) requirements.memoryTypeBits = 1U << non_coherent_type;
}

void get_properties(VkPhysicalDevice device, VkPhysicalDeviceMemoryProperties* properties) {
  REPRISE_NEXT(vkGetPhysicalDeviceMemoryProperties, device, properties);
  add_type(*properties);
}

void get_properties2(VkPhysicalDevice device, VkPhysicalDeviceMemoryProperties2* properties) {
  REPRISE_NEXT(vkGetPhysicalDeviceMemoryProperties2, device, properties);
  add_type(properties->memoryProperties);
}

void get_requirements(VkDevice device, VkBuffer buffer, VkMemoryRequirements* requirements) {
  REPRISE_NEXT(vkGetBufferMemoryRequirements, device, buffer, requirements);
  allow_type(*requirements);
}

void get_requirements2(VkDevice device, const VkBufferMemoryRequirementsInfo2* info, VkMemoryRequirements2* out) {
  REPRISE_NEXT(vkGetBufferMemoryRequirements2, device, info, out);
  allow_type(out->memoryRequirements);
}

VkResult allocate(VkDevice device, const VkMemoryAllocateInfo* request, const VkAllocationCallbacks* allocator,
                  VkDeviceMemory* memory) {
  VkMemoryAllocateInfo info = *request;
  if (info.memoryTypeIndex == non_coherent_type) info.memoryTypeIndex = real_type;
  const VkResult result = REPRISE_NEXT(vkAllocateMemory, device, &info, allocator, memory);
  if (result != VK_SUCCESS || request->memoryTypeIndex != non_coherent_type || !enabled(kStrictFlushes)) return result;

  std::lock_guard lock(cache_mutex);
  CachedMemory& entry = cached[*memory];
  entry.size = info.allocationSize;
  entry.host.resize(entry.size / sizeof(CachedMemory::Line) + 1);
  return REPRISE_NEXT(vkMapMemory, device, *memory, 0, VK_WHOLE_SIZE, 0, reinterpret_cast<void**>(&entry.device));
}

void free_memory(VkDevice device, VkDeviceMemory memory, const VkAllocationCallbacks* allocator) {
  std::lock_guard lock(cache_mutex);
  cached.erase(memory);
  REPRISE_NEXT(vkFreeMemory, device, memory, allocator);
}

VkResult map(VkDevice device, VkDeviceMemory memory, VkDeviceSize offset, VkDeviceSize size, VkMemoryMapFlags flags,
             void** data) {
  CachedMemory* entry = find_cached(memory);
  if (entry == nullptr) return REPRISE_NEXT(vkMapMemory, device, memory, offset, size, flags, data);

  *data = entry->host_bytes() + offset;
  return VK_SUCCESS;
}

void unmap(VkDevice device, VkDeviceMemory memory) {
  if (find_cached(memory) == nullptr) REPRISE_NEXT(vkUnmapMemory, device, memory);
}

template <bool kToDevice>
VkResult transfer(VkDevice /*device*/, uint32_t count, const VkMappedMemoryRange* ranges) {
  for (uint32_t i = 0; i < count; ++i) {
    CachedMemory* entry = find_cached(ranges[i].memory);
    if (entry == nullptr) continue;

    char* host = entry->host_bytes() + ranges[i].offset;
    char* device = entry->device + ranges[i].offset;
    const VkDeviceSize size = std::min(ranges[i].size, entry->size - ranges[i].offset);
    std::memcpy(kToDevice ? device : host, kToDevice ? host : device, size);
  }
  return VK_SUCCESS;
}

}  // namespace

std::vector<Hook> memory_hooks() {
  return {
      REPRISE_HOOK(vkGetPhysicalDeviceMemoryProperties, get_properties),
      REPRISE_HOOK(vkGetPhysicalDeviceMemoryProperties2, get_properties2),
      REPRISE_HOOK(vkGetBufferMemoryRequirements, get_requirements),
      REPRISE_HOOK(vkGetBufferMemoryRequirements2, get_requirements2),
      REPRISE_HOOK(vkAllocateMemory, allocate),
      REPRISE_HOOK(vkFreeMemory, free_memory),
      REPRISE_HOOK(vkMapMemory, map),
      REPRISE_HOOK(vkUnmapMemory, unmap),
      REPRISE_HOOK(vkFlushMappedMemoryRanges, transfer<true>),
      REPRISE_HOOK(vkInvalidateMappedMemoryRanges, transfer<false>),
  };
}

}  // namespace reprise::quirks
