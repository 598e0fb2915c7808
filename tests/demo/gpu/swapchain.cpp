#include "tests/demo/gpu/swapchain.h"

#include <algorithm>

namespace reprise::demo {
namespace {

// The picture is already sRGB-encoded, and a blit to an sRGB format would encode it again.
VkSurfaceFormatKHR choose_format(VkPhysicalDevice physical, VkSurfaceKHR surface) {
  uint32_t count = 0;
  check(vkGetPhysicalDeviceSurfaceFormatsKHR(physical, surface, &count, nullptr),
        "vkGetPhysicalDeviceSurfaceFormatsKHR");
  std::vector<VkSurfaceFormatKHR> formats(count);
  check(vkGetPhysicalDeviceSurfaceFormatsKHR(physical, surface, &count, formats.data()),
        "vkGetPhysicalDeviceSurfaceFormatsKHR");

  for (const VkSurfaceFormatKHR& format : formats) {
    if (format.format == VK_FORMAT_B8G8R8A8_UNORM || format.format == VK_FORMAT_R8G8B8A8_UNORM) return format;
  }
  throw std::runtime_error("the window offers no 8-bit UNORM format; use a 24-bit display, or pass --offscreen");
}

uint32_t choose_image_count(const VkSurfaceCapabilitiesKHR& capabilities) {
  const uint32_t wanted = std::max(capabilities.minImageCount, 3U);
  return capabilities.maxImageCount == 0 ? wanted : std::min(wanted, capabilities.maxImageCount);
}

// The picture's alpha is 1, so every mode shows the same: this takes the lowest bit that is set.
VkCompositeAlphaFlagBitsKHR choose_composite_alpha(VkCompositeAlphaFlagsKHR supported) {
  return static_cast<VkCompositeAlphaFlagBitsKHR>(supported & ~(supported - 1));
}

}  // namespace

Owned<VkSemaphore> create_binary_semaphore(const Device& device, const std::string& name) {
  const VkSemaphoreCreateInfo info{.sType = VK_STRUCTURE_TYPE_SEMAPHORE_CREATE_INFO};
  return device.create(vkCreateSemaphore, vkDestroySemaphore, info, {VK_OBJECT_TYPE_SEMAPHORE, name});
}

Swapchain::Swapchain(const Device& device, VkSurfaceKHR surface, VkExtent2D size)
    : device_(device), surface_(surface), extent_(size) {
  create();
}

void Swapchain::create() {
  VkSurfaceCapabilitiesKHR capabilities;
  check(vkGetPhysicalDeviceSurfaceCapabilitiesKHR(device_.physical(), surface_, &capabilities),
        "vkGetPhysicalDeviceSurfaceCapabilitiesKHR");
  if ((capabilities.supportedUsageFlags & VK_IMAGE_USAGE_TRANSFER_DST_BIT) == 0) {
    throw std::runtime_error("the window's images cannot be blitted to; pass --offscreen");
  }
  if (capabilities.currentExtent.width != UINT32_MAX) extent_ = capabilities.currentExtent;

  const VkSurfaceFormatKHR format = choose_format(device_.physical(), surface_);
  const VkSwapchainCreateInfoKHR info{
      .sType = VK_STRUCTURE_TYPE_SWAPCHAIN_CREATE_INFO_KHR,
      .surface = surface_,
      .minImageCount = choose_image_count(capabilities),
      .imageFormat = format.format,
      .imageColorSpace = format.colorSpace,
      .imageExtent = extent_,
      .imageArrayLayers = 1,
      .imageUsage = VK_IMAGE_USAGE_TRANSFER_DST_BIT,
      .preTransform = capabilities.currentTransform,
      .compositeAlpha = choose_composite_alpha(capabilities.supportedCompositeAlpha),
      .presentMode = VK_PRESENT_MODE_FIFO_KHR,
      // Pixels that another window hides must still be defined.
      .clipped = VK_FALSE,
      .oldSwapchain = swapchain_.get(),
  };
  VkSwapchainKHR swapchain = VK_NULL_HANDLE;
  check(vkCreateSwapchainKHR(device_.get(), &info, nullptr, &swapchain), "vkCreateSwapchainKHR");
  swapchain_ = Owned<VkSwapchainKHR>(device_.get(), swapchain, vkDestroySwapchainKHR);
  stale_ = false;

  uint32_t count = 0;
  check(vkGetSwapchainImagesKHR(device_.get(), swapchain, &count, nullptr), "vkGetSwapchainImagesKHR");
  images_.resize(count);
  check(vkGetSwapchainImagesKHR(device_.get(), swapchain, &count, images_.data()), "vkGetSwapchainImagesKHR");

  written_.clear();
  for (uint32_t index = 0; index < count; ++index) {
    const std::string name = "swapchain image " + std::to_string(index);
    device_.set_name(images_[index], {VK_OBJECT_TYPE_IMAGE, name});
    written_.push_back(create_binary_semaphore(device_, name + " written"));
  }
}

SwapchainImage Swapchain::acquire(VkSemaphore acquired) {
  while (true) {
    if (stale_) {
      check(vkDeviceWaitIdle(device_.get()), "vkDeviceWaitIdle");
      create();
    }

    uint32_t index = 0;
    const VkResult result =
        vkAcquireNextImageKHR(device_.get(), swapchain_.get(), UINT64_MAX, acquired, VK_NULL_HANDLE, &index);
    stale_ = result != VK_SUCCESS;
    if (result == VK_ERROR_OUT_OF_DATE_KHR) continue;

    check(result, "vkAcquireNextImageKHR");
    return {index, images_[index], extent_, written_[index].get()};
  }
}

void Swapchain::present(const Queue& queue, const SwapchainImage& image) {
  const VkPresentInfoKHR info{
      .sType = VK_STRUCTURE_TYPE_PRESENT_INFO_KHR,
      .waitSemaphoreCount = 1,
      .pWaitSemaphores = &image.written,
      .swapchainCount = 1,
      .pSwapchains = swapchain_.address(),
      .pImageIndices = &image.index,
  };
  const VkResult result = vkQueuePresentKHR(queue.get(), &info);
  if (result != VK_SUCCESS) stale_ = true;
  if (result != VK_ERROR_OUT_OF_DATE_KHR) check(result, "vkQueuePresentKHR");
}

}  // namespace reprise::demo
