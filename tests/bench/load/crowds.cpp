#include <algorithm>
#include <bit>
#include <deque>

#include "tests/bench/load/frame_loop.h"
#include "tests/bench/load/loads.h"
#include "tests/programs/kit/compute.h"
#include "through_address.comp.h"

namespace reprise::bench {
namespace {

constexpr VkDeviceSize kSmallSize = kit::kScaleGroupSize;

}  // namespace

void run_addresses(const kit::Gpu& gpu, uint32_t count) {
  const VkMemoryAllocateFlagsInfo flags{VK_STRUCTURE_TYPE_MEMORY_ALLOCATE_FLAGS_INFO, nullptr,
                                        VK_MEMORY_ALLOCATE_DEVICE_ADDRESS_BIT};
  const kit::Memory memory(gpu, count * kSmallSize, kit::mappable_type(gpu), &flags);
  memory.map();

  std::vector<kit::Owned<VkBuffer>> buffers;
  std::vector<VkDeviceAddress> addresses;
  for (uint32_t i = 0; i < count; ++i) {
    buffers.push_back(
        gpu.create(VkBufferCreateInfo{.size = kSmallSize, .usage = VK_BUFFER_USAGE_SHADER_DEVICE_ADDRESS_BIT}));
    kit::check(vkBindBufferMemory(gpu, buffers.back(), memory, i * kSmallSize));
    const VkBufferDeviceAddressInfo info{VK_STRUCTURE_TYPE_BUFFER_DEVICE_ADDRESS_INFO, nullptr, buffers.back()};
    addresses.push_back(vkGetBufferDeviceAddress(gpu, &info));
  }

  constexpr uint32_t kDispatches = 100;
  const kit::Kernel kernel(gpu, {through_address_comp});
  run_frames(gpu, 10, [&](VkCommandBuffer commands, uint32_t /*frame*/) {
    for (uint32_t i = 0; i < kDispatches; ++i) {
      kernel.bind(commands, VK_NULL_HANDLE, kit::bytes_of(addresses[uint64_t{i} * count / kDispatches]));
      vkCmdDispatch(commands, 1, 1, 1);
    }
  });
}

void run_mappings(const kit::Gpu& gpu, uint32_t count, uint32_t pieces_in_each) {
  constexpr VkDeviceSize kPieceSize = 64 << 10;
  std::deque<HostBuffer> sources;
  std::vector<std::span<uint8_t>> mappings;
  for (uint32_t i = 0; i < count; ++i) {
    sources.emplace_back(gpu, pieces_in_each * kPieceSize, VK_BUFFER_USAGE_TRANSFER_SRC_BIT);
    mappings.push_back(sources.back().memory.map());
    std::ranges::fill(mappings.back(), 1);
  }

  constexpr uint32_t kSubmits = 20;
  const HostBuffer destination(gpu, kSubmits * kSmallSize, VK_BUFFER_USAGE_TRANSFER_DST_BIT);
  run_frames(gpu, 60, kSubmits, [&](VkCommandBuffer commands, uint32_t frame, uint32_t part) {
    const uint32_t piece = (frame * kSubmits + part) * 7 % (count * pieces_in_each);
    const VkBufferCopy region{piece % pieces_in_each * kPieceSize, part * kSmallSize, kSmallSize};
    std::ranges::fill(mappings[piece / pieces_in_each].subspan(region.srcOffset, kSmallSize), frame + 2);
    vkCmdCopyBuffer(commands, sources[piece / pieces_in_each].handle, destination.handle, 1, &region);
  });
}

void run_streaming(const kit::Gpu& gpu, uint32_t count) {
  const HostBuffer source(gpu, count * kSmallSize, VK_BUFFER_USAGE_TRANSFER_SRC_BIT);
  const HostBuffer destination(gpu, count * kSmallSize, VK_BUFFER_USAGE_TRANSFER_DST_BIT);
  const std::span<uint8_t> bytes = source.memory.map();
  destination.memory.map();

  run_frames(gpu, 1, count, [&](VkCommandBuffer commands, uint32_t /*frame*/, uint32_t part) {
    const VkBufferCopy region{part * kSmallSize, part * kSmallSize, kSmallSize / 4};
    std::ranges::fill(bytes.subspan(region.srcOffset, region.size), part | 1U);
    vkCmdCopyBuffer(commands, source.handle, destination.handle, 1, &region);
  });
}

void run_images(const kit::Gpu& gpu, uint32_t count) {
  const VkImageCreateInfo info = kit::color_image_info({16, 16});
  VkMemoryRequirements needs;
  vkGetImageMemoryRequirements(gpu, gpu.create(info), &needs);
  const VkDeviceSize stride = (needs.size + needs.alignment - 1) / needs.alignment * needs.alignment;
  const kit::Memory memory(gpu, count * stride, std::countr_zero(needs.memoryTypeBits));

  std::vector<kit::Owned<VkImage>> images;
  const kit::Commands commands(gpu);
  for (uint32_t i = 0; i < count; ++i) {
    images.push_back(memory.place_image(i * stride, info));
    commands.transition(images.back(), VK_IMAGE_LAYOUT_UNDEFINED);
    const VkClearColorValue color{.float32 = {1.0F * i / count}};
    vkCmdClearColorImage(commands, images.back(), VK_IMAGE_LAYOUT_GENERAL, &color, 1, &kit::kWholeImage);
  }
  commands.run();
  run_frames(gpu, 3, [](VkCommandBuffer /*commands*/, uint32_t /*frame*/) {});
}

}  // namespace reprise::bench
