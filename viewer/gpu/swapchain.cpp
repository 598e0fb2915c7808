#include "viewer/gpu/swapchain.h"

#include <imgui.h>

#include <algorithm>

namespace reprise::viewer {
namespace {

// The colours are sRGB already.
VkSurfaceFormatKHR choose_format(const Device& device) {
  uint32_t count = 0;
  check(vkGetPhysicalDeviceSurfaceFormatsKHR(device.physical(), device.surface(), &count, nullptr), "use the window");
  std::vector<VkSurfaceFormatKHR> formats(count);
  check(vkGetPhysicalDeviceSurfaceFormatsKHR(device.physical(), device.surface(), &count, formats.data()),
        "use the window");

  for (const VkSurfaceFormatKHR& each : formats) {
    if (each.format == VK_FORMAT_B8G8R8A8_UNORM || each.format == VK_FORMAT_R8G8B8A8_UNORM) return each;
  }
  return formats.at(0);
}

}  // namespace

Swapchain::Swapchain(const Device& device)
    : device_(device),
      format_(choose_format(device)),
      renderer_(device, format_.format, VK_IMAGE_LAYOUT_PRESENT_SRC_KHR) {}

Swapchain::~Swapchain() {
  vkDeviceWaitIdle(device_.handle());
}

VkSemaphore Swapchain::make_semaphore() {
  const VkSemaphoreCreateInfo info{.sType = VK_STRUCTURE_TYPE_SEMAPHORE_CREATE_INFO};
  VkSemaphore semaphore{};
  check(vkCreateSemaphore(device_.handle(), &info, nullptr, &semaphore), "make a semaphore");
  cleanup_.add(device_.handle(), semaphore, vkDestroySemaphore);
  return semaphore;
}

void Swapchain::remake(VkExtent2D wanted) {
  check(vkDeviceWaitIdle(device_.handle()), "draw");
  cleanup_.run();
  targets_.clear();

  VkSurfaceCapabilitiesKHR surface;
  check(vkGetPhysicalDeviceSurfaceCapabilitiesKHR(device_.physical(), device_.surface(), &surface), "use the window");
  extent_ = {std::clamp(wanted.width, surface.minImageExtent.width, surface.maxImageExtent.width),
             std::clamp(wanted.height, surface.minImageExtent.height, surface.maxImageExtent.height)};
  const VkSwapchainCreateInfoKHR info{.sType = VK_STRUCTURE_TYPE_SWAPCHAIN_CREATE_INFO_KHR,
                                      .surface = device_.surface(),
                                      .minImageCount = surface.minImageCount,
                                      .imageFormat = format_.format,
                                      .imageColorSpace = format_.colorSpace,
                                      .imageExtent = extent_,
                                      .imageArrayLayers = 1,
                                      .imageUsage = VK_IMAGE_USAGE_COLOR_ATTACHMENT_BIT,
                                      .preTransform = surface.currentTransform,
                                      .compositeAlpha = VK_COMPOSITE_ALPHA_OPAQUE_BIT_KHR,
                                      .presentMode = VK_PRESENT_MODE_FIFO_KHR,
                                      .clipped = VK_TRUE};
  check(vkCreateSwapchainKHR(device_.handle(), &info, nullptr, &swapchain_), "make a swapchain");
  cleanup_.add(device_.handle(), swapchain_, vkDestroySwapchainKHR);

  uint32_t count = 0;
  check(vkGetSwapchainImagesKHR(device_.handle(), swapchain_, &count, nullptr), "make a swapchain");
  std::vector<VkImage> images(count);
  check(vkGetSwapchainImagesKHR(device_.handle(), swapchain_, &count, images.data()), "make a swapchain");
  for (VkImage image : images) {
    VkImageView view = make_view(device_, image, format_.format, cleanup_);
    targets_.push_back({renderer_.make_framebuffer(view, extent_, cleanup_), make_semaphore()});
  }
  acquired_ = make_semaphore();
}

bool Swapchain::present(const ImDrawData& data) {
  const VkExtent2D wanted{static_cast<uint32_t>(data.DisplaySize.x), static_cast<uint32_t>(data.DisplaySize.y)};
  if (!swapchain_ || wanted.width != extent_.width || wanted.height != extent_.height) remake(wanted);

  uint32_t index = 0;
  VkResult result = vkAcquireNextImageKHR(device_.handle(), swapchain_, UINT64_MAX, acquired_, {}, &index);
  if (result >= 0) {
    const Target& target = targets_[index];
    renderer_.draw(data, target.framebuffer, extent_, acquired_, target.drawn);
    const VkPresentInfoKHR info{.sType = VK_STRUCTURE_TYPE_PRESENT_INFO_KHR,
                                .waitSemaphoreCount = 1,
                                .pWaitSemaphores = &target.drawn,
                                .swapchainCount = 1,
                                .pSwapchains = &swapchain_,
                                .pImageIndices = &index};
    result = vkQueuePresentKHR(device_.queue(), &info);
  }

  if (result == VK_ERROR_OUT_OF_DATE_KHR) {
    swapchain_ = {};
    return false;
  }
  check(result, "show a frame");
  return true;
}

}  // namespace reprise::viewer
