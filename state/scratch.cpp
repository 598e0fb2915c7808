#include "state/scratch.h"

#include "format/api/catalog.h"
#include "state/memory_types.h"

namespace reprise::state {
namespace {

namespace args = format::args;
using format::check;

constexpr VkPipelineStageFlags kAllCommands = VK_PIPELINE_STAGE_ALL_COMMANDS_BIT;
constexpr VkAccessFlags kAnyAccess = VK_ACCESS_MEMORY_READ_BIT | VK_ACCESS_MEMORY_WRITE_BIT;

void order_everything(const format::DispatchTable& table, VkCommandBuffer commands) {
  const VkMemoryBarrier barrier{VK_STRUCTURE_TYPE_MEMORY_BARRIER, nullptr, VK_ACCESS_MEMORY_WRITE_BIT,
                                kAnyAccess | VK_ACCESS_HOST_READ_BIT};
  table.vkCmdPipelineBarrier(commands, kAllCommands, kAllCommands | VK_PIPELINE_STAGE_HOST_BIT, 0, 1, &barrier, 0,
                             nullptr, 0, nullptr);
}

}  // namespace

VkCommandBuffer Scratch::commands() {
  if (!commands_) {
    const VkCommandPoolCreateInfo pool_info{VK_STRUCTURE_TYPE_COMMAND_POOL_CREATE_INFO, nullptr,
                                            VK_COMMAND_POOL_CREATE_RESET_COMMAND_BUFFER_BIT, family()};
    const VkCommandBufferAllocateInfo info{
        .sType = VK_STRUCTURE_TYPE_COMMAND_BUFFER_ALLOCATE_INFO,
        .commandPool = make<VkCommandPool, args::vkCreateCommandPool, args::vkDestroyCommandPool>(
            pool_info, "make a command pool"),
        .commandBufferCount = 1,
    };
    check(table().vkAllocateCommandBuffers(device(), &info, &commands_), "make a command buffer");
    access_.adopt(commands_);
  }

  if (!std::exchange(is_recording_, true)) {
    const VkCommandBufferBeginInfo begin{VK_STRUCTURE_TYPE_COMMAND_BUFFER_BEGIN_INFO};
    check(table().vkBeginCommandBuffer(commands_, &begin), "begin a command buffer");
    order_everything(table(), commands_);
  }
  return commands_;
}

Scratch::~Scratch() {
  for (; !destroyers_.empty(); destroyers_.pop_back()) destroyers_.back()();
}

VkDeviceMemory Scratch::allocate(const VkMemoryRequirements& needs,
                                 std::initializer_list<VkMemoryPropertyFlags> choices) {
  VkDeviceMemory memory = allocate_for(table(), device(), access_.memory, needs, choices, "the copy");
  own<args::vkFreeMemory>(memory);
  return memory;
}

Scratch::Staging Scratch::make_staging(uint64_t size) {
  const VkBufferCreateInfo info{
      .sType = VK_STRUCTURE_TYPE_BUFFER_CREATE_INFO,
      .size = size,
      .usage = VK_BUFFER_USAGE_TRANSFER_SRC_BIT | VK_BUFFER_USAGE_TRANSFER_DST_BIT | VK_BUFFER_USAGE_STORAGE_BUFFER_BIT,
  };
  auto* buffer = make<VkBuffer, args::vkCreateBuffer, args::vkDestroyBuffer>(info, "make a buffer for the copy");

  constexpr VkMemoryPropertyFlags kCoherent =
      VK_MEMORY_PROPERTY_HOST_VISIBLE_BIT | VK_MEMORY_PROPERTY_HOST_COHERENT_BIT;
  VkMemoryRequirements needs{};
  table().vkGetBufferMemoryRequirements(device(), buffer, &needs);
  VkDeviceMemory memory = allocate(needs, {kCoherent | VK_MEMORY_PROPERTY_HOST_CACHED_BIT, kCoherent});
  check(table().vkBindBufferMemory(device(), buffer, memory, 0), "bind memory for the copy");

  void* mapping = nullptr;
  check(table().vkMapMemory(device(), memory, 0, VK_WHOLE_SIZE, 0, &mapping), "map memory for the copy");
  return {buffer, {static_cast<std::byte*>(mapping), size}};
}

VkImage Scratch::make_image(VkFormat format, VkExtent2D extent, VkSampleCountFlagBits samples,
                            VkImageUsageFlags usage) {
  const VkImageCreateInfo info{
      .sType = VK_STRUCTURE_TYPE_IMAGE_CREATE_INFO,
      .imageType = VK_IMAGE_TYPE_2D,
      .format = format,
      .extent = {extent.width, extent.height, 1},
      .mipLevels = 1,
      .arrayLayers = 1,
      .samples = samples,
      .usage = usage | VK_IMAGE_USAGE_TRANSFER_SRC_BIT | VK_IMAGE_USAGE_TRANSFER_DST_BIT,
  };
  auto* image = make<VkImage, args::vkCreateImage, args::vkDestroyImage>(info, "make an image for the copy");

  VkMemoryRequirements needs{};
  table().vkGetImageMemoryRequirements(device(), image, &needs);
  check(table().vkBindImageMemory(device(), image, allocate(needs, {VK_MEMORY_PROPERTY_DEVICE_LOCAL_BIT, 0}), 0),
        "bind memory for the copy");
  transition(image, {barrier_aspects(format), 0, 1, 0, 1}, VK_IMAGE_LAYOUT_UNDEFINED, VK_IMAGE_LAYOUT_GENERAL);
  return image;
}

void Scratch::barrier() {
  order_everything(table(), commands());
}

void Scratch::transition(VkImage image, const VkImageSubresourceRange& range, VkImageLayout from, VkImageLayout to) {
  const VkImageMemoryBarrier barrier{
      .sType = VK_STRUCTURE_TYPE_IMAGE_MEMORY_BARRIER,
      .srcAccessMask = VK_ACCESS_MEMORY_WRITE_BIT,
      .dstAccessMask = kAnyAccess,
      .oldLayout = from,
      .newLayout = to,
      .srcQueueFamilyIndex = VK_QUEUE_FAMILY_IGNORED,
      .dstQueueFamilyIndex = VK_QUEUE_FAMILY_IGNORED,
      .image = image,
      .subresourceRange = range,
  };
  table().vkCmdPipelineBarrier(commands(), kAllCommands, kAllCommands, 0, 0, nullptr, 0, nullptr, 1, &barrier);
}

void Scratch::submit(const VkSubmitInfo& batch) const {
  check(table().vkQueueSubmit(queue_.handle_as<VkQueue>(), 1, &batch, VK_NULL_HANDLE), "submit the copy");
  check(table().vkQueueWaitIdle(queue_.handle_as<VkQueue>()), "wait for the copy");
}

VkSubmitInfo Scratch::end_commands() {
  is_recording_ = false;
  order_everything(table(), commands_);
  check(table().vkEndCommandBuffer(commands_), "record the copy");
  return {.sType = VK_STRUCTURE_TYPE_SUBMIT_INFO, .commandBufferCount = 1, .pCommandBuffers = &commands_};
}

void Scratch::run() {
  if (is_recording_) submit(end_commands());
}

bool Scratch::run_within(std::chrono::nanoseconds limit) {
  if (!is_recording_) return true;
  if (!fence_) {
    const VkFenceCreateInfo info{VK_STRUCTURE_TYPE_FENCE_CREATE_INFO};
    fence_ = make<VkFence, args::vkCreateFence, args::vkDestroyFence>(info, "make a fence");
  }

  const VkSubmitInfo batch = end_commands();
  check(table().vkQueueSubmit(queue_.handle_as<VkQueue>(), 1, &batch, fence_), "submit the copy");
  const VkResult waited = table().vkWaitForFences(device(), 1, &fence_, VK_TRUE, limit.count());
  if (waited == VK_TIMEOUT) return false;

  check(waited, "wait for the copy");
  check(table().vkResetFences(device(), 1, &fence_), "reset a fence");
  return true;
}

void Scratch::await(VkSemaphore semaphore) {
  submit({VK_STRUCTURE_TYPE_SUBMIT_INFO, nullptr, 1, &semaphore, &kAllCommands});
  submit({.sType = VK_STRUCTURE_TYPE_SUBMIT_INFO, .signalSemaphoreCount = 1, .pSignalSemaphores = &semaphore});
}

VkImageAspectFlags barrier_aspects(VkFormat format) {
  const format::FormatInfo* info = format::find_format(format);
  VkImageAspectFlags aspects = 0;
  if (info && info->has('D')) aspects |= VK_IMAGE_ASPECT_DEPTH_BIT;
  if (info && info->has('S')) aspects |= VK_IMAGE_ASPECT_STENCIL_BIT;
  return aspects != 0 ? aspects : VkImageAspectFlags{VK_IMAGE_ASPECT_COLOR_BIT};
}

}  // namespace reprise::state
