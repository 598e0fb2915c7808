// What orders the work of one queue with itself and with the host.
#include <thread>

#include "tests/executor/queues/work.h"

namespace reprise::executor_tests {
namespace {

TEST(QueuesAndTheHost, WorkWaitsForAValueThatTheHostSignalsLater) {
  Gpu gpu;
  const Buffer input = gpu.buffer(4);
  const Buffer output = gpu.buffer(4);
  VkSemaphore timeline = gpu.timeline_semaphore(5);
  constexpr uint64_t kFar = uint64_t{1} << 30;
  VkFence first = gpu.submit(gpu.queue(), {{{timeline, 10}}, {gpu.record(copy(input, output))}, {{timeline, kFar}}});
  VkFence second = gpu.submit(gpu.queue(), {});

  signal(gpu, timeline, 9);
  EXPECT_TRUE(stays_unsignaled(gpu, first));
  EXPECT_EQ(vkGetFenceStatus(gpu.device, second), VK_NOT_READY) << "a fence covers all earlier work of its queue";
  EXPECT_EQ(value_of(gpu, timeline), 9U);

  input.data[0] = std::byte{42};
  signal(gpu, timeline, 11);
  EXPECT_EQ(wait_for(gpu, {timeline}, {12}, kPatience), VK_SUCCESS);
  EXPECT_EQ(value_of(gpu, timeline), kFar);
  EXPECT_TRUE(is_filled(output, 42));
}

TEST(QueuesAndTheHost, WaitsAreForAllOrForAny) {
  Gpu gpu;
  const std::vector<VkSemaphore> both = {gpu.timeline_semaphore(), gpu.timeline_semaphore()};
  EXPECT_EQ(wait_for(gpu, both, {0, 0}, 0), VK_SUCCESS);
  EXPECT_EQ(wait_for(gpu, both, {1, 1}, kAWhile, VK_SEMAPHORE_WAIT_ANY_BIT), VK_TIMEOUT);

  std::thread signaler([&] { signal(gpu, both[1], 1); });
  EXPECT_EQ(wait_for(gpu, both, {1, 1}, UINT64_MAX, VK_SEMAPHORE_WAIT_ANY_BIT), VK_SUCCESS);
  signaler.join();
  EXPECT_EQ(wait_for(gpu, both, {1, 1}, 0), VK_TIMEOUT);

  const VkFence fences[] = {gpu.fence(), gpu.fence(VK_FENCE_CREATE_SIGNALED_BIT)};
  EXPECT_EQ(vkWaitForFences(gpu.device, 2, fences, VK_FALSE, kPatience), VK_SUCCESS);
  EXPECT_EQ(vkWaitForFences(gpu.device, 2, fences, VK_TRUE, kAWhile), VK_TIMEOUT);
}

TEST(QueuesAndTheHost, AFenceIsResetAndSignaledAgainByAnEmptySubmit) {
  Gpu gpu;
  VkFence fence = gpu.fence(VK_FENCE_CREATE_SIGNALED_BIT);
  for (int i = 0; i < 3; ++i) {
    EXPECT_EQ(vkGetFenceStatus(gpu.device, fence), VK_SUCCESS);
    check(vkResetFences(gpu.device, 1, &fence));
    EXPECT_EQ(vkGetFenceStatus(gpu.device, fence), VK_NOT_READY);
    check(vkQueueSubmit(gpu.queue(), 0, nullptr, fence));
    gpu.wait(fence);
  }
}

TEST(QueuesAndTheHost, BatchesOfOneSubmitMixBinaryAndTimelineSemaphores) {
  Gpu gpu;
  const Buffer data = gpu.buffer(4096);
  const VkCommandBuffer steps[] = {gpu.record(step(gpu, data, 1)), gpu.record(step(gpu, data, 2))};
  const VkSemaphore semaphores[] = {gpu.binary_semaphore(), gpu.timeline_semaphore()};
  const VkPipelineStageFlags stages[] = {kAllCommands, kAllCommands};

  // The values that go with the binary semaphore mean nothing.
  const uint64_t signaled[] = {999, 1};
  const uint64_t awaited[] = {777, 2};
  const VkTimelineSemaphoreSubmitInfo first = {
      VK_STRUCTURE_TYPE_TIMELINE_SEMAPHORE_SUBMIT_INFO, nullptr, 0, nullptr, 2, signaled};
  const VkTimelineSemaphoreSubmitInfo second = {VK_STRUCTURE_TYPE_TIMELINE_SEMAPHORE_SUBMIT_INFO, nullptr, 2, awaited};
  const VkSubmitInfo batches[] = {
      {VK_STRUCTURE_TYPE_SUBMIT_INFO, &first, 0, nullptr, nullptr, 1, &steps[0], 2, semaphores},
      {VK_STRUCTURE_TYPE_SUBMIT_INFO, &second, 2, semaphores, stages, 1, &steps[1]}};
  VkFence done = gpu.fence();
  check(vkQueueSubmit(gpu.queue(), 2, batches, done));

  EXPECT_EQ(wait_for(gpu, {semaphores[1]}, {1}, kPatience), VK_SUCCESS);
  EXPECT_TRUE(is_filled(data, 1));
  signal(gpu, semaphores[1], 2);
  gpu.wait(done);
  EXPECT_TRUE(is_filled(data, 5));
}

TEST(QueuesAndTheHost, BothSetAndResetEvents) {
  Gpu gpu;
  VkEvent event = gpu.event();
  EXPECT_EQ(vkGetEventStatus(gpu.device, event), VK_EVENT_RESET);
  gpu.run([&](VkCommandBuffer commands) { vkCmdSetEvent(commands, event, kAllCommands); });
  EXPECT_EQ(vkGetEventStatus(gpu.device, event), VK_EVENT_SET);
  check(vkResetEvent(gpu.device, event));
  EXPECT_EQ(vkGetEventStatus(gpu.device, event), VK_EVENT_RESET);
  check(vkSetEvent(gpu.device, event));
  EXPECT_EQ(vkGetEventStatus(gpu.device, event), VK_EVENT_SET);
  gpu.run([&](VkCommandBuffer commands) { vkCmdResetEvent2(commands, event, kAllCommands); });
  EXPECT_EQ(vkGetEventStatus(gpu.device, event), VK_EVENT_RESET);
}

// Only the narrowest dependencies order this work, also across command buffers, submits and a secondary.
TEST(QueuesInOrder, NarrowBarriersAndEventsChainLargeCommands) {
  Gpu gpu;
  const Buffer data = gpu.buffer(1 << 20);
  const Buffer result = gpu.buffer(1 << 20);
  VkEvent event = gpu.event();
  const auto dependency = [](const VkMemoryBarrier2& barrier) {
    return VkDependencyInfo{VK_STRUCTURE_TYPE_DEPENDENCY_INFO, nullptr, 0, 1, &barrier};
  };
  constexpr VkStructureType kType = VK_STRUCTURE_TYPE_MEMORY_BARRIER_2;
  constexpr VkPipelineStageFlags2 kShader = VK_PIPELINE_STAGE_2_COMPUTE_SHADER_BIT;
  constexpr VkAccessFlags2 kUse = VK_ACCESS_2_SHADER_STORAGE_READ_BIT | VK_ACCESS_2_SHADER_STORAGE_WRITE_BIT;
  const VkMemoryBarrier2 barriers[] = {
      {kType, nullptr, VK_PIPELINE_STAGE_2_ALL_TRANSFER_BIT, VK_ACCESS_2_TRANSFER_WRITE_BIT, kShader, kUse},
      {kType, nullptr, kShader, kUse, kShader, kUse},
      {kType, nullptr, kShader, kUse, VK_PIPELINE_STAGE_2_DRAW_INDIRECT_BIT, 0},
      {kType, nullptr, VK_PIPELINE_STAGE_2_DRAW_INDIRECT_BIT, 0, VK_PIPELINE_STAGE_2_COPY_BIT,
       VK_ACCESS_2_TRANSFER_READ_BIT}};
  const VkDependencyInfo links[] = {dependency(barriers[0]), dependency(barriers[1]), dependency(barriers[2]),
                                    dependency(barriers[3])};

  VkCommandBuffer secondary = gpu.record_secondary([&](VkCommandBuffer commands) {
    vkCmdPipelineBarrier2(commands, &links[0]);
    step(gpu, data, 1)(commands);
  });
  VkCommandBuffer first = gpu.record(
      [&](VkCommandBuffer commands) {
        fill(data, 7)(commands);
        vkCmdExecuteCommands(commands, 1, &secondary);
        vkCmdSetEvent2(commands, event, &links[1]);
      },
      0, Ending::kNothing);
  VkCommandBuffer second = gpu.record(
      [&](VkCommandBuffer commands) {
        vkCmdWaitEvents2(commands, 1, &event, &links[1]);
        step(gpu, data, 2)(commands);
      },
      0, Ending::kNothing);
  VkCommandBuffer third = gpu.record([&](VkCommandBuffer commands) {
    vkCmdPipelineBarrier2(commands, &links[2]);
    vkCmdPipelineBarrier2(commands, &links[3]);
    copy(data, result)(commands);
  });

  gpu.submit(gpu.queue(), {.commands = {first, second}});
  gpu.wait(gpu.submit(gpu.queue(), {.commands = {third}}));
  EXPECT_TRUE(is_filled(result, (7 * 3 + 1) * 3 + 2));
}

}  // namespace
}  // namespace reprise::executor_tests
