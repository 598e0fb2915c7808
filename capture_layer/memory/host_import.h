#pragma once

#include "format/api/dispatch_table.h"
#include "format/codec/arena.h"

namespace reprise::layer {

// Importing the layer's pages as the allocation itself, with VK_EXT_external_memory_host.
//
// Nothing then has to be copied, and the program sees the device's writes at once. That pays for the cached memory that
// programs read results from. But a resource must be made as external to be bound to such memory, before anyone knows
// where it will be bound. So a memory type is imported only where the driver shows that this changes nothing.
class HostImport {
 public:
  struct Driver {
    const format::DispatchTable* instance_table = nullptr;
    const format::DispatchTable* table = nullptr;
    VkPhysicalDevice physical_device = VK_NULL_HANDLE;
    VkDevice device = VK_NULL_HANDLE;
  };

  // The memory types for which it is worth asking the driver, as a mask.
  static uint32_t candidates(const VkPhysicalDeviceMemoryProperties& memory);

  HostImport() = default;
  // The device must have the extension.
  HostImport(const Driver& driver, uint32_t candidates);

  bool serves(uint32_t type) const { return type < VK_MAX_MEMORY_TYPES && (types_ >> type & 1) != 0; }
  uint32_t types() const { return types_; }

  // These return the memory types that the resource must be kept out of, since it could not be made external.
  uint32_t make_external(VkBufferCreateInfo& info, format::Arena& arena) const;
  uint32_t make_external(VkImageCreateInfo& info, format::Arena& arena) const;

  // `pages` are whole ones. Returns null if the driver refuses.
  VkDeviceMemory allocate(VkMemoryAllocateInfo info, std::span<std::byte> pages,
                          const VkAllocationCallbacks* callbacks) const;

 private:
  bool can_import(const VkBufferCreateInfo& info) const;
  bool can_import(const VkImageCreateInfo& info) const;
  VkMemoryRequirements needs_of(const VkBufferCreateInfo& info) const;
  VkMemoryRequirements needs_of(const VkImageCreateInfo& info) const;
  template <class Info>
  uint32_t harmless_types(const Info& plain) const;

  Driver driver_;
  uint32_t types_ = 0;
};

}  // namespace reprise::layer
