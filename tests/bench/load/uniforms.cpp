#include <array>
#include <cstring>

#include "tests/bench/load/frame_loop.h"
#include "tests/bench/load/loads.h"
#include "tests/programs/kit/commands.h"

namespace reprise::bench {
namespace {

constexpr VkDeviceSize kFrameSize = VkDeviceSize{2} << 20;
constexpr uint32_t kFramesInRing = 3;

using Matrix = std::array<float, 16>;
constexpr size_t kTranslationX = 12;

}  // namespace

void run_uniforms(const kit::Gpu& gpu, uint32_t frames, uint32_t mebibytes, uint32_t submits) {
  const HostBuffer ring(gpu, VkDeviceSize{mebibytes} << 20, VK_BUFFER_USAGE_TRANSFER_SRC_BIT);
  const std::span<uint8_t> mapping = ring.memory.map();
  const kit::Memory sink_memory(gpu, kFrameSize, kit::first_mappable_type(gpu));
  const kit::Owned<VkBuffer> sink = sink_memory.place_buffer(0, kFrameSize);
  sink_memory.map();

  std::vector<Matrix> matrices(kFrameSize / sizeof(Matrix));
  const VkDeviceSize part_size = kFrameSize / submits;
  const auto record = [&](VkCommandBuffer commands, uint32_t frame, uint32_t part) {
    if (part == 0) {
      for (size_t i = 0; i < matrices.size(); ++i) matrices[i][kTranslationX] = 16.0F * i + 0.37F * frame;
    }

    const VkBufferCopy region{frame % kFramesInRing * kFrameSize + part * part_size, part * part_size, part_size};
    std::memcpy(&mapping[region.srcOffset], &matrices[region.dstOffset / sizeof(Matrix)], part_size);
    vkCmdCopyBuffer(commands, ring.handle, sink, 1, &region);
  };
  run_frames(gpu, frames, submits, record);
}

}  // namespace reprise::bench
