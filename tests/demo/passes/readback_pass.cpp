#include "tests/demo/passes/readback_pass.h"

namespace reprise::demo {

ReadbackPass::ReadbackPass(const Device& device, const Image& picture) : picture_(picture) {
  for (uint32_t slot = 0; slot < kFramesInFlight; ++slot) {
    const BufferDescription description{
        .name = "readback " + std::to_string(slot),
        .size = VkDeviceSize{4} * picture.extent().width * picture.extent().height,
        .usage = VK_BUFFER_USAGE_TRANSFER_DST_BIT,
        .host = HostAccess::kMapped,
    };
    buffers_.emplace_back(device, description);
  }
}

void ReadbackPass::record(Commands& commands, const Frame& frame) const {
  const Label label(commands, "Read back");
  VkBuffer buffer = buffers_.at(frame.slot).get();

  const VkBufferImageCopy region{
      .imageSubresource = {VK_IMAGE_ASPECT_COLOR_BIT, 0, 0, 1},
      .imageExtent = {picture_.extent().width, picture_.extent().height, 1},
  };
  vkCmdCopyImageToBuffer(commands.get(), picture_.get(), VK_IMAGE_LAYOUT_TRANSFER_SRC_OPTIMAL, buffer, 1, &region);

  // A fence alone does not make device writes available to the host.
  commands.barrier({
      .name = "readback-written",
      .buffer = buffer,
      .before = {VK_PIPELINE_STAGE_2_COPY_BIT, VK_ACCESS_2_TRANSFER_WRITE_BIT},
      .after = {VK_PIPELINE_STAGE_2_HOST_BIT, VK_ACCESS_2_HOST_READ_BIT},
  });
}

std::span<const std::byte> ReadbackPass::read(uint32_t slot) const {
  const Buffer& buffer = buffers_.at(slot);
  buffer.invalidate();
  return buffer.bytes();
}

}  // namespace reprise::demo
