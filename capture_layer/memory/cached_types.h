#pragma once

#include <vector>

#include "format/api/dispatch_table.h"

namespace reprise::layer {

// Comparing write-combined memory is many times slower than comparing cached memory. For each memory type, this gives a
// cached one that can stand in for it unnoticed, or the type itself.
std::vector<uint32_t> prefer_cached_types(const format::DispatchTable& table, VkDevice device,
                                          const VkPhysicalDeviceMemoryProperties& memory);

}  // namespace reprise::layer
