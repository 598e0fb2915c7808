#include "tests/programs/kit/screen.h"

namespace reprise::kit {

Screen::Screen(const Gpu& gpu, WindowSystem system, std::function<void(VkSwapchainCreateInfoKHR&)> edit)
    : gpu_(gpu),
      edit_(std::move(edit)),
      window_(NativeWindow::open(system, extent_)),
      surface_(window_->create_surface(gpu.instance())),
      acquired_(gpu.create(VkSemaphoreCreateInfo{})),
      pipeline_(PipelineRecipe(gpu).create()),
      vertices_(gpu, 3 * sizeof(Vertex)) {
  VkBool32 supported = VK_FALSE;
  check(vkGetPhysicalDeviceSurfaceSupportKHR(gpu.physical_device(), gpu.queue_family(), surface_, &supported));
  require(supported, "the queue to be able to present");

  replace_swapchain();
}

Screen::~Screen() {
  check(vkDeviceWaitIdle(gpu_));
  targets_.clear();
  swapchain_.reset();
  vkDestroySurfaceKHR(gpu_.instance(), surface_, nullptr);
}

void Screen::show_frame() {
  const Drawn drawn = draw_frame();

  VkResult own_result = VK_ERROR_UNKNOWN;
  const VkPresentInfoKHR info{
      .sType = VK_STRUCTURE_TYPE_PRESENT_INFO_KHR,
      .waitSemaphoreCount = 1,
      .pWaitSemaphores = &drawn.ready,
      .swapchainCount = 1,
      .pSwapchains = &drawn.swapchain,
      .pImageIndices = &drawn.image,
      .pResults = &own_result,
  };
  const VkResult result = vkQueuePresentKHR(gpu_.queue(), &info);
  require_result(own_result, result);

  if (result == VK_ERROR_OUT_OF_DATE_KHR || result == VK_SUBOPTIMAL_KHR) {
    replace_swapchain();
  } else {
    check(result);
  }
}

void Screen::show_frames(int count) {
  for (int i = 0; i < count; ++i) show_frame();
}

Screen::Drawn Screen::draw_frame() {
  const uint32_t index = acquire();
  Target& target = targets_[index];
  const bool loads = std::exchange(target.has_frame, true) && keeps_frames_;

  ++frame_;
  write(vertices_.bytes, 0, bytes_of(triangle(frame_color(frame_), 0.04F * static_cast<float>(frame_ % 6))));

  const Commands commands(gpu_);
  commands.transition(target.image, loads ? VK_IMAGE_LAYOUT_PRESENT_SRC_KHR : VK_IMAGE_LAYOUT_UNDEFINED);
  VkRenderingAttachmentInfo attachment = cleared_attachment(target.view);
  if (loads) attachment.loadOp = VK_ATTACHMENT_LOAD_OP_LOAD;
  begin_rendering(commands, attachment, extent_);
  set_viewport(commands, extent_);
  bind_for_drawing(commands, pipeline_, vertices_);
  vkCmdDraw(commands, 3, 1, 0, 0);
  vkCmdEndRendering(commands);
  commands.transition(target.image, VK_IMAGE_LAYOUT_GENERAL, VK_IMAGE_LAYOUT_PRESENT_SRC_KHR);
  commands.submit({acquired_}, {target.ready});
  commands.wait();

  return {swapchain_, index, target.ready};
}

void Screen::resize(VkExtent2D extent) {
  extent_ = extent;
  window_->resize(extent);
  replace_swapchain();
}

void Screen::replace_swapchain() {
  check(vkQueueWaitIdle(gpu_.queue()));

  VkSurfaceCapabilitiesKHR capabilities{};
  check(vkGetPhysicalDeviceSurfaceCapabilitiesKHR(gpu_.physical_device(), surface_, &capabilities));
  VkSwapchainCreateInfoKHR info{
      .sType = VK_STRUCTURE_TYPE_SWAPCHAIN_CREATE_INFO_KHR,
      .surface = surface_,
      .minImageCount = capabilities.minImageCount,
      .imageFormat = kColorFormat,
      .imageExtent = extent_,
      .imageArrayLayers = 1,
      .imageUsage = VK_IMAGE_USAGE_COLOR_ATTACHMENT_BIT,
      .preTransform = VK_SURFACE_TRANSFORM_IDENTITY_BIT_KHR,
      .compositeAlpha = VK_COMPOSITE_ALPHA_OPAQUE_BIT_KHR,
      .presentMode = VK_PRESENT_MODE_MAILBOX_KHR,
      .oldSwapchain = swapchain_,
  };
  if (edit_) edit_(info);

  VkSwapchainKHR swapchain = VK_NULL_HANDLE;
  check(vkCreateSwapchainKHR(gpu_, &info, nullptr, &swapchain));
  targets_.clear();
  swapchain_ = {gpu_, swapchain, vkDestroySwapchainKHR};

  uint32_t count = 0;
  check(vkGetSwapchainImagesKHR(gpu_, swapchain_, &count, nullptr));
  std::vector<VkImage> images(count);
  check(vkGetSwapchainImagesKHR(gpu_, swapchain_, &count, images.data()));
  for (VkImage image : images) {
    targets_.push_back({image, create_view(gpu_, image), gpu_.create(VkSemaphoreCreateInfo{})});
  }
}

uint32_t Screen::acquire() {
  while (true) {
    uint32_t index = UINT32_MAX;
    const VkResult result = vkAcquireNextImageKHR(gpu_, swapchain_, UINT64_MAX, acquired_, VK_NULL_HANDLE, &index);
    if (result == VK_SUCCESS || result == VK_SUBOPTIMAL_KHR) return index;

    require_result(result, VK_ERROR_OUT_OF_DATE_KHR);
    replace_swapchain();
  }
}

}  // namespace reprise::kit
