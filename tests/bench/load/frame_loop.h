// What the loads share: command buffers that are recorded anew for each frame, and buffers on any driver.
#pragma once

#include <functional>

#include "tests/programs/kit/resources.h"

namespace reprise::bench {

// For each frame from 0: lets `record` fill the command buffer, submits it and waits.
void run_frames(const kit::Gpu& gpu, uint32_t frames, const std::function<void(VkCommandBuffer, uint32_t)>& record);
// The same with several submits in a frame, each of a command buffer of its own. `record` gets their numbers too.
void run_frames(const kit::Gpu& gpu, uint32_t frames, uint32_t submits,
                const std::function<void(VkCommandBuffer, uint32_t, uint32_t)>& record);

// A buffer in an allocation of its own that is host-visible and coherent, but not yet mapped.
struct HostBuffer {
  HostBuffer(const kit::Gpu& gpu, VkDeviceSize size, VkBufferUsageFlags usage);

  kit::Owned<VkBuffer> handle;
  kit::Memory memory;
};

}  // namespace reprise::bench
