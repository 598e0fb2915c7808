// What the executor offers beyond what Vulkan requires. Other drivers need not pass.
#include "tests/executor/harness/environment.h"

namespace reprise::executor_tests {
namespace {

TEST(Promises, OfExtensionsAndSubgroupsAreKept) {
  const Gpu gpu;
  for (const char* name :
       {"VK_KHR_swapchain", "VK_KHR_push_descriptor", "VK_EXT_external_memory_host", "VK_EXT_depth_clip_enable",
        "VK_EXT_conditional_rendering", "VK_EXT_vertex_attribute_divisor"}) {
    EXPECT_TRUE(gpu.has_extension(name)) << name;
  }
  EXPECT_EQ(gpu.properties11.subgroupSize, 16U);
  EXPECT_EQ(gpu.properties13.minSubgroupSize, 16U);
  EXPECT_EQ(gpu.properties13.maxSubgroupSize, 16U);
}

// Each allocation may take the place of one that was written and freed.
TEST(Promises, OfZeroedMemoryAreKeptInEveryType) {
  Gpu gpu;
  for (uint32_t round = 0; round < 4 * gpu.memory.memoryTypeCount; ++round) {
    const VkDeviceSize size = round % 4 < 2 ? 4096 : 1 << 20;
    const VkMemoryAllocateInfo info = {VK_STRUCTURE_TYPE_MEMORY_ALLOCATE_INFO, nullptr, size, round / 4};
    VkDeviceMemory memory = VK_NULL_HANDLE;
    check(vkAllocateMemory(gpu.device, &info, nullptr, &memory));
    VkBuffer buffer = gpu.create(vkCreateBuffer, vkDestroyBuffer,
                                 {VK_STRUCTURE_TYPE_BUFFER_CREATE_INFO, nullptr, 0, size,
                                  VK_BUFFER_USAGE_TRANSFER_SRC_BIT | VK_BUFFER_USAGE_TRANSFER_DST_BIT});
    check(vkBindBufferMemory(gpu.device, buffer, memory, 0));

    const Buffer seen = gpu.buffer(size);
    gpu.run([&](VkCommandBuffer commands) {
      const VkBufferCopy region = {0, 0, size};
      vkCmdCopyBuffer(commands, buffer, seen.handle, 1, &region);
      full_barrier(commands);
      vkCmdFillBuffer(commands, buffer, 0, size, 0xbad);
    });
    vkFreeMemory(gpu.device, memory, nullptr);
    EXPECT_TRUE(holds(seen, [](uint32_t) { return 0; })) << "type " << info.memoryTypeIndex;
  }
}

void expect_refusal(const char* variable, const std::string& value) {
  const ScopedVariable setting(variable, value);
  testing::internal::CaptureStderr();
  EXPECT_ANY_THROW(Gpu()) << variable << "=" << value;
  const std::string message = testing::internal::GetCapturedStderr();
  EXPECT_NE(message.find(variable), std::string::npos) << message;
}

TEST(Promises, OfAClearErrorForABadSettingAreKept) {
  expect_refusal("REPRISE_THREADS", "0");
  expect_refusal("REPRISE_THREADS", "2x");
  expect_refusal("REPRISE_TIMEOUT", "-1");
  expect_refusal("REPRISE_ISA", "neon");
  if (support::instruction_sets().back() != "avx512") expect_refusal("REPRISE_ISA", "avx512");
}

}  // namespace
}  // namespace reprise::executor_tests
