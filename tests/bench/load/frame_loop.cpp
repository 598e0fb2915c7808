#include "tests/bench/load/frame_loop.h"

#include "tests/programs/kit/commands.h"

namespace reprise::bench {
namespace {

kit::Memory allocate_for(const kit::Gpu& gpu, VkBuffer buffer) {
  VkMemoryRequirements needs;
  vkGetBufferMemoryRequirements(gpu, buffer, &needs);
  return {gpu, needs.size, kit::mappable_type(gpu, needs.memoryTypeBits)};
}

}  // namespace

void run_frames(const kit::Gpu& gpu, uint32_t frames, const std::function<void(VkCommandBuffer, uint32_t)>& record) {
  run_frames(gpu, frames, 1, [&](VkCommandBuffer commands, uint32_t frame, uint32_t) { record(commands, frame); });
}

void run_frames(const kit::Gpu& gpu, uint32_t frames, uint32_t submits,
                const std::function<void(VkCommandBuffer, uint32_t, uint32_t)>& record) {
  const kit::Owned<VkCommandPool> pool = gpu.create(VkCommandPoolCreateInfo{.queueFamilyIndex = gpu.queue_family()});
  std::vector<VkCommandBuffer> buffers(submits);
  for (VkCommandBuffer& each : buffers) each = kit::allocate_commands(gpu, pool, VK_COMMAND_BUFFER_LEVEL_PRIMARY);
  const kit::Owned<VkFence> owned_fence = gpu.create(VkFenceCreateInfo{});
  VkFence fence = owned_fence;

  const VkCommandBufferBeginInfo begin{
      .sType = VK_STRUCTURE_TYPE_COMMAND_BUFFER_BEGIN_INFO,
      .flags = VK_COMMAND_BUFFER_USAGE_ONE_TIME_SUBMIT_BIT,
  };
  for (uint32_t frame = 0; frame < frames; ++frame) {
    for (uint32_t part = 0; part < submits; ++part) {
      kit::check(vkBeginCommandBuffer(buffers[part], &begin));
      record(buffers[part], frame, part);
      kit::check(vkEndCommandBuffer(buffers[part]));

      const VkSubmitInfo submit{
          .sType = VK_STRUCTURE_TYPE_SUBMIT_INFO, .commandBufferCount = 1, .pCommandBuffers = &buffers[part]};
      kit::check(vkQueueSubmit(gpu.queue(), 1, &submit, part + 1 == submits ? fence : VK_NULL_HANDLE));
    }
    kit::check(vkWaitForFences(gpu, 1, &fence, VK_TRUE, UINT64_MAX));
    kit::check(vkResetFences(gpu, 1, &fence));
    kit::check(vkResetCommandPool(gpu, pool, 0));
  }
}

HostBuffer::HostBuffer(const kit::Gpu& gpu, VkDeviceSize size, VkBufferUsageFlags usage)
    : handle(gpu.create(VkBufferCreateInfo{.size = size, .usage = usage})), memory(allocate_for(gpu, handle)) {
  kit::check(vkBindBufferMemory(gpu, handle, memory, 0));
}

}  // namespace reprise::bench
