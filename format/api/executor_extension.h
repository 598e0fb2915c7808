// What the replayer and the executor know of each other. They meet only through the Vulkan loader.
#pragma once

#include "format/api/vulkan.h"

namespace reprise {

// PCI vendor ids have 16 bits, and Khronos counts its own from 0x10001. This is "Rprs".
constexpr uint32_t kExecutorVendorId = 0x52707273;

// A device extension. With it, a device is for one thread, and gives the same results whatever races the program has:
// each call that lets work run returns only when all that can run has run, in one order.
constexpr const char* kReplayExtension = "VK_REPRISE_replay";

// Makes a bound buffer answer to the device address that it had when it was recorded, and to no other.
constexpr const char* kSetBufferAddressName = "vkSetBufferAddressREPRISE";
// NOLINTNEXTLINE(readability-identifier-naming): as Vulkan names them.
using PFN_vkSetBufferAddressREPRISE = VkResult (*)(VkDevice device, VkBuffer buffer, VkDeviceAddress address);

}  // namespace reprise
