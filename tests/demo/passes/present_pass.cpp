#include "tests/demo/passes/present_pass.h"

namespace reprise::demo {
namespace {

constexpr Scope kBlitWrite{VK_PIPELINE_STAGE_2_BLIT_BIT, VK_ACCESS_2_TRANSFER_WRITE_BIT,
                           VK_IMAGE_LAYOUT_TRANSFER_DST_OPTIMAL};

VkOffset3D far_corner(VkExtent2D extent) {
  return {static_cast<int32_t>(extent.width), static_cast<int32_t>(extent.height), 1};
}

}  // namespace

void record_present_pass(Commands& commands, const Image& picture, const SwapchainImage& target) {
  const Label label(commands, "Present");

  // The first scope chains to the semaphore wait, so that the transition follows the presentation engine's reads.
  commands.barrier({
      .name = "swapchain-image-begin",
      .image = {target.image},
      .before = {kAcquireWaitStage},
      .after = kBlitWrite,
  });

  const VkImageSubresourceLayers color{VK_IMAGE_ASPECT_COLOR_BIT, 0, 0, 1};
  const VkImageBlit region{color, {{}, far_corner(picture.extent())}, color, {{}, far_corner(target.extent)}};
  vkCmdBlitImage(commands.get(), picture.get(), VK_IMAGE_LAYOUT_TRANSFER_SRC_OPTIMAL, target.image,
                 VK_IMAGE_LAYOUT_TRANSFER_DST_OPTIMAL, 1, &region, VK_FILTER_LINEAR);

  // The second scope chains to the signal of the semaphore that the present waits for.
  commands.barrier({
      .name = "swapchain-image-written",
      .image = {target.image},
      .before = kBlitWrite,
      .after = {VK_PIPELINE_STAGE_2_BLIT_BIT, VK_ACCESS_2_NONE, VK_IMAGE_LAYOUT_PRESENT_SRC_KHR},
  });
}

}  // namespace reprise::demo
