// The life of a command buffer, and transfers.
#include "tests/sync/scenario/commands.h"

#include <algorithm>

#include "tests/sync/scenario/scenario.h"

namespace reprise::sync {
namespace {

using kit::check;

VkImageSubresourceLayers layers_of(const Image& image) {
  return {image.range.aspectMask, image.range.baseMipLevel, image.range.baseArrayLayer, image.range.layerCount};
}

VkOffset3D far_corner(const Image& image) {
  const auto side = static_cast<int32_t>(kImageSide >> image.range.baseMipLevel);
  return {side, side, 1};
}

VkBufferImageCopy region_between(const Buffer& buffer, const Image& image) {
  const uint32_t side = kImageSide >> image.range.baseMipLevel;
  return {.bufferOffset = buffer.offset, .imageSubresource = layers_of(image), .imageExtent = {side, side, 1}};
}

std::vector<VkSemaphoreSubmitInfo> semaphore_infos(const std::vector<SemaphoreUse>& uses) {
  std::vector<VkSemaphoreSubmitInfo> infos;
  infos.reserve(uses.size());
  for (const SemaphoreUse& use : uses) {
    infos.push_back({VK_STRUCTURE_TYPE_SEMAPHORE_SUBMIT_INFO, nullptr, use.semaphore, use.value, use.stages});
  }
  return infos;
}

struct SemaphoreArrays {
  explicit SemaphoreArrays(const std::vector<SemaphoreUse>& uses) {
    for (const SemaphoreUse& use : uses) {
      semaphores.push_back(use.semaphore);
      stages.push_back(in_original_bits({use.stages}).stages);
      values.push_back(use.value);
    }
  }

  std::vector<VkSemaphore> semaphores;
  std::vector<VkPipelineStageFlags> stages;
  std::vector<uint64_t> values;
};

void submit_in_original_form(Queue queue, const std::vector<VkCommandBuffer>& commands, const Submission& submission) {
  const SemaphoreArrays waits(submission.waits);
  const SemaphoreArrays signals(submission.signals);
  const VkTimelineSemaphoreSubmitInfo values{
      .sType = VK_STRUCTURE_TYPE_TIMELINE_SEMAPHORE_SUBMIT_INFO,
      .waitSemaphoreValueCount = count(waits.values),
      .pWaitSemaphoreValues = waits.values.data(),
      .signalSemaphoreValueCount = count(signals.values),
      .pSignalSemaphoreValues = signals.values.data(),
  };
  const VkSubmitInfo batch{
      .sType = VK_STRUCTURE_TYPE_SUBMIT_INFO,
      .pNext = &values,
      .waitSemaphoreCount = count(waits.semaphores),
      .pWaitSemaphores = waits.semaphores.data(),
      .pWaitDstStageMask = waits.stages.data(),
      .commandBufferCount = count(commands),
      .pCommandBuffers = commands.data(),
      .signalSemaphoreCount = count(signals.semaphores),
      .pSignalSemaphores = signals.semaphores.data(),
  };
  check(vkQueueSubmit(queue.handle, 1, &batch, submission.fence));
}

}  // namespace

void submit(Queue queue, const std::vector<VkCommandBuffer>& commands, const Submission& submission) {
  if (submission.form == Form::kOriginal) return submit_in_original_form(queue, commands, submission);

  std::vector<VkCommandBufferSubmitInfo> buffers;
  buffers.reserve(commands.size());
  for (VkCommandBuffer buffer : commands) {
    buffers.push_back({VK_STRUCTURE_TYPE_COMMAND_BUFFER_SUBMIT_INFO, nullptr, buffer});
  }

  const std::vector<VkSemaphoreSubmitInfo> waits = semaphore_infos(submission.waits);
  const std::vector<VkSemaphoreSubmitInfo> signals = semaphore_infos(submission.signals);
  const VkSubmitInfo2 batch{
      .sType = VK_STRUCTURE_TYPE_SUBMIT_INFO_2,
      .waitSemaphoreInfoCount = count(waits),
      .pWaitSemaphoreInfos = waits.data(),
      .commandBufferInfoCount = count(buffers),
      .pCommandBufferInfos = buffers.data(),
      .signalSemaphoreInfoCount = count(signals),
      .pSignalSemaphoreInfos = signals.data(),
  };
  check(vkQueueSubmit2(queue.handle, 1, &batch, submission.fence));
}

Commands::Commands(Scenario& scenario, Queue queue, VkCommandBufferLevel level) : scenario_(scenario), queue_(queue) {
  pool_ = scenario.create(VkCommandPoolCreateInfo{
      .flags = VK_COMMAND_POOL_CREATE_RESET_COMMAND_BUFFER_BIT,
      .queueFamilyIndex = queue.family,
  });

  const VkCommandBufferAllocateInfo info{VK_STRUCTURE_TYPE_COMMAND_BUFFER_ALLOCATE_INFO, nullptr, pool_, level, 1};
  check(vkAllocateCommandBuffers(scenario.device(), &info, &handle_));
  scenario.name(VK_OBJECT_TYPE_COMMAND_POOL, pool_, "pool");
  scenario.name(VK_OBJECT_TYPE_COMMAND_BUFFER, handle_, "commands");
  begin();
}

void Commands::begin() {
  const VkCommandBufferInheritanceInfo inheritance{VK_STRUCTURE_TYPE_COMMAND_BUFFER_INHERITANCE_INFO};
  const VkCommandBufferBeginInfo info{VK_STRUCTURE_TYPE_COMMAND_BUFFER_BEGIN_INFO, nullptr,
                                      VK_COMMAND_BUFFER_USAGE_SIMULTANEOUS_USE_BIT, &inheritance};
  check(vkBeginCommandBuffer(handle_, &info));
  is_recording_ = true;
}

VkCommandBuffer Commands::end() {
  if (is_recording_) check(vkEndCommandBuffer(handle_));
  is_recording_ = false;
  return handle_;
}

void Commands::submit(const Submission& submission) {
  sync::submit(queue_, {end()}, submission);
}

void Commands::execute(Commands& secondary) {
  VkCommandBuffer ended = secondary.end();
  vkCmdExecuteCommands(handle_, 1, &ended);
}

void Commands::begin_label(const std::string& name) {
  const VkDebugUtilsLabelEXT label{VK_STRUCTURE_TYPE_DEBUG_UTILS_LABEL_EXT, nullptr, name.c_str()};
  REPRISE_FIND(scenario_.device(), vkCmdBeginDebugUtilsLabelEXT)(handle_, &label);
}

void Commands::end_label() {
  REPRISE_FIND(scenario_.device(), vkCmdEndDebugUtilsLabelEXT)(handle_);
}

void Commands::copy(const Buffer& source, const Buffer& destination) {
  const VkBufferCopy region{source.offset, destination.offset, std::min(source.size, destination.size)};
  vkCmdCopyBuffer(handle_, source.handle, destination.handle, 1, &region);
}

void Commands::copy(const Buffer& source, const Image& destination) {
  const VkBufferImageCopy region = region_between(source, destination);
  vkCmdCopyBufferToImage(handle_, source.handle, destination.handle, destination.layout, 1, &region);
}

void Commands::copy(const Image& source, const Buffer& destination) {
  const VkBufferImageCopy region = region_between(destination, source);
  vkCmdCopyImageToBuffer(handle_, source.handle, source.layout, destination.handle, 1, &region);
}

void Commands::blit(const Image& source, const Image& destination) {
  const VkImageBlit region{
      .srcSubresource = layers_of(source),
      .srcOffsets = {{}, far_corner(source)},
      .dstSubresource = layers_of(destination),
      .dstOffsets = {{}, far_corner(destination)},
  };
  vkCmdBlitImage(handle_, source.handle, source.layout, destination.handle, destination.layout, 1, &region,
                 VK_FILTER_NEAREST);
}

void Commands::fill(const Buffer& buffer) {
  vkCmdFillBuffer(handle_, buffer.handle, buffer.offset, buffer.size, 0);
}

void Commands::clear(const Image& image, uint8_t blue) {
  const VkClearDepthStencilValue farthest{1, 0};
  if (image.range.aspectMask != VK_IMAGE_ASPECT_COLOR_BIT)
    return vkCmdClearDepthStencilImage(handle_, image.handle, image.layout, &farthest, 1, &image.range);

  const VkClearColorValue color{{0, 0, blue / 255.0F}};
  vkCmdClearColorImage(handle_, image.handle, image.layout, &color, 1, &image.range);
}

}  // namespace reprise::sync
