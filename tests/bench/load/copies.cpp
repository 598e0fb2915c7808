#include "tests/bench/load/frame_loop.h"
#include "tests/bench/load/loads.h"

namespace reprise::bench {
namespace {

constexpr VkDeviceSize kCopySize = 16;

void add_barrier(VkCommandBuffer commands) {
  const VkMemoryBarrier barrier{VK_STRUCTURE_TYPE_MEMORY_BARRIER, nullptr, VK_ACCESS_TRANSFER_WRITE_BIT,
                                VK_ACCESS_TRANSFER_READ_BIT | VK_ACCESS_TRANSFER_WRITE_BIT};
  vkCmdPipelineBarrier(commands, VK_PIPELINE_STAGE_TRANSFER_BIT, VK_PIPELINE_STAGE_TRANSFER_BIT, 0, 1, &barrier, 0,
                       nullptr, 0, nullptr);
}

}  // namespace

void run_copies(const kit::Gpu& gpu, uint32_t count) {
  const HostBuffer source(gpu, count * kCopySize, VK_BUFFER_USAGE_TRANSFER_SRC_BIT);
  const HostBuffer destination(gpu, count * kCopySize, VK_BUFFER_USAGE_TRANSFER_DST_BIT);

  run_frames(gpu, 1, [&](VkCommandBuffer commands, uint32_t) {
    for (uint32_t index = 0; index < count; ++index) {
      const VkBufferCopy region{index * kCopySize, index * kCopySize, kCopySize};
      vkCmdCopyBuffer(commands, source.handle, destination.handle, 1, &region);
      add_barrier(commands);
    }
  });
}

void run_passes(const kit::Gpu& gpu, uint32_t frames, uint32_t commands_per_frame) {
  constexpr uint32_t kCommandsPerObject = 4;
  constexpr uint32_t kObjectsPerPass = 12;
  const HostBuffer source(gpu, kObjectsPerPass * kCopySize,
                          VK_BUFFER_USAGE_TRANSFER_SRC_BIT | VK_BUFFER_USAGE_VERTEX_BUFFER_BIT);
  const HostBuffer destination(gpu, kObjectsPerPass * kCopySize, VK_BUFFER_USAGE_TRANSFER_DST_BIT);
  VkBuffer vertices = source.handle;

  run_frames(gpu, frames, [&](VkCommandBuffer commands, uint32_t frame) {
    for (uint32_t object = 0; object < commands_per_frame / kCommandsPerObject; ++object) {
      const VkDeviceSize offset = object % kObjectsPerPass * kCopySize;
      const VkRect2D scissor{{static_cast<int32_t>(object % 1280), static_cast<int32_t>(frame % 720)}, {64, 64}};
      const VkBufferCopy region{offset, offset, kCopySize};

      if (offset == 0) {
        add_barrier(commands);
      } else {
        vkCmdSetStencilReference(commands, VK_STENCIL_FACE_FRONT_BIT, object);
      }
      vkCmdBindVertexBuffers(commands, 0, 1, &vertices, &offset);
      vkCmdSetScissor(commands, 0, 1, &scissor);
      vkCmdCopyBuffer(commands, source.handle, destination.handle, 1, &region);
    }
  });
}

}  // namespace reprise::bench
