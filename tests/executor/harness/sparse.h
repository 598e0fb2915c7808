// Sparse buffers, in blocks.
#pragma once

#include "tests/executor/harness/gpu.h"

namespace reprise::executor_tests {

constexpr VkDeviceSize kSparseBlock = 64 << 10;

// It has no memory and no mapping.
inline Buffer sparse_buffer(Gpu& gpu, uint32_t blocks) {
  constexpr VkBufferCreateFlags kFlags =
      VK_BUFFER_CREATE_SPARSE_BINDING_BIT | VK_BUFFER_CREATE_SPARSE_RESIDENCY_BIT | VK_BUFFER_CREATE_SPARSE_ALIASED_BIT;
  constexpr VkBufferUsageFlags kUsage =
      VK_BUFFER_USAGE_TRANSFER_SRC_BIT | VK_BUFFER_USAGE_TRANSFER_DST_BIT | VK_BUFFER_USAGE_STORAGE_BUFFER_BIT;
  return {.handle = gpu.create(vkCreateBuffer, vkDestroyBuffer,
                               {VK_STRUCTURE_TYPE_BUFFER_CREATE_INFO, nullptr, kFlags, blocks * kSparseBlock, kUsage}),
          .size = blocks * kSparseBlock};
}

// Binds one block, and waits for that.
inline void bind_block(Gpu& gpu, const Buffer& buffer, uint32_t block, VkDeviceMemory memory, uint32_t memory_block) {
  const VkSparseMemoryBind bind = {block * kSparseBlock, kSparseBlock, memory, memory_block * kSparseBlock};
  const VkSparseBufferMemoryBindInfo binds = {buffer.handle, 1, &bind};
  const VkBindSparseInfo info = {
      .sType = VK_STRUCTURE_TYPE_BIND_SPARSE_INFO, .bufferBindCount = 1, .pBufferBinds = &binds};
  const VkFence fence = gpu.fence();
  check(vkQueueBindSparse(gpu.queue(), 1, &info, fence));
  gpu.wait(fence);
}

}  // namespace reprise::executor_tests
