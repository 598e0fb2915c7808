// The command buffers, submits and synchronization of a Gpu.
#include "tests/executor/harness/gpu.h"

namespace reprise::executor_tests {
namespace {

std::vector<VkSemaphoreSubmitInfo> submit_infos(const std::vector<SemaphoreValue>& values) {
  std::vector<VkSemaphoreSubmitInfo> infos;
  infos.reserve(values.size());
  for (const SemaphoreValue& each : values) {
    infos.push_back({VK_STRUCTURE_TYPE_SEMAPHORE_SUBMIT_INFO, nullptr, each.semaphore, each.value,
                     VK_PIPELINE_STAGE_2_ALL_COMMANDS_BIT});
  }
  return infos;
}

}  // namespace

VkFence Gpu::fence(VkFenceCreateFlags flags) {
  return create(vkCreateFence, vkDestroyFence, {VK_STRUCTURE_TYPE_FENCE_CREATE_INFO, nullptr, flags});
}

VkSemaphore Gpu::binary_semaphore() {
  return create(vkCreateSemaphore, vkDestroySemaphore, {VK_STRUCTURE_TYPE_SEMAPHORE_CREATE_INFO});
}

VkSemaphore Gpu::timeline_semaphore(uint64_t value) {
  const VkSemaphoreTypeCreateInfo type = {VK_STRUCTURE_TYPE_SEMAPHORE_TYPE_CREATE_INFO, nullptr,
                                          VK_SEMAPHORE_TYPE_TIMELINE, value};
  return create(vkCreateSemaphore, vkDestroySemaphore, {VK_STRUCTURE_TYPE_SEMAPHORE_CREATE_INFO, &type});
}

VkEvent Gpu::event() {
  return create(vkCreateEvent, vkDestroyEvent, {VK_STRUCTURE_TYPE_EVENT_CREATE_INFO});
}

VkQueryPool Gpu::query_pool(VkQueryType type, uint32_t count, VkQueryPipelineStatisticFlags statistics) {
  VkQueryPool pool = create(vkCreateQueryPool, vkDestroyQueryPool,
                            {VK_STRUCTURE_TYPE_QUERY_POOL_CREATE_INFO, nullptr, 0, type, count, statistics});
  vkResetQueryPool(device, pool, 0, count);
  return pool;
}

VkCommandBuffer Gpu::allocate_commands(uint32_t family, VkCommandBufferLevel level) {
  require(family < pools_.size(), "several queue families");
  const VkCommandBufferAllocateInfo info = {VK_STRUCTURE_TYPE_COMMAND_BUFFER_ALLOCATE_INFO, nullptr, pools_[family],
                                            level, 1};
  VkCommandBuffer made = VK_NULL_HANDLE;
  check(vkAllocateCommandBuffers(device, &info, &made));
  return made;
}

VkCommandBuffer Gpu::record(const Commands& commands, uint32_t family, Ending ending) {
  VkCommandBuffer made = allocate_commands(family, VK_COMMAND_BUFFER_LEVEL_PRIMARY);
  const VkCommandBufferBeginInfo begin = {VK_STRUCTURE_TYPE_COMMAND_BUFFER_BEGIN_INFO, nullptr,
                                          VK_COMMAND_BUFFER_USAGE_SIMULTANEOUS_USE_BIT};
  check(vkBeginCommandBuffer(made, &begin));
  commands(made);
  if (ending == Ending::kBarrier) full_barrier(made);
  check(vkEndCommandBuffer(made));
  return made;
}

VkCommandBuffer Gpu::record_secondary(const Commands& commands, VkCommandBufferInheritanceInfo inheritance) {
  inheritance.sType = VK_STRUCTURE_TYPE_COMMAND_BUFFER_INHERITANCE_INFO;
  VkCommandBufferUsageFlags usage = VK_COMMAND_BUFFER_USAGE_SIMULTANEOUS_USE_BIT;
  if (inheritance.renderPass != VK_NULL_HANDLE || inheritance.pNext != nullptr) {
    usage |= VK_COMMAND_BUFFER_USAGE_RENDER_PASS_CONTINUE_BIT;
  }

  VkCommandBuffer made = allocate_commands(0, VK_COMMAND_BUFFER_LEVEL_SECONDARY);
  const VkCommandBufferBeginInfo begin = {VK_STRUCTURE_TYPE_COMMAND_BUFFER_BEGIN_INFO, nullptr, usage, &inheritance};
  check(vkBeginCommandBuffer(made, &begin));
  commands(made);
  check(vkEndCommandBuffer(made));
  return made;
}

VkFence Gpu::submit(VkQueue queue, const Submission& submission) {
  const auto waits = submit_infos(submission.waits);
  const auto signals = submit_infos(submission.signals);
  std::vector<VkCommandBufferSubmitInfo> commands;
  commands.reserve(submission.commands.size());
  for (VkCommandBuffer each : submission.commands) {
    commands.push_back({VK_STRUCTURE_TYPE_COMMAND_BUFFER_SUBMIT_INFO, nullptr, each});
  }

  const VkSubmitInfo2 info = {.sType = VK_STRUCTURE_TYPE_SUBMIT_INFO_2,
                              .waitSemaphoreInfoCount = static_cast<uint32_t>(waits.size()),
                              .pWaitSemaphoreInfos = waits.data(),
                              .commandBufferInfoCount = static_cast<uint32_t>(commands.size()),
                              .pCommandBufferInfos = commands.data(),
                              .signalSemaphoreInfoCount = static_cast<uint32_t>(signals.size()),
                              .pSignalSemaphoreInfos = signals.data()};
  VkFence done = fence();
  check(vkQueueSubmit2(queue, 1, &info, done));
  return done;
}

void Gpu::wait(VkFence fence) const {
  check(vkWaitForFences(device, 1, &fence, VK_TRUE, kPatience));
}

void Gpu::run(const Commands& commands) {
  wait(submit(queue(), {.commands = {record(commands)}}));
}

void full_barrier(VkCommandBuffer commands) {
  const VkMemoryBarrier barrier = {VK_STRUCTURE_TYPE_MEMORY_BARRIER, nullptr, VK_ACCESS_MEMORY_WRITE_BIT,
                                   VK_ACCESS_MEMORY_READ_BIT | VK_ACCESS_MEMORY_WRITE_BIT};
  vkCmdPipelineBarrier(commands, VK_PIPELINE_STAGE_ALL_COMMANDS_BIT,
                       VK_PIPELINE_STAGE_ALL_COMMANDS_BIT | VK_PIPELINE_STAGE_HOST_BIT, 0, 1, &barrier, 0, nullptr, 0,
                       nullptr);
}

void change_layout(VkCommandBuffer commands, VkImage image, VkImageAspectFlags aspects, VkImageLayout from,
                   VkImageLayout to) {
  const VkImageMemoryBarrier2 barrier = {
      .sType = VK_STRUCTURE_TYPE_IMAGE_MEMORY_BARRIER_2,
      .srcStageMask = VK_PIPELINE_STAGE_2_ALL_COMMANDS_BIT,
      .srcAccessMask = VK_ACCESS_2_MEMORY_WRITE_BIT,
      .dstStageMask = VK_PIPELINE_STAGE_2_ALL_COMMANDS_BIT,
      .dstAccessMask = VK_ACCESS_2_MEMORY_READ_BIT | VK_ACCESS_2_MEMORY_WRITE_BIT,
      .oldLayout = from,
      .newLayout = to,
      .image = image,
      .subresourceRange = {aspects, 0, VK_REMAINING_MIP_LEVELS, 0, VK_REMAINING_ARRAY_LAYERS}};
  const VkDependencyInfo dependency = {
      .sType = VK_STRUCTURE_TYPE_DEPENDENCY_INFO, .imageMemoryBarrierCount = 1, .pImageMemoryBarriers = &barrier};
  vkCmdPipelineBarrier2(commands, &dependency);
}

}  // namespace reprise::executor_tests
