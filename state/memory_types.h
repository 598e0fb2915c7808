// Choosing a memory type for an allocation of our own, or for one that was recorded on another device.
#pragma once

#include <span>
#include <vector>

#include "format/api/dispatch_table.h"

namespace reprise::state {

// Each type among `allowed` that has the first of `choices`, then those that have the second, and so on. Protected and
// other special types come only to a choice that asks for them.
std::vector<uint32_t> memory_types_with(const VkPhysicalDeviceMemoryProperties& memory, uint32_t allowed,
                                        std::initializer_list<VkMemoryPropertyFlags> choices);

// Tries each type in turn, since a heap may be full, and leaves the one that served in `info`. Throws Error, in which
// `purpose` completes "cannot allocate ... for".
VkDeviceMemory allocate_in_first(const format::DispatchTable& table, VkDevice device, VkMemoryAllocateInfo& info,
                                 std::span<const uint32_t> types, const char* purpose);

// For a resource of our own.
VkDeviceMemory allocate_for(const format::DispatchTable& table, VkDevice device,
                            const VkPhysicalDeviceMemoryProperties& memory, const VkMemoryRequirements& needs,
                            std::initializer_list<VkMemoryPropertyFlags> choices, const char* purpose);

}  // namespace reprise::state
