// Device memory: its types, aliasing and import.
#include <algorithm>
#include <cstdlib>

#include "tests/executor/harness/gpu.h"

namespace reprise::executor_tests {
namespace {

VkBuffer transfer_buffer(Gpu& gpu, VkDeviceSize size, const void* next = nullptr) {
  return gpu.create(vkCreateBuffer, vkDestroyBuffer,
                    {VK_STRUCTURE_TYPE_BUFFER_CREATE_INFO, next, 0, size,
                     VK_BUFFER_USAGE_TRANSFER_SRC_BIT | VK_BUFFER_USAGE_TRANSFER_DST_BIT});
}

Words contents_of(Gpu& gpu, VkBuffer buffer, VkDeviceSize size) {
  const Buffer copy = gpu.buffer(size);
  const VkBufferCopy region = {0, 0, size};
  gpu.run([&](VkCommandBuffer commands) { vkCmdCopyBuffer(commands, buffer, copy.handle, 1, &region); });
  return copy.read();
}

void fill(Gpu& gpu, VkBuffer buffer, uint32_t word) {
  gpu.run([&](VkCommandBuffer commands) { vkCmdFillBuffer(commands, buffer, 0, VK_WHOLE_SIZE, word); });
}

TEST(Memory, ThatIsNotCoherentNeedsFlushesAndInvalidates) {
  Gpu gpu;
  constexpr size_t kThird = 256;
  VkBuffer buffer = transfer_buffer(gpu, 3 * kThird);
  VkDeviceMemory memory = gpu.allocate(
      4096, gpu.memory_type(~0U, VK_MEMORY_PROPERTY_HOST_VISIBLE_BIT, VK_MEMORY_PROPERTY_HOST_COHERENT_BIT));
  check(vkBindBufferMemory(gpu.device, buffer, memory, 0));
  fill(gpu, buffer, 1);

  // The mapping starts at the second third, but a range counts from the start of the memory.
  uint32_t* mapped = nullptr;
  check(vkMapMemory(gpu.device, memory, kThird, VK_WHOLE_SIZE, 0, reinterpret_cast<void**>(&mapped)));
  const VkMappedMemoryRange second = {VK_STRUCTURE_TYPE_MAPPED_MEMORY_RANGE, nullptr, memory, kThird, kThird};
  const VkMappedMemoryRange third = {VK_STRUCTURE_TYPE_MAPPED_MEMORY_RANGE, nullptr, memory, 2 * kThird, VK_WHOLE_SIZE};
  const auto on_device = [&] {
    const Words words = contents_of(gpu, buffer, 3 * kThird);
    return Words{words[0], words[kThird / 4], words[kThird / 2]};
  };

  std::fill_n(mapped, kThird / 2, 2);
  EXPECT_EQ(on_device(), (Words{1, 1, 1}));
  check(vkFlushMappedMemoryRanges(gpu.device, 1, &second));
  EXPECT_EQ(on_device(), (Words{1, 2, 1}));
  check(vkFlushMappedMemoryRanges(gpu.device, 1, &third));
  EXPECT_EQ(on_device(), (Words{1, 2, 2}));

  fill(gpu, buffer, 3);
  EXPECT_EQ((Words{mapped[0], mapped[kThird / 4]}), (Words{2, 2}));
  check(vkInvalidateMappedMemoryRanges(gpu.device, 1, &third));
  EXPECT_EQ((Words{mapped[0], mapped[kThird / 4]}), (Words{2, 3}));
}

TEST(Memory, IsSharedByBuffersThatOverlapInEveryType) {
  Gpu gpu;
  for (uint32_t type = 0; type < gpu.memory.memoryTypeCount; ++type) {
    VkDeviceMemory memory = gpu.allocate(4096, type);
    VkBuffer whole = transfer_buffer(gpu, 1024);
    VkBuffer part = transfer_buffer(gpu, 256);
    const VkBindBufferMemoryInfo bindings[] = {{VK_STRUCTURE_TYPE_BIND_BUFFER_MEMORY_INFO, nullptr, whole, memory, 256},
                                               {VK_STRUCTURE_TYPE_BIND_BUFFER_MEMORY_INFO, nullptr, part, memory, 512}};
    check(vkBindBufferMemory2(gpu.device, 2, bindings));
    fill(gpu, whole, 1);
    fill(gpu, part, 2);

    Words expected(256, 1);
    std::fill_n(&expected[64], 64, 2);
    EXPECT_EQ(contents_of(gpu, whole, 1024), expected) << type;
  }
}

TEST(Memory, NeedsAreKnownWithoutTheObject) {
  Gpu gpu;
  const Image image = gpu.image({.format = VK_FORMAT_BC3_UNORM_BLOCK, .width = 100, .height = 60, .levels = 7});
  const VkImageCreateInfo info = {VK_STRUCTURE_TYPE_IMAGE_CREATE_INFO,
                                  nullptr,
                                  0,
                                  VK_IMAGE_TYPE_2D,
                                  image.format,
                                  image.extent(),
                                  7,
                                  1,
                                  image.samples,
                                  VK_IMAGE_TILING_OPTIMAL,
                                  image.usage};
  const VkDeviceImageMemoryRequirements question = {VK_STRUCTURE_TYPE_DEVICE_IMAGE_MEMORY_REQUIREMENTS, nullptr, &info};
  VkMemoryDedicatedRequirements dedicated = {VK_STRUCTURE_TYPE_MEMORY_DEDICATED_REQUIREMENTS, nullptr, VK_TRUE,
                                             VK_TRUE};
  VkMemoryRequirements2 predicted = {VK_STRUCTURE_TYPE_MEMORY_REQUIREMENTS_2, &dedicated};
  vkGetDeviceImageMemoryRequirements(gpu.device, &question, &predicted);

  VkMemoryRequirements actual;
  vkGetImageMemoryRequirements(gpu.device, image.handle, &actual);
  EXPECT_EQ(predicted.memoryRequirements.size, actual.size);
  EXPECT_EQ(predicted.memoryRequirements.alignment, actual.alignment);
  EXPECT_EQ(predicted.memoryRequirements.memoryTypeBits, actual.memoryTypeBits);
  EXPECT_FALSE(dedicated.requiresDedicatedAllocation);
}

TEST(Memory, IsImportedFromAHostPointer) {
  constexpr size_t kLength = 1 << 16;
  constexpr auto kHost = VK_EXTERNAL_MEMORY_HANDLE_TYPE_HOST_ALLOCATION_BIT_EXT;
  Gpu gpu;
  auto* words = static_cast<uint32_t*>(std::aligned_alloc(kLength, kLength));
  gpu.at_end([words] { std::free(words); });
  std::fill_n(words, kLength / 4, 5);

  VkMemoryHostPointerPropertiesEXT properties = {VK_STRUCTURE_TYPE_MEMORY_HOST_POINTER_PROPERTIES_EXT};
  check(gpu.function<PFN_vkGetMemoryHostPointerPropertiesEXT>("vkGetMemoryHostPointerPropertiesEXT")(
      gpu.device, kHost, words, &properties));
  const VkImportMemoryHostPointerInfoEXT imported = {VK_STRUCTURE_TYPE_IMPORT_MEMORY_HOST_POINTER_INFO_EXT, nullptr,
                                                     kHost, words};
  VkDeviceMemory memory = gpu.allocate(
      kLength, gpu.memory_type(properties.memoryTypeBits, VK_MEMORY_PROPERTY_HOST_COHERENT_BIT), &imported);
  const VkExternalMemoryBufferCreateInfo external = {VK_STRUCTURE_TYPE_EXTERNAL_MEMORY_BUFFER_CREATE_INFO, nullptr,
                                                     kHost};
  VkBuffer buffer = transfer_buffer(gpu, kLength, &external);
  check(vkBindBufferMemory(gpu.device, buffer, memory, 0));

  EXPECT_EQ(contents_of(gpu, buffer, 8), (Words{5, 5}));
  fill(gpu, buffer, 6);
  EXPECT_EQ(words[kLength / 4 - 1], 6U);
}

}  // namespace
}  // namespace reprise::executor_tests
