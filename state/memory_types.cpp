#include "state/memory_types.h"

#include "format/api/catalog.h"
#include "format/error.h"
#include "format/text/quantities.h"

namespace reprise::state {

std::vector<uint32_t> memory_types_with(const VkPhysicalDeviceMemoryProperties& memory, uint32_t allowed,
                                        std::initializer_list<VkMemoryPropertyFlags> choices) {
  constexpr VkMemoryPropertyFlags kSpecial = VK_MEMORY_PROPERTY_PROTECTED_BIT |
                                             VK_MEMORY_PROPERTY_LAZILY_ALLOCATED_BIT |
                                             VK_MEMORY_PROPERTY_DEVICE_COHERENT_BIT_AMD;
  std::vector<uint32_t> types;
  for (const VkMemoryPropertyFlags wanted : choices) {
    for (uint32_t type = 0; type < memory.memoryTypeCount; ++type) {
      const bool suits = (memory.memoryTypes[type].propertyFlags & (wanted | kSpecial)) == wanted;
      if (!suits || (allowed >> type & 1) == 0) continue;

      types.push_back(type);
      allowed &= ~(1U << type);
    }
  }
  return types;
}

VkDeviceMemory allocate_in_first(const format::DispatchTable& table, VkDevice device, VkMemoryAllocateInfo& info,
                                 std::span<const uint32_t> types, const char* purpose) {
  std::string reason = "the device has no memory type that suits it";
  for (const uint32_t type : types) {
    info.memoryTypeIndex = type;
    VkDeviceMemory memory = VK_NULL_HANDLE;
    const VkResult result = table.vkAllocateMemory(device, &info, nullptr, &memory);
    if (result == VK_SUCCESS) return memory;
    reason = fmt::format("the driver returned {} for every memory type that suits it", format::name_of(result));
  }
  throw Error("cannot allocate {} for {}: {}; close other programs that use the device, or choose another driver",
              format::size_text(info.allocationSize), purpose, reason);
}

VkDeviceMemory allocate_for(const format::DispatchTable& table, VkDevice device,
                            const VkPhysicalDeviceMemoryProperties& memory, const VkMemoryRequirements& needs,
                            std::initializer_list<VkMemoryPropertyFlags> choices, const char* purpose) {
  VkMemoryAllocateInfo info{VK_STRUCTURE_TYPE_MEMORY_ALLOCATE_INFO, nullptr, needs.size};
  return allocate_in_first(table, device, info, memory_types_with(memory, needs.memoryTypeBits, choices), purpose);
}

}  // namespace reprise::state
