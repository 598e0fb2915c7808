// Surfaces and swapchains. In frame N, the centre of the window has frame_color(N).
#include "tests/programs/kit/garbage.h"
#include "tests/programs/kit/screen.h"
#include "tests/programs/quirks/quirks.h"
#include "tests/programs/scenarios/scenario.h"

namespace reprise::scenarios {
namespace {

using namespace kit;

void show_five_frames(WindowSystem system) {
  const Gpu gpu(presenting_to(system));
  Screen(gpu, system).show_frames(5);
}

// Five presents, from one mapped vertex buffer that is rewritten for each. It needs no display. The only readback
// follows the last present, so a wrong vertex shows first as a wrong frame.
REPRISE_SCENARIO(triangle) {
  const Gpu gpu(presenting_to(WindowSystem::kHeadless));
  Screen screen(gpu, WindowSystem::kHeadless);
  screen.show_frames(5);

  const Canvas canvas(gpu);
  const Owned<VkPipeline> pipeline = PipelineRecipe(gpu).create();
  canvas.render(pipeline, [&](VkCommandBuffer commands) {
    bind_for_drawing(commands, pipeline, screen.vertices());
    vkCmdDraw(commands, 3, 1, 0, 0);
  });
  canvas.require_centre(frame_color(5));
}

REPRISE_SCENARIO(xcb_surface) {
  show_five_frames(WindowSystem::kXcb);
}

REPRISE_SCENARIO(xlib_surface) {
  show_five_frames(WindowSystem::kXlib);
}

REPRISE_SCENARIO(wayland_surface) {
  show_five_frames(WindowSystem::kWayland);
}

// The swapchain has more images than were asked for, and hands them out in an irregular order.
REPRISE_SCENARIO(headless_surface) {
  const Gpu gpu(presenting_to(WindowSystem::kHeadless));
  Screen(gpu, WindowSystem::kHeadless).show_frames(12);
}

REPRISE_SCENARIO(resized_window) {
  const Gpu gpu(presenting_to(WindowSystem::kXcb));
  Screen screen(gpu, WindowSystem::kXcb);
  screen.show_frames(2);
  screen.resize({160, 120});
  screen.show_frames(2);
  screen.resize({33, 47});
  screen.show_frames(2);
}

// An acquire fails, then a present fails, then both are suboptimal.
REPRISE_SCENARIO(stale_swapchains) {
  quirks::enable(quirks::kStaleSwapchains);
  const Gpu gpu(presenting_to(WindowSystem::kXcb));
  Screen(gpu, WindowSystem::kXcb).show_frames(10);
}

REPRISE_SCENARIO(two_windows_in_one_present) {
  const Gpu gpu(presenting_to(WindowSystem::kXcb));
  Screen left(gpu, WindowSystem::kXcb);
  Screen right(gpu, WindowSystem::kXcb);
  right.resize({40, 40});

  for (int frame = 1; frame <= 3; ++frame) {
    const Screen::Drawn first = left.draw_frame();
    const Screen::Drawn second = right.draw_frame();

    const VkSemaphore ready[] = {first.ready, second.ready};
    const VkSwapchainKHR swapchains[] = {first.swapchain, second.swapchain};
    const uint32_t images[] = {first.image, second.image};
    VkResult results[] = {VK_ERROR_UNKNOWN, VK_ERROR_UNKNOWN};
    const VkPresentInfoKHR info{VK_STRUCTURE_TYPE_PRESENT_INFO_KHR, nullptr, 2, ready, 2, swapchains, images, results};
    check(vkQueuePresentKHR(gpu.queue(), &info));
    check(results[0]);
    check(results[1]);
  }
}

// Takes an image with a fence, and never presents it.
REPRISE_SCENARIO(acquire_with_fence) {
  const Gpu gpu(presenting_to(WindowSystem::kXcb));
  Screen screen(gpu, WindowSystem::kXcb, [](VkSwapchainCreateInfoKHR& info) { info.minImageCount += 2; });
  screen.show_frames(1);

  const Owned<VkFence> fence = gpu.create(VkFenceCreateInfo{});
  const VkAcquireNextImageInfoKHR info{
      .sType = VK_STRUCTURE_TYPE_ACQUIRE_NEXT_IMAGE_INFO_KHR,
      .swapchain = screen.swapchain(),
      .timeout = UINT64_MAX,
      .fence = fence,
      .deviceMask = 1,
  };
  uint32_t image = 0;
  check(vkAcquireNextImage2KHR(gpu, &info, &image));
  check(vkWaitForFences(gpu, 1, fence.address(), VK_TRUE, UINT64_MAX));

  screen.show_frames(3);
}

REPRISE_SCENARIO(ignored_swapchain_members) {
  const Gpu gpu(presenting_to(WindowSystem::kHeadless));
  Screen screen(gpu, WindowSystem::kHeadless, [](VkSwapchainCreateInfoKHR& info) {
    info.queueFamilyIndexCount = kGarbageCount;
    info.pQueueFamilyIndices = kGarbage;
  });
  screen.show_frames(2);
}

}  // namespace
}  // namespace reprise::scenarios
