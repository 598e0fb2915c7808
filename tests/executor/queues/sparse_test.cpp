// Sparse binding.
#include "tests/executor/harness/sparse.h"
#include <algorithm>
#include "tests/executor/queues/work.h"

namespace reprise::executor_tests {
namespace {

constexpr uint32_t kBlockWords = kSparseBlock / 4;

TEST(SparseBinding, MapsBlocksOfAnAllocationAndLeavesTheRestHarmless) {
  Gpu gpu({.sparse = true});
  const Buffer memory = gpu.buffer(3 * kSparseBlock);
  const Buffer sparse = sparse_buffer(gpu, 4);
  bind_block(gpu, sparse, 3, memory.memory, 0);
  bind_block(gpu, sparse, 0, memory.memory, 2);
  gpu.run(fill(sparse, 5));
  bind_block(gpu, sparse, 3, VK_NULL_HANDLE, 0);
  gpu.run(step(gpu, sparse, 1));

  const uint32_t expected[] = {5, 0, 16};
  EXPECT_TRUE(holds(memory, [&](uint32_t i) { return expected[i / kBlockWords]; }));
}

TEST(SparseBinding, IsCutToTheResourceAndTheAllocation) {
  Gpu gpu({.invalid_on_purpose = true, .sparse = true});
  const Buffer memory = gpu.buffer(kSparseBlock);
  const Buffer sparse = sparse_buffer(gpu, 1);
  bind_block(gpu, sparse, 7, memory.memory, 0);
  bind_block(gpu, sparse, 0, memory.memory, 7);
  gpu.run(fill(sparse, 5));
  EXPECT_TRUE(is_filled(memory, 0));
}

TEST(SparseBinding, GivesAnImageItsMemoryAfterASemaphore) {
  Gpu gpu({.sparse = true});
  const VkImageCreateInfo shape = {.sType = VK_STRUCTURE_TYPE_IMAGE_CREATE_INFO,
                                   .flags = VK_IMAGE_CREATE_SPARSE_BINDING_BIT,
                                   .imageType = VK_IMAGE_TYPE_2D,
                                   .format = kBytes,
                                   .extent = {128, 64, 1},
                                   .mipLevels = 1,
                                   .arrayLayers = 1,
                                   .samples = VK_SAMPLE_COUNT_1_BIT,
                                   .usage = VK_IMAGE_USAGE_TRANSFER_DST_BIT};
  const VkImage image = gpu.create(vkCreateImage, vkDestroyImage, shape);
  const Buffer memory = gpu.buffer(kSparseBlock);
  const VkSemaphore semaphore = gpu.timeline_semaphore();
  const uint64_t value = 1;
  const VkTimelineSemaphoreSubmitInfo values = {VK_STRUCTURE_TYPE_TIMELINE_SEMAPHORE_SUBMIT_INFO, nullptr, 1, &value};
  const VkSparseMemoryBind bind = {0, kSparseBlock, memory.memory};
  const VkSparseImageOpaqueMemoryBindInfo binds = {image, 1, &bind};
  const VkBindSparseInfo info = {VK_STRUCTURE_TYPE_BIND_SPARSE_INFO, &values, 1, &semaphore, 0, nullptr, 1, &binds};
  const VkFence fence = gpu.fence();
  check(vkQueueBindSparse(gpu.queue(), 1, &info, fence));
  EXPECT_TRUE(stays_unsignaled(gpu, fence));
  signal(gpu, semaphore, 1);
  gpu.wait(fence);

  gpu.run([&](VkCommandBuffer commands) {
    const VkClearColorValue white = clear_value(kWhite, kBytes);
    const VkImageSubresourceRange all = {VK_IMAGE_ASPECT_COLOR_BIT, 0, 1, 0, 1};
    change_layout(commands, image, VK_IMAGE_ASPECT_COLOR_BIT, VK_IMAGE_LAYOUT_UNDEFINED, kGeneral);
    vkCmdClearColorImage(commands, image, kGeneral, &white, 1, &all);
  });
  EXPECT_EQ(std::ranges::count(memory.read(), UINT32_MAX), 128 * 64);
}

}  // namespace
}  // namespace reprise::executor_tests
