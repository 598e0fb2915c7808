#include "tests/demo/passes/stream_pass.h"

#include "tests/demo/bugs.h"
#include "tests/demo/scene/inlay.h"

namespace reprise::demo {

StreamPass::StreamPass(const Device& device, const Ring& ring) : ring_(ring), families_(device.families()) {
  for (uint32_t slot = 0; slot < kFramesInFlight; ++slot) {
    const ImageDescription description{
        .name = "inlay " + std::to_string(slot),
        .format = VK_FORMAT_R8_UNORM,
        .extent = {kInlaySide, kInlaySide},
        .usage = VK_IMAGE_USAGE_TRANSFER_DST_BIT | VK_IMAGE_USAGE_SAMPLED_BIT,
    };
    inlays_.emplace_back(device, description).give_memory(device);
  }
}

void StreamPass::record(Commands& commands, const Frame& frame) const {
  const Label label(commands, "Stream");
  const Image& image = inlay(frame.slot);

  // The slot's fence covers the last reader. The old texels are not wanted, so the graphics queue hands nothing back.
  commands.barrier({
      .name = "inlay-begin",
      .image = image.subresource(),
      .after = {VK_PIPELINE_STAGE_2_COPY_BIT, VK_ACCESS_2_TRANSFER_WRITE_BIT, VK_IMAGE_LAYOUT_TRANSFER_DST_OPTIMAL},
  });

  const VkBufferImageCopy region{
      .bufferOffset = frame.inlay_offset,
      .imageSubresource = {VK_IMAGE_ASPECT_COLOR_BIT, 0, 0, 1},
      .imageExtent = {kInlaySide, kInlaySide, 1},
  };
  vkCmdCopyBufferToImage(commands.get(), ring_.buffer(), image.get(),  // shows: ring-overwrite
                         VK_IMAGE_LAYOUT_TRANSFER_DST_OPTIMAL, 1, &region);

  commands.release(handoff(frame));
}

Barrier StreamPass::handoff(const Frame& frame) const {
  return {
      .name = "inlay-uploaded",
      .image = inlay(frame.slot).subresource(),
      .before = {VK_PIPELINE_STAGE_2_COPY_BIT, VK_ACCESS_2_TRANSFER_WRITE_BIT, VK_IMAGE_LAYOUT_TRANSFER_DST_OPTIMAL},
      .after = kFragmentSampling,
      .handoff = is_planted(Bug::kSkippedOwnership) ? Handoff{} : Handoff{families_.transfer, families_.graphics},
  };
}

}  // namespace reprise::demo
