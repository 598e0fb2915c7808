#include "tests/bench/load/frame_loop.h"
#include "tests/bench/load/loads.h"

namespace reprise::bench {

void run_copies(const kit::Gpu& gpu, uint32_t count) {
  constexpr VkDeviceSize kCopySize = 16;
  const HostBuffer source(gpu, count * kCopySize, VK_BUFFER_USAGE_TRANSFER_SRC_BIT);
  const HostBuffer destination(gpu, count * kCopySize, VK_BUFFER_USAGE_TRANSFER_DST_BIT);
  const VkMemoryBarrier barrier{VK_STRUCTURE_TYPE_MEMORY_BARRIER, nullptr, VK_ACCESS_TRANSFER_WRITE_BIT,
                                VK_ACCESS_TRANSFER_READ_BIT | VK_ACCESS_TRANSFER_WRITE_BIT};

  run_frames(gpu, 1, [&](VkCommandBuffer commands, uint32_t) {
    for (uint32_t index = 0; index < count; ++index) {
      const VkBufferCopy region{index * kCopySize, index * kCopySize, kCopySize};
      vkCmdCopyBuffer(commands, source.handle, destination.handle, 1, &region);
      vkCmdPipelineBarrier(commands, VK_PIPELINE_STAGE_TRANSFER_BIT, VK_PIPELINE_STAGE_TRANSFER_BIT, 0, 1, &barrier, 0,
                           nullptr, 0, nullptr);
    }
  });
}

}  // namespace reprise::bench
