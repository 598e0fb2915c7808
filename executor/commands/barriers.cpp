// Barriers and events. A queue ends each command before it starts the next, and memory has no caches to manage and no
// owner, so a barrier has only to finish the draws that the renderer holds.
#include "executor/api/device.h"
#include "executor/commands/command_buffer.h"
#include "executor/commands/image_region.h"
#include "executor/queues/sync.h"

namespace reprise::executor {
namespace {

// Shaders and attachments can write the blocks of a compressed image through an uncompressed view. A barrier must come
// before anything samples them.
void decode_again(CommandBuffer& commands, VkImage handle, const VkImageSubresourceRange& given) {
  if (!(get(handle).flags & VK_IMAGE_CREATE_BLOCK_TEXEL_VIEW_COMPATIBLE_BIT)) return;

  const Image& image = commands.keep(handle);
  const VkImageSubresourceRange range = image.resolved(given);
  for (uint32_t level = range.baseMipLevel; level < range.baseMipLevel + range.levelCount; ++level) {
    const VkExtent3D texels = image.level(image.viewed(range.aspectMask, image.format), level).extent;
    ImageRegion(image, {range.aspectMask, level, range.baseArrayLayer, range.layerCount}, {}, texels)
        .add_decoding(commands);
  }
}

template <class ImageBarrier>
void add_barrier(CommandBuffer& commands, std::span<const ImageBarrier> images) {
  commands.add([](Execution& execution) { execution.renderer.flush(); });
  for (const ImageBarrier& barrier : images) decode_again(commands, barrier.image, barrier.subresourceRange);
}

void barrier2(CommandBuffer& commands, const VkDependencyInfo& info) {
  add_barrier(commands, elements(info.pImageMemoryBarriers, info.imageMemoryBarrierCount));
}

void barrier(CommandBuffer& commands, VkPipelineStageFlags, VkPipelineStageFlags, VkDependencyFlags, uint32_t,
             const VkMemoryBarrier*, uint32_t, const VkBufferMemoryBarrier*, uint32_t image_count,
             const VkImageMemoryBarrier* images) {
  add_barrier(commands, elements(images, image_count));
}

// `Scope` is a stage mask or a dependency. Either way, all earlier commands have ended.
template <uint64_t kValue, class Scope>
void change_event(CommandBuffer& commands, VkEvent handle, Scope) {
  commands.add(
      [event = &commands.keep(handle)](Execution& execution) { execution.device.monitor.set(*event, kValue); });
}

void add_event_wait(CommandBuffer& commands, VkEvent handle) {
  commands.add([event = &commands.keep(handle)](Execution&) { return event->value != 0; });
}

void wait_for_events2(CommandBuffer& commands, uint32_t count, const VkEvent* events, const VkDependencyInfo* infos) {
  for (const VkEvent event : elements(events, count)) add_event_wait(commands, event);
  for (const VkDependencyInfo& info : elements(infos, count)) barrier2(commands, info);
}

void wait_for_events(CommandBuffer& commands, uint32_t count, const VkEvent* events, VkPipelineStageFlags,
                     VkPipelineStageFlags, uint32_t, const VkMemoryBarrier*, uint32_t, const VkBufferMemoryBarrier*,
                     uint32_t image_count, const VkImageMemoryBarrier* images) {
  for (const VkEvent event : elements(events, count)) add_event_wait(commands, event);
  add_barrier(commands, elements(images, image_count));
}

}  // namespace

const Entries kBarrierEntries = {
    REPRISE_ENTRY(vkCmdPipelineBarrier, barrier),
    REPRISE_ENTRY(vkCmdPipelineBarrier2, barrier2),
    REPRISE_ENTRY(vkCmdSetEvent, change_event<1, VkPipelineStageFlags>),
    REPRISE_ENTRY(vkCmdSetEvent2, change_event<1, const VkDependencyInfo*>),
    REPRISE_ENTRY(vkCmdResetEvent, change_event<0, VkPipelineStageFlags>),
    REPRISE_ENTRY(vkCmdResetEvent2, change_event<0, VkPipelineStageFlags2>),
    REPRISE_ENTRY(vkCmdWaitEvents, wait_for_events),
    REPRISE_ENTRY(vkCmdWaitEvents2, wait_for_events2),
};

}  // namespace reprise::executor
