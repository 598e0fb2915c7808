#include "tests/demo/gpu/barrier.h"

namespace reprise::demo {
namespace {

// The three kinds of barrier structure spell their scopes alike.
template <typename Structure>
Structure with_scopes(VkStructureType type, const Barrier& barrier) {
  return {
      .sType = type,
      .srcStageMask = barrier.before.stages,
      .srcAccessMask = barrier.before.access,
      .dstStageMask = barrier.after.stages,
      .dstAccessMask = barrier.after.access,
  };
}

void record_image_barrier(VkCommandBuffer commands, const Barrier& barrier) {
  auto image = with_scopes<VkImageMemoryBarrier2>(VK_STRUCTURE_TYPE_IMAGE_MEMORY_BARRIER_2, barrier);
  image.oldLayout = barrier.before.layout;
  image.newLayout = barrier.after.layout;
  image.srcQueueFamilyIndex = barrier.handoff.from;
  image.dstQueueFamilyIndex = barrier.handoff.to;
  image.image = barrier.image.image;
  image.subresourceRange = {barrier.image.aspect, barrier.image.mip, 1, 0, 1};

  const VkDependencyInfo dependency{
      .sType = VK_STRUCTURE_TYPE_DEPENDENCY_INFO,
      .imageMemoryBarrierCount = 1,
      .pImageMemoryBarriers = &image,
  };
  vkCmdPipelineBarrier2(commands, &dependency);
}

void record_buffer_barrier(VkCommandBuffer commands, const Barrier& barrier) {
  auto buffer = with_scopes<VkBufferMemoryBarrier2>(VK_STRUCTURE_TYPE_BUFFER_MEMORY_BARRIER_2, barrier);
  buffer.srcQueueFamilyIndex = barrier.handoff.from;
  buffer.dstQueueFamilyIndex = barrier.handoff.to;
  buffer.buffer = barrier.buffer;
  buffer.size = VK_WHOLE_SIZE;

  const VkDependencyInfo dependency{
      .sType = VK_STRUCTURE_TYPE_DEPENDENCY_INFO,
      .bufferMemoryBarrierCount = 1,
      .pBufferMemoryBarriers = &buffer,
  };
  vkCmdPipelineBarrier2(commands, &dependency);
}

void record_global_barrier(VkCommandBuffer commands, const Barrier& barrier) {
  const auto memory = with_scopes<VkMemoryBarrier2>(VK_STRUCTURE_TYPE_MEMORY_BARRIER_2, barrier);
  const VkDependencyInfo dependency{
      .sType = VK_STRUCTURE_TYPE_DEPENDENCY_INFO,
      .memoryBarrierCount = 1,
      .pMemoryBarriers = &memory,
  };
  vkCmdPipelineBarrier2(commands, &dependency);
}

}  // namespace

void BarrierFault::apply(Barrier& barrier) {
  if (barrier.name != name_) return;

  barrier.before = {.layout = barrier.before.layout};
  applied_ = true;
}

void record_barrier(VkCommandBuffer commands, const Barrier& barrier) {
  if (barrier.image.image != VK_NULL_HANDLE) {
    record_image_barrier(commands, barrier);
  } else if (barrier.buffer != VK_NULL_HANDLE) {
    record_buffer_barrier(commands, barrier);
  } else {
    record_global_barrier(commands, barrier);
  }
}

}  // namespace reprise::demo
