// What the loads share: one command buffer that is recorded anew for each frame, and buffers on any driver.
#pragma once

#include <functional>

#include "tests/programs/kit/resources.h"

namespace reprise::bench {

// For each frame from 0: lets `record` fill the command buffer, submits it and waits.
void run_frames(const kit::Gpu& gpu, uint32_t frames, const std::function<void(VkCommandBuffer, uint32_t)>& record);

// A buffer in an allocation of its own that is host-visible and coherent, but not yet mapped.
struct HostBuffer {
  HostBuffer(const kit::Gpu& gpu, VkDeviceSize size, VkBufferUsageFlags usage);

  kit::Owned<VkBuffer> handle;
  kit::Memory memory;
};

}  // namespace reprise::bench
