#include "tests/programs/kit/commands.h"

namespace reprise::kit {
namespace {

constexpr VkAccessFlags kAnyAccess = VK_ACCESS_MEMORY_READ_BIT | VK_ACCESS_MEMORY_WRITE_BIT;
constexpr VkPipelineStageFlags kAllCommands = VK_PIPELINE_STAGE_ALL_COMMANDS_BIT;

VkBufferImageCopy whole_image(VkExtent2D extent) {
  return {
      .imageSubresource = {VK_IMAGE_ASPECT_COLOR_BIT, 0, 0, 1},
      .imageExtent = {extent.width, extent.height, 1},
  };
}

}  // namespace

Timeline::Timeline(const Gpu& gpu) : gpu_(gpu) {
  const VkSemaphoreTypeCreateInfo type{
      .sType = VK_STRUCTURE_TYPE_SEMAPHORE_TYPE_CREATE_INFO,
      .semaphoreType = VK_SEMAPHORE_TYPE_TIMELINE,
  };
  semaphore_ = gpu.create(VkSemaphoreCreateInfo{.pNext = &type});
}

void Timeline::signal(uint64_t value) const {
  const VkSemaphoreSignalInfo info{VK_STRUCTURE_TYPE_SEMAPHORE_SIGNAL_INFO, nullptr, semaphore_, value};
  check(vkSignalSemaphore(gpu_, &info));
}

VkResult Timeline::wait(uint64_t value, uint64_t timeout) const {
  const VkSemaphoreWaitInfo info{
      .sType = VK_STRUCTURE_TYPE_SEMAPHORE_WAIT_INFO,
      .semaphoreCount = 1,
      .pSemaphores = semaphore_.address(),
      .pValues = &value,
  };
  return vkWaitSemaphores(gpu_, &info, timeout);
}

uint64_t Timeline::value() const {
  uint64_t value = 0;
  check(vkGetSemaphoreCounterValue(gpu_, semaphore_, &value));
  return value;
}

Commands::Commands(const Gpu& gpu, const VkCommandBufferInheritanceInfo* inheritance)
    : gpu_(gpu),
      pool_(gpu.create(VkCommandPoolCreateInfo{.queueFamilyIndex = gpu.queue_family()})),
      fence_(gpu.create(VkFenceCreateInfo{})),
      commands_(allocate_commands(gpu, pool_, VK_COMMAND_BUFFER_LEVEL_PRIMARY)) {
  const VkCommandBufferBeginInfo begin{
      .sType = VK_STRUCTURE_TYPE_COMMAND_BUFFER_BEGIN_INFO,
      .pInheritanceInfo = inheritance,
  };
  check(vkBeginCommandBuffer(commands_, &begin));
  barrier();
}

void Commands::barrier() const {
  const VkMemoryBarrier barrier{
      .sType = VK_STRUCTURE_TYPE_MEMORY_BARRIER,
      .srcAccessMask = VK_ACCESS_MEMORY_WRITE_BIT,
      .dstAccessMask = kAnyAccess | VK_ACCESS_HOST_READ_BIT,
  };
  vkCmdPipelineBarrier(commands_, kAllCommands, kAllCommands | VK_PIPELINE_STAGE_HOST_BIT, 0, 1, &barrier, 0, nullptr,
                       0, nullptr);
}

void Commands::wait_for_host(VkEvent event) const {
  const VkMemoryBarrier barrier{VK_STRUCTURE_TYPE_MEMORY_BARRIER, nullptr, VK_ACCESS_HOST_WRITE_BIT, kAnyAccess};
  vkCmdWaitEvents(commands_, 1, &event, VK_PIPELINE_STAGE_HOST_BIT, kAllCommands, 1, &barrier, 0, nullptr, 0, nullptr);
}

void Commands::transition(VkImage image, VkImageLayout from, VkImageLayout to) const {
  const VkImageMemoryBarrier barrier{
      .sType = VK_STRUCTURE_TYPE_IMAGE_MEMORY_BARRIER,
      .srcAccessMask = VK_ACCESS_MEMORY_WRITE_BIT,
      .dstAccessMask = kAnyAccess,
      .oldLayout = from,
      .newLayout = to,
      .srcQueueFamilyIndex = VK_QUEUE_FAMILY_IGNORED,
      .dstQueueFamilyIndex = VK_QUEUE_FAMILY_IGNORED,
      .image = image,
      .subresourceRange = kWholeImage,
  };
  vkCmdPipelineBarrier(commands_, kAllCommands, kAllCommands, 0, 0, nullptr, 0, nullptr, 1, &barrier);
}

void Commands::copy(VkBuffer source, VkBuffer destination, const VkBufferCopy& region) const {
  vkCmdCopyBuffer(commands_, source, destination, 1, &region);
}

void Commands::upload(VkBuffer source, VkImage destination, VkExtent2D extent) const {
  const VkBufferImageCopy region = whole_image(extent);
  transition(destination, VK_IMAGE_LAYOUT_UNDEFINED);
  vkCmdCopyBufferToImage(commands_, source, destination, VK_IMAGE_LAYOUT_GENERAL, 1, &region);
}

void Commands::submit(SemaphorePoint wait, SemaphorePoint signal) const {
  barrier();
  check(vkEndCommandBuffer(commands_));

  const uint32_t wait_count = wait.semaphore != VK_NULL_HANDLE ? 1 : 0;
  const uint32_t signal_count = signal.semaphore != VK_NULL_HANDLE ? 1 : 0;
  const VkTimelineSemaphoreSubmitInfo values{
      .sType = VK_STRUCTURE_TYPE_TIMELINE_SEMAPHORE_SUBMIT_INFO,
      .waitSemaphoreValueCount = wait_count,
      .pWaitSemaphoreValues = &wait.value,
      .signalSemaphoreValueCount = signal_count,
      .pSignalSemaphoreValues = &signal.value,
  };
  const VkSubmitInfo info{
      .sType = VK_STRUCTURE_TYPE_SUBMIT_INFO,
      .pNext = &values,
      .waitSemaphoreCount = wait_count,
      .pWaitSemaphores = &wait.semaphore,
      .pWaitDstStageMask = &kAllCommands,
      .commandBufferCount = 1,
      .pCommandBuffers = &commands_,
      .signalSemaphoreCount = signal_count,
      .pSignalSemaphores = &signal.semaphore,
  };
  check(vkQueueSubmit(gpu_.queue(), 1, &info, fence_));
}

void Commands::wait() const {
  check(vkWaitForFences(gpu_, 1, fence_.address(), VK_TRUE, UINT64_MAX));
}

void Commands::run() const {
  submit();
  wait();
}

VkCommandBuffer allocate_commands(const Gpu& gpu, VkCommandPool pool, VkCommandBufferLevel level) {
  const VkCommandBufferAllocateInfo info{VK_STRUCTURE_TYPE_COMMAND_BUFFER_ALLOCATE_INFO, nullptr, pool, level, 1};
  VkCommandBuffer commands = VK_NULL_HANDLE;
  check(vkAllocateCommandBuffers(gpu, &info, &commands));
  return commands;
}

Bytes read_back(const Gpu& gpu, VkBuffer buffer, VkDeviceSize offset, VkDeviceSize size) {
  const Buffer result(gpu, size);
  const Commands commands(gpu);
  commands.copy(buffer, result, {offset, 0, size});
  commands.run();
  return {result.bytes.begin(), result.bytes.end()};
}

Bytes read_back(const Gpu& gpu, VkImage image, VkExtent2D extent) {
  const Buffer result(gpu, VkDeviceSize{4} * extent.width * extent.height);
  const VkBufferImageCopy region = whole_image(extent);

  const Commands commands(gpu);
  vkCmdCopyImageToBuffer(commands, image, VK_IMAGE_LAYOUT_GENERAL, result, 1, &region);
  commands.run();
  return {result.bytes.begin(), result.bytes.end()};
}

void require_device_sees(const Gpu& gpu, VkBuffer buffer, ByteView expected, Place place) {
  require_bytes(read_back(gpu, buffer, 0, expected.size()), expected, place);
}

void round_trip(const Gpu& gpu, uint32_t seed) {
  const Bytes contents = pattern(kPage, seed);
  const Buffer buffer(gpu, contents);
  require_device_sees(gpu, buffer, contents);
}

}  // namespace reprise::kit
