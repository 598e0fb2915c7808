// A layer that works for itself as overlays do: in a command buffer of its own, and in the program's. Both lack a
// barrier. It also passes on some of the program's calls, which then come from its code too.
#include <atomic>
#include <cstring>

#include "tests/programs/quirks/chain.h"

namespace reprise::quirks {
namespace {

constexpr VkDeviceSize kSize = 256;

// It serves one device, and keeps what it makes.
VkDevice own_device = VK_NULL_HANDLE;
std::atomic<int> passed_calls = 0;  // keeps the compiler from making a jump of a call that is passed on

VkBuffer make_buffer() {
  const VkBufferCreateInfo info{
      .sType = VK_STRUCTURE_TYPE_BUFFER_CREATE_INFO, .size = kSize, .usage = VK_BUFFER_USAGE_TRANSFER_DST_BIT};
  VkBuffer buffer = VK_NULL_HANDLE;
  REPRISE_NEXT(vkCreateBuffer, own_device, &info, nullptr, &buffer);

  const VkMemoryAllocateInfo allocation{.sType = VK_STRUCTURE_TYPE_MEMORY_ALLOCATE_INFO, .allocationSize = kSize};
  VkDeviceMemory memory = VK_NULL_HANDLE;
  REPRISE_NEXT(vkAllocateMemory, own_device, &allocation, nullptr, &memory);
  REPRISE_NEXT(vkBindBufferMemory, own_device, buffer, memory, 0);
  return buffer;
}

VkCommandBuffer make_command_buffer() {
  const VkCommandPoolCreateInfo pool_info{VK_STRUCTURE_TYPE_COMMAND_POOL_CREATE_INFO};
  VkCommandBufferAllocateInfo info{.sType = VK_STRUCTURE_TYPE_COMMAND_BUFFER_ALLOCATE_INFO, .commandBufferCount = 1};
  REPRISE_NEXT(vkCreateCommandPool, own_device, &pool_info, nullptr, &info.commandPool);

  VkCommandBuffer commands = VK_NULL_HANDLE;
  REPRISE_NEXT(vkAllocateCommandBuffers, own_device, &info, &commands);
  std::memcpy(commands, own_device, sizeof(void*));  // the loader's word
  return commands;
}

VkResult allocate_command_buffers(VkDevice device, const VkCommandBufferAllocateInfo* info, VkCommandBuffer* buffers) {
  own_device = device;
  const VkResult result = REPRISE_NEXT(vkAllocateCommandBuffers, device, info, buffers);
  ++passed_calls;
  return result;
}

void fill_buffer(VkCommandBuffer commands, VkBuffer buffer, VkDeviceSize offset, VkDeviceSize size, uint32_t data) {
  REPRISE_NEXT(vkCmdFillBuffer, commands, buffer, offset, size, data);
  ++passed_calls;
}

VkResult end_command_buffer(VkCommandBuffer commands) {
  VkBuffer buffer = make_buffer();
  for (const uint32_t word : {1, 2}) REPRISE_NEXT(vkCmdUpdateBuffer, commands, buffer, 0, sizeof(word), &word);
  return REPRISE_NEXT(vkEndCommandBuffer, commands);
}

VkResult queue_submit(VkQueue queue, uint32_t count, const VkSubmitInfo* submits, VkFence fence) {
  VkBuffer buffer = make_buffer();
  VkCommandBuffer commands = make_command_buffer();
  const VkCommandBufferBeginInfo begin{VK_STRUCTURE_TYPE_COMMAND_BUFFER_BEGIN_INFO};
  REPRISE_NEXT(vkBeginCommandBuffer, commands, &begin);
  for (const uint32_t word : {1, 2}) REPRISE_NEXT(vkCmdFillBuffer, commands, buffer, 0, kSize, word);
  REPRISE_NEXT(vkEndCommandBuffer, commands);

  const VkSubmitInfo own{.sType = VK_STRUCTURE_TYPE_SUBMIT_INFO, .commandBufferCount = 1, .pCommandBuffers = &commands};
  REPRISE_NEXT(vkQueueSubmit, queue, 1, &own, VK_NULL_HANDLE);
  const VkResult result = REPRISE_NEXT(vkQueueSubmit, queue, count, submits, fence);
  REPRISE_NEXT(vkQueueWaitIdle, queue);
  return result;
}

}  // namespace

std::vector<Hook> layer_hooks() {
  return {
      REPRISE_HOOK(vkAllocateCommandBuffers, allocate_command_buffers),
      REPRISE_HOOK(vkCmdFillBuffer, fill_buffer),
      REPRISE_HOOK(vkEndCommandBuffer, end_command_buffer),
      REPRISE_HOOK(vkQueueSubmit, queue_submit),
  };
}

VkResult adapt_device_request(VkDeviceCreateInfo& /*info*/, VkDeviceQueueCreateInfo& /*queue*/) {
  return VK_SUCCESS;
}

}  // namespace reprise::quirks
