// Graphics queue: blits the picture over a swapchain image, and leaves that ready to present.
#pragma once

#include "tests/demo/gpu/commands.h"
#include "tests/demo/gpu/image.h"
#include "tests/demo/gpu/swapchain.h"

namespace reprise::demo {

// The stage at which the pass's batch must wait for the swapchain image to be acquired.
constexpr VkPipelineStageFlags2 kAcquireWaitStage = VK_PIPELINE_STAGE_2_BLIT_BIT;

void record_present_pass(Commands& commands, const Image& picture, const SwapchainImage& target);

}  // namespace reprise::demo
