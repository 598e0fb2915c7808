#pragma once

#include <functional>

#include "format/api/dispatch_table.h"

namespace reprise::state {

// What it takes to do work of our own on a device. The layer and the replayer each give theirs.
struct DeviceAccess {
  const format::DispatchTable* table;
  VkDevice device;
  VkPhysicalDeviceMemoryProperties memory;
  // A layer must prepare each command buffer that it allocates for the layers below.
  std::function<void(VkCommandBuffer)> adopt = [](VkCommandBuffer) {};
  // What stands on this device for a recorded queue family, and for a recorded format.
  std::function<uint32_t(uint32_t)> family = [](uint32_t recorded) { return recorded; };
  std::function<VkFormat(VkFormat)> format = [](VkFormat recorded) { return recorded; };
};

}  // namespace reprise::state
