#include "tests/sync/scenario/screen.h"

namespace reprise::sync {
namespace {

using kit::check;

VkSurfaceKHR create_surface(Scenario& scenario) {
  VkInstance instance = scenario.device().instance();
  const auto create =
      reinterpret_cast<PFN_vkCreateHeadlessSurfaceEXT>(vkGetInstanceProcAddr(instance, "vkCreateHeadlessSurfaceEXT"));

  const VkHeadlessSurfaceCreateInfoEXT info{VK_STRUCTURE_TYPE_HEADLESS_SURFACE_CREATE_INFO_EXT};
  VkSurfaceKHR surface = VK_NULL_HANDLE;
  check(create(instance, &info, nullptr, &surface));
  return scenario.own(surface, [instance](VkDevice, VkSurfaceKHR owned, const VkAllocationCallbacks* allocator) {
    vkDestroySurfaceKHR(instance, owned, allocator);
  });
}

}  // namespace

Screen::Screen(Scenario& scenario) : scenario_(scenario) {
  const VkSwapchainCreateInfoKHR info{
      .sType = VK_STRUCTURE_TYPE_SWAPCHAIN_CREATE_INFO_KHR,
      .surface = create_surface(scenario),
      .minImageCount = kImageCount,
      .imageFormat = kColorFormat,
      .imageExtent = {kImageSide, kImageSide},
      .imageArrayLayers = 1,
      .imageUsage = VK_IMAGE_USAGE_COLOR_ATTACHMENT_BIT,
      .preTransform = VK_SURFACE_TRANSFORM_IDENTITY_BIT_KHR,
      .compositeAlpha = VK_COMPOSITE_ALPHA_OPAQUE_BIT_KHR,
      .presentMode = VK_PRESENT_MODE_FIFO_KHR,
  };
  check(vkCreateSwapchainKHR(scenario.device(), &info, nullptr, &swapchain_));
  scenario.own(swapchain_, vkDestroySwapchainKHR);

  uint32_t image_count = 0;
  check(vkGetSwapchainImagesKHR(scenario.device(), swapchain_, &image_count, nullptr));
  kit::require(image_count == kImageCount, "as many images as were asked for");
  std::vector<VkImage> images(image_count);
  check(vkGetSwapchainImagesKHR(scenario.device(), swapchain_, &image_count, images.data()));

  for (VkImage image : images) {
    scenario.name(VK_OBJECT_TYPE_IMAGE, image, "screen");
    frames_.push_back({
        .index = count(frames_),
        .image = {.handle = image, .format = kColorFormat, .range = {VK_IMAGE_ASPECT_COLOR_BIT, 0, 1, 0, 1}},
        .rendered = scenario.semaphore("rendered"),
    });
  }
}

Frame Screen::acquire(VkSemaphore acquired) {
  if (!acquired) acquired = scenario_.semaphore("acquired");
  uint32_t index = 0;
  check(vkAcquireNextImageKHR(scenario_.device(), swapchain_, UINT64_MAX, acquired, VK_NULL_HANDLE, &index));

  frames_[index].acquired = acquired;
  return frames_[index];
}

void Screen::present(const Frame& frame, VkSemaphore wait) const {
  const VkPresentInfoKHR info{
      .sType = VK_STRUCTURE_TYPE_PRESENT_INFO_KHR,
      .waitSemaphoreCount = wait != VK_NULL_HANDLE ? 1U : 0U,
      .pWaitSemaphores = &wait,
      .swapchainCount = 1,
      .pSwapchains = &swapchain_,
      .pImageIndices = &frame.index,
  };
  check(vkQueuePresentKHR(scenario_.queue(kGraphicsFamily).handle, &info));
}

}  // namespace reprise::sync
