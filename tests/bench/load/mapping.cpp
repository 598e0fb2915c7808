#include <algorithm>
#include <random>

#include "tests/bench/load/frame_loop.h"
#include "tests/bench/load/loads.h"

namespace reprise::bench {
namespace {

constexpr VkDeviceSize kMappingSize = VkDeviceSize{256} << 20;
constexpr VkDeviceSize kWindowSize = VkDeviceSize{2} << 20;
constexpr uint32_t kWindowCount = kMappingSize / kWindowSize;

// The device reads only this much of each window, so that its own work does not hide the recorder's.
constexpr VkDeviceSize kCopySize = 4096;

// One coordinate of a point that moves at a steady speed.
struct Motion {
  float start;
  float per_frame;
};

std::vector<Motion> random_motions() {
  std::minstd_rand generator(1);
  std::uniform_real_distribution<float> start(-100, 100);
  std::uniform_real_distribution<float> per_frame(-0.05F, 0.05F);

  std::vector<Motion> motions(kWindowSize / sizeof(float));
  for (Motion& motion : motions) motion = {start(generator), per_frame(generator)};
  return motions;
}

void write_vertices(std::span<uint8_t> window, const std::vector<Motion>& motions, uint32_t frame) {
  auto* coordinate = reinterpret_cast<float*>(window.data());
  for (const Motion& motion : motions) *coordinate++ = motion.start + motion.per_frame * frame;
}

// Never 0, which new memory holds, and never what the window held one frame or one lap ago.
uint8_t fill_value(uint32_t frame) {
  return 1 + frame % 255;
}

}  // namespace

void run_mapping(const kit::Gpu& gpu, uint32_t frames, Window window, Contents contents) {
  const HostBuffer source(gpu, kMappingSize, VK_BUFFER_USAGE_TRANSFER_SRC_BIT);
  const HostBuffer destination(gpu, kCopySize, VK_BUFFER_USAGE_TRANSFER_DST_BIT);
  const std::span<uint8_t> mapping = source.memory.map();
  const std::vector<Motion> motions = random_motions();

  run_frames(gpu, frames, [&](VkCommandBuffer commands, uint32_t frame) {
    const VkDeviceSize offset = window == Window::kMoving ? frame % kWindowCount * kWindowSize : 0;
    const std::span<uint8_t> bytes = mapping.subspan(offset, kWindowSize);
    if (contents == Contents::kFill) {
      std::ranges::fill(bytes, fill_value(frame));
    } else {
      write_vertices(bytes, motions, frame);
    }

    const VkBufferCopy region{.srcOffset = offset, .size = kCopySize};
    vkCmdCopyBuffer(commands, source.handle, destination.handle, 1, &region);
  });
}

}  // namespace reprise::bench
