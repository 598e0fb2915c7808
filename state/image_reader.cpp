#include "state/image_reader.h"

#include "format/api/catalog.h"
#include "format/error.h"
#include "state/memory_types.h"

namespace reprise::state {

using format::check;

ImageReader::~ImageReader() {
  release_buffer();
  if (fence_) target_.table->vkDestroyFence(target_.device, fence_, nullptr);
  for (const auto& [family, commands] : commands_) {
    target_.table->vkDestroyCommandPool(target_.device, commands.pool, nullptr);
  }
}

format::Bytes ImageReader::read(VkQueue queue, uint32_t family, const Source& source,
                                std::span<const VkSemaphore> waits) {
  const format::DispatchTable& table = *target_.table;
  const format::FormatInfo* info = format::find_format(source.format);
  if (!info) throw Error("cannot read an image of format {}", format::name_of(source.format));

  const uint64_t size = info->size_of({source.extent.width, source.extent.height, 1}) * source.layers;
  reserve(size);
  VkCommandBuffer commands = begin(family);
  record_copy(commands, source);
  check(table.vkEndCommandBuffer(commands), "record the copy of a frame");

  const VkFenceCreateInfo fence_info{VK_STRUCTURE_TYPE_FENCE_CREATE_INFO};
  if (!fence_) check(table.vkCreateFence(target_.device, &fence_info, nullptr, &fence_), "make a fence");

  const std::vector<VkPipelineStageFlags> stages(waits.size(), VK_PIPELINE_STAGE_ALL_COMMANDS_BIT);
  const VkSubmitInfo submit{
      .sType = VK_STRUCTURE_TYPE_SUBMIT_INFO,
      .waitSemaphoreCount = static_cast<uint32_t>(waits.size()),
      .pWaitSemaphores = waits.data(),
      .pWaitDstStageMask = stages.data(),
      .commandBufferCount = 1,
      .pCommandBuffers = &commands,
  };
  check(table.vkQueueSubmit(queue, 1, &submit, fence_), "submit the copy of a frame");
  check(table.vkWaitForFences(target_.device, 1, &fence_, VK_TRUE, UINT64_MAX), "wait for the copy of a frame");
  check(table.vkResetFences(target_.device, 1, &fence_), "reset a fence");
  return {static_cast<const std::byte*>(mapping_), size};
}

void ImageReader::reserve(uint64_t size) {
  if (size <= capacity_) return;
  release_buffer();

  const format::DispatchTable& table = *target_.table;
  const VkBufferCreateInfo buffer_info{
      .sType = VK_STRUCTURE_TYPE_BUFFER_CREATE_INFO, .size = size, .usage = VK_BUFFER_USAGE_TRANSFER_DST_BIT};
  check(table.vkCreateBuffer(target_.device, &buffer_info, nullptr, &buffer_), "make a buffer for a frame");

  // Every device has a coherent type for such a buffer. A cached one is much faster to read.
  constexpr VkMemoryPropertyFlags kCoherent =
      VK_MEMORY_PROPERTY_HOST_VISIBLE_BIT | VK_MEMORY_PROPERTY_HOST_COHERENT_BIT;
  VkMemoryRequirements needs{};
  table.vkGetBufferMemoryRequirements(target_.device, buffer_, &needs);
  memory_ = allocate_for(table, target_.device, target_.memory, needs,
                         {kCoherent | VK_MEMORY_PROPERTY_HOST_CACHED_BIT, kCoherent}, "a frame");
  check(table.vkBindBufferMemory(target_.device, buffer_, memory_, 0), "bind memory for a frame");
  check(table.vkMapMemory(target_.device, memory_, 0, VK_WHOLE_SIZE, 0, &mapping_), "map memory for a frame");
  capacity_ = size;
}

void ImageReader::release_buffer() {
  if (buffer_) target_.table->vkDestroyBuffer(target_.device, std::exchange(buffer_, nullptr), nullptr);
  if (memory_) target_.table->vkFreeMemory(target_.device, std::exchange(memory_, nullptr), nullptr);
  capacity_ = 0;
}

VkCommandBuffer ImageReader::begin(uint32_t family) {
  const format::DispatchTable& table = *target_.table;
  Commands& commands = commands_[family];
  if (!commands.pool) {
    const VkCommandPoolCreateInfo pool_info{VK_STRUCTURE_TYPE_COMMAND_POOL_CREATE_INFO, nullptr, 0, family};
    check(table.vkCreateCommandPool(target_.device, &pool_info, nullptr, &commands.pool), "make a command pool");
  }
  if (!commands.buffer) {
    const VkCommandBufferAllocateInfo buffer_info{VK_STRUCTURE_TYPE_COMMAND_BUFFER_ALLOCATE_INFO, nullptr,
                                                  commands.pool, VK_COMMAND_BUFFER_LEVEL_PRIMARY, 1};
    check(table.vkAllocateCommandBuffers(target_.device, &buffer_info, &commands.buffer), "make a command buffer");
    target_.adopt(commands.buffer);
  }

  const VkCommandBufferBeginInfo begin_info{VK_STRUCTURE_TYPE_COMMAND_BUFFER_BEGIN_INFO, nullptr,
                                            VK_COMMAND_BUFFER_USAGE_ONE_TIME_SUBMIT_BIT};
  check(table.vkResetCommandPool(target_.device, commands.pool, 0), "reset a command pool");
  check(table.vkBeginCommandBuffer(commands.buffer, &begin_info), "begin a command buffer");
  return commands.buffer;
}

void ImageReader::record_copy(VkCommandBuffer commands, const Source& source) const {
  const format::DispatchTable& table = *target_.table;
  const bool is_shared = source.layout == VK_IMAGE_LAYOUT_SHARED_PRESENT_KHR;
  const VkImageLayout copy_layout = is_shared ? source.layout : VK_IMAGE_LAYOUT_TRANSFER_SRC_OPTIMAL;

  VkImageMemoryBarrier transition{
      .sType = VK_STRUCTURE_TYPE_IMAGE_MEMORY_BARRIER,
      .srcAccessMask = VK_ACCESS_MEMORY_WRITE_BIT,
      .dstAccessMask = VK_ACCESS_TRANSFER_READ_BIT,
      .oldLayout = source.layout,
      .newLayout = copy_layout,
      .srcQueueFamilyIndex = VK_QUEUE_FAMILY_IGNORED,
      .dstQueueFamilyIndex = VK_QUEUE_FAMILY_IGNORED,
      .image = source.image,
      .subresourceRange = {VK_IMAGE_ASPECT_COLOR_BIT, 0, 1, 0, source.layers},
  };
  table.vkCmdPipelineBarrier(commands, VK_PIPELINE_STAGE_ALL_COMMANDS_BIT, VK_PIPELINE_STAGE_TRANSFER_BIT, 0, 0,
                             nullptr, 0, nullptr, 1, &transition);

  const VkBufferImageCopy region{
      .imageSubresource = {VK_IMAGE_ASPECT_COLOR_BIT, 0, 0, source.layers},
      .imageExtent = {source.extent.width, source.extent.height, 1},
  };
  table.vkCmdCopyImageToBuffer(commands, source.image, copy_layout, buffer_, 1, &region);

  const VkMemoryBarrier to_host{VK_STRUCTURE_TYPE_MEMORY_BARRIER, nullptr, VK_ACCESS_TRANSFER_WRITE_BIT,
                                VK_ACCESS_HOST_READ_BIT | VK_ACCESS_TRANSFER_WRITE_BIT};
  std::swap(transition.oldLayout, transition.newLayout);
  transition.srcAccessMask = 0;
  transition.dstAccessMask = VK_ACCESS_MEMORY_READ_BIT | VK_ACCESS_MEMORY_WRITE_BIT;
  table.vkCmdPipelineBarrier(commands, VK_PIPELINE_STAGE_TRANSFER_BIT,
                             VK_PIPELINE_STAGE_ALL_COMMANDS_BIT | VK_PIPELINE_STAGE_HOST_BIT, 0, 1, &to_host, 0,
                             nullptr, 1, &transition);
}

}  // namespace reprise::state
