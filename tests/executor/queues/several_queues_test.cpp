// Queues that run independently of one another, and what orders them.
#include <atomic>

#include "tests/executor/queues/work.h"

namespace reprise::executor_tests {
namespace {

TEST(Queues, ComeInThreeFamiliesOfAtLeastTwo) {
  Gpu gpu;
  ASSERT_EQ(gpu.families.size(), 3U);
  constexpr VkQueueFlags kKinds = VK_QUEUE_GRAPHICS_BIT | VK_QUEUE_COMPUTE_BIT;
  EXPECT_EQ(gpu.families[0].queueFlags & kKinds, kKinds);
  EXPECT_EQ(gpu.families[kCompute].queueFlags & kKinds, VK_QUEUE_COMPUTE_BIT);
  EXPECT_EQ(gpu.families[kTransfer].queueFlags & (kKinds | VK_QUEUE_TRANSFER_BIT), VK_QUEUE_TRANSFER_BIT);

  for (uint32_t family = 0; family < 3; ++family) {
    const VkDeviceQueueInfo2 info = {VK_STRUCTURE_TYPE_DEVICE_QUEUE_INFO_2, nullptr, 0, family, 1};
    VkQueue second = VK_NULL_HANDLE;
    ASSERT_NE(gpu.queue(family, 0), gpu.queue(family, 1));
    vkGetDeviceQueue2(gpu.device, &info, &second);
    EXPECT_EQ(second, gpu.queue(family, 1));
  }
}

TEST(Queues, EachFinishesWhileAllOthersWaitForASemaphore) {
  Gpu gpu;
  require(all_queues(gpu).size() > 1, "several queues");
  for (const QueueName& free : all_queues(gpu)) {
    VkSemaphore gate = gpu.timeline_semaphore();
    std::vector<std::pair<VkFence, Buffer>> blocked;
    for (const QueueName& other : all_queues(gpu)) {
      if (other.family == free.family && other.index == free.index) continue;
      const Buffer buffer = gpu.buffer(64);
      blocked.emplace_back(
          gpu.submit(gpu.queue(other.family, other.index), {{{gate, 1}}, {gpu.record(fill(buffer, 1), other.family)}}),
          buffer);
    }

    const Buffer buffer = gpu.buffer(64);
    gpu.submit(gpu.queue(free.family, free.index), {.commands = {gpu.record(fill(buffer, 2), free.family)}});
    check(vkQueueWaitIdle(gpu.queue(free.family, free.index)));
    EXPECT_TRUE(is_filled(buffer, 2));
    for (const auto& [fence, untouched] : blocked) {
      EXPECT_EQ(vkGetFenceStatus(gpu.device, fence), VK_NOT_READY);
      EXPECT_TRUE(is_filled(untouched, 0));
    }

    signal(gpu, gate, 1);
    check(vkDeviceWaitIdle(gpu.device));
    for (const auto& [fence, written] : blocked) EXPECT_TRUE(is_filled(written, 1));
  }
}

// The specification wants a host to set an event before the wait is submitted, but programs have long done otherwise.
TEST(Queues, OneFinishesWhileAnotherWaitsForAnEvent) {
  Gpu gpu({.invalid_on_purpose = true});
  VkQueue other = gpu.queue(0, 1);
  VkEvent gate = gpu.event();
  const Buffer late = gpu.buffer(4096);
  const Buffer early = gpu.buffer(4096);
  VkCommandBuffer free = gpu.record(step(gpu, early, 2));
  VkFence blocked = gpu.submit(gpu.queue(), {.commands = {gpu.record([&](VkCommandBuffer commands) {
                                               vkCmdWaitEvents(commands, 1, &gate, VK_PIPELINE_STAGE_HOST_BIT,
                                                               kAllCommands, 0, nullptr, 0, nullptr, 0, nullptr);
                                               step(gpu, late, 1)(commands);
                                             })}});

  gpu.wait(gpu.submit(other, {.commands = {free}}));
  EXPECT_TRUE(is_filled(early, 2));
  EXPECT_TRUE(stays_unsignaled(gpu, blocked));
  EXPECT_TRUE(is_filled(late, 0));

  check(vkSetEvent(gpu.device, gate));
  gpu.wait(blocked);
  EXPECT_TRUE(is_filled(late, 1));
}

// The shader goes on until the host lets it go, so the other queue cannot be merely taking turns with this one.
TEST(Queues, OneFinishesWhileAnotherIsInTheMiddleOfAShader) {
  Gpu gpu;
  VkQueue other = gpu.queue(kCompute);
  const Buffer flags = gpu.buffer(8);
  const Buffer data = gpu.buffer(1 << 16);
  VkCommandBuffer free = gpu.record(step(gpu, data, 2), kCompute);
  VkCommandBuffer spin = gpu.record(prepare(gpu, Dispatch{R"(
      layout(binding = 0) coherent buffer Flags { uint has_started, may_end; };
      void main() {
        atomicExchange(has_started, 1);
        while (atomicOr(may_end, 0) == 0) {}
      })",
                                                          {storage(flags)}}));
  const std::atomic_ref has_started(*reinterpret_cast<uint32_t*>(flags.data));
  const std::atomic_ref may_end(*reinterpret_cast<uint32_t*>(flags.data + 4));

  VkFence busy = gpu.submit(gpu.queue(), {.commands = {spin}});
  while (has_started == 0) ASSERT_TRUE(stays_unsignaled(gpu, busy));

  VkFence done = gpu.submit(other, {.commands = {free}});
  EXPECT_EQ(vkWaitForFences(gpu.device, 1, &done, VK_TRUE, kPatience), VK_SUCCESS);
  EXPECT_TRUE(is_filled(data, 2));
  EXPECT_EQ(vkGetFenceStatus(gpu.device, busy), VK_NOT_READY);

  may_end = 1;
  gpu.wait(busy);
}

TEST(Queues, RunAChainThatWasSubmittedBackwards) {
  Gpu gpu;
  const QueueName chain[] = {{0, 0}, {kCompute, 1}, {0, 1}, {kCompute, 0}};
  const Buffer data = gpu.buffer(1 << 16);
  const Buffer result = gpu.buffer(1 << 16);
  VkSemaphore timeline = gpu.timeline_semaphore();

  VkQueue transfer = gpu.queue(kTransfer);
  VkFence done = gpu.submit(transfer, {{{timeline, 4}}, {gpu.record(copy(data, result), kTransfer)}});
  for (uint32_t i = 4; i-- > 0;) {
    gpu.submit(gpu.queue(chain[i].family, chain[i].index),
               {{{timeline, i}}, {gpu.record(step(gpu, data, i + 1), chain[i].family)}, {{timeline, i + 1}}});
  }
  gpu.wait(done);
  EXPECT_TRUE(is_filled(result, ((1 * 3 + 2) * 3 + 3) * 3 + 4));
}

TEST(Queues, PassABinarySemaphoreBackAndForth) {
  Gpu gpu;
  const VkQueue queues[] = {gpu.queue(0), gpu.queue(kCompute)};
  const Buffer data = gpu.buffer(4096);
  const VkCommandBuffer steps[] = {gpu.record(step(gpu, data, 1)), gpu.record(step(gpu, data, 2), kCompute)};
  const VkSemaphore semaphores[] = {gpu.binary_semaphore(), gpu.binary_semaphore()};

  uint32_t expected = 0;
  for (uint32_t i = 0; i < 100; ++i) {
    const VkSubmitInfo info = {
        VK_STRUCTURE_TYPE_SUBMIT_INFO, nullptr, i > 0, &semaphores[i % 2], &kAllCommands, 1, &steps[i % 2], 1,
        &semaphores[1 - i % 2]};
    check(vkQueueSubmit(queues[i % 2], 1, &info, VK_NULL_HANDLE));
    expected = 3 * expected + 1 + i % 2;
  }
  check(vkQueueWaitIdle(queues[1]));
  EXPECT_TRUE(is_filled(data, expected));
}

TEST(Queues, HandOverAnExclusiveBufferAndImage) {
  Gpu gpu;
  VkQueue transfer = gpu.queue(kTransfer);
  const Buffer buffer = gpu.buffer(4096, true);
  const Image image = gpu.image({VK_FORMAT_R32_UINT});

  // The release and the acquire name the same change of layout, which happens once.
  const auto hand_over = [&](VkCommandBuffer commands, VkAccessFlags from, VkAccessFlags to) {
    const VkBufferMemoryBarrier of_buffer = {
        VK_STRUCTURE_TYPE_BUFFER_MEMORY_BARRIER, nullptr, from, to, kTransfer, 0, buffer.handle, 0, VK_WHOLE_SIZE};
    const VkImageMemoryBarrier of_image = {VK_STRUCTURE_TYPE_IMAGE_MEMORY_BARRIER,
                                           nullptr,
                                           from,
                                           to,
                                           VK_IMAGE_LAYOUT_TRANSFER_DST_OPTIMAL,
                                           VK_IMAGE_LAYOUT_GENERAL,
                                           kTransfer,
                                           0,
                                           image.handle,
                                           {VK_IMAGE_ASPECT_COLOR_BIT, 0, 1, 0, 1}};
    vkCmdPipelineBarrier(commands, kAllCommands, kAllCommands, 0, 0, nullptr, 1, &of_buffer, 1, &of_image);
  };
  VkCommandBuffer release = gpu.record(
      [&](VkCommandBuffer commands) {
        const VkBufferImageCopy region = {.imageSubresource = {VK_IMAGE_ASPECT_COLOR_BIT, 0, 0, 1},
                                          .imageExtent = image.extent()};
        fill(buffer, 5)(commands);
        full_barrier(commands);
        change_layout(commands, image.handle, image.aspects(), VK_IMAGE_LAYOUT_UNDEFINED,
                      VK_IMAGE_LAYOUT_TRANSFER_DST_OPTIMAL);
        vkCmdCopyBufferToImage(commands, buffer.handle, image.handle, VK_IMAGE_LAYOUT_TRANSFER_DST_OPTIMAL, 1, &region);
        hand_over(commands, VK_ACCESS_TRANSFER_WRITE_BIT, 0);
      },
      kTransfer, Ending::kNothing);
  VkCommandBuffer acquire = gpu.record([&](VkCommandBuffer commands) {
    hand_over(commands, 0, VK_ACCESS_MEMORY_READ_BIT | VK_ACCESS_MEMORY_WRITE_BIT);
    step(gpu, buffer, 1)(commands);
  });

  VkSemaphore released = gpu.binary_semaphore();
  gpu.submit(transfer, {{}, {release}, {{released}}});
  gpu.wait(gpu.submit(gpu.queue(), {{{released}}, {acquire}}));
  EXPECT_TRUE(is_filled(buffer, 16));
  EXPECT_TRUE(is_all(gpu.read(image), {5, 0, 0, 1}));
}

}  // namespace
}  // namespace reprise::executor_tests
