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

VkImageMemoryBarrier2 image_barrier(const Barrier& barrier) {
  auto image = with_scopes<VkImageMemoryBarrier2>(VK_STRUCTURE_TYPE_IMAGE_MEMORY_BARRIER_2, barrier);
  image.oldLayout = barrier.before.layout;
  image.newLayout = barrier.after.layout;
  image.srcQueueFamilyIndex = barrier.handoff.from;
  image.dstQueueFamilyIndex = barrier.handoff.to;
  image.image = barrier.image.image;
  image.subresourceRange = {barrier.image.aspect, barrier.image.mip, 1, 0, 1};
  return image;
}

VkBufferMemoryBarrier2 buffer_barrier(const Barrier& barrier) {
  auto buffer = with_scopes<VkBufferMemoryBarrier2>(VK_STRUCTURE_TYPE_BUFFER_MEMORY_BARRIER_2, barrier);
  buffer.srcQueueFamilyIndex = barrier.handoff.from;
  buffer.dstQueueFamilyIndex = barrier.handoff.to;
  buffer.buffer = barrier.buffer;
  buffer.size = VK_WHOLE_SIZE;
  return buffer;
}

}  // namespace

void BarrierFault::apply(Barrier& barrier) {
  if (barrier.name != name_) return;

  barrier.before = {.layout = barrier.before.layout};
  applied_ = true;
}

Dependency::Dependency(const Barrier& barrier) {
  if (barrier.image.image != VK_NULL_HANDLE) {
    image_ = image_barrier(barrier);
    info_.imageMemoryBarrierCount = 1;
    info_.pImageMemoryBarriers = &image_;
  } else if (barrier.buffer != VK_NULL_HANDLE) {
    buffer_ = buffer_barrier(barrier);
    info_.bufferMemoryBarrierCount = 1;
    info_.pBufferMemoryBarriers = &buffer_;
  } else {
    memory_ = with_scopes<VkMemoryBarrier2>(VK_STRUCTURE_TYPE_MEMORY_BARRIER_2, barrier);
    info_.memoryBarrierCount = 1;
    info_.pMemoryBarriers = &memory_;
  }
}

}  // namespace reprise::demo
