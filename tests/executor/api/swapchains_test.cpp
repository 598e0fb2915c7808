// Surfaces and swapchains.
#include <algorithm>
#include <set>
#include <thread>

#include "tests/executor/harness/draw.h"
#include "tests/executor/harness/x_window.h"

namespace reprise::executor_tests {
namespace {

VkSurfaceKHR headless_surface(Gpu& gpu) {
  const auto create = reinterpret_cast<PFN_vkCreateHeadlessSurfaceEXT>(
      vkGetInstanceProcAddr(gpu.instance, "vkCreateHeadlessSurfaceEXT"));
  require(create != nullptr, "VK_EXT_headless_surface");
  const VkHeadlessSurfaceCreateInfoEXT info = {VK_STRUCTURE_TYPE_HEADLESS_SURFACE_CREATE_INFO_EXT};
  VkSurfaceKHR surface = VK_NULL_HANDLE;
  check(create(gpu.instance, &info, nullptr, &surface));
  gpu.at_end([&gpu, surface] { vkDestroySurfaceKHR(gpu.instance, surface, nullptr); });
  return surface;
}

// Green, with the colour in the top left quarter.
Pattern frame_of(const ImageShape& shape, const Vec4& color) {
  const Box quarter = {0, 0, static_cast<int>(shape.width / 2), static_cast<int>(shape.height / 2)};
  return [=](int x, int y) { return quarter.contains(x, y) ? color : kGreen; };
}

ImageShape shape_for(const Gpu& gpu, VkSurfaceKHR surface, VkExtent2D size) {
  uint32_t count = 1;
  VkSurfaceFormatKHR format = {};
  EXPECT_GE(vkGetPhysicalDeviceSurfaceFormatsKHR(gpu.physical_device, surface, &count, &format), VK_SUCCESS);
  return {format.format, size.width, size.height};
}

VkSurfaceCapabilitiesKHR capabilities_of(const Gpu& gpu, VkSurfaceKHR surface) {
  VkSurfaceCapabilitiesKHR capabilities;
  check(vkGetPhysicalDeviceSurfaceCapabilitiesKHR(gpu.physical_device, surface, &capabilities));
  return capabilities;
}

VkSwapchainKHR new_swapchain(Gpu& gpu, VkSurfaceKHR surface, const ImageShape& shape,
                             VkSwapchainKHR old = VK_NULL_HANDLE) {
  VkBool32 is_supported = VK_FALSE;
  check(vkGetPhysicalDeviceSurfaceSupportKHR(gpu.physical_device, 0, surface, &is_supported));
  require(is_supported, "presentation from the first queue family");

  const VkSurfaceCapabilitiesKHR capabilities = capabilities_of(gpu, surface);
  return gpu.create(vkCreateSwapchainKHR, vkDestroySwapchainKHR,
                    {.sType = VK_STRUCTURE_TYPE_SWAPCHAIN_CREATE_INFO_KHR,
                     .surface = surface,
                     .minImageCount = std::max(capabilities.minImageCount, 2U),
                     .imageFormat = shape.format,
                     .imageColorSpace = VK_COLOR_SPACE_SRGB_NONLINEAR_KHR,
                     .imageExtent = {shape.width, shape.height},
                     .imageArrayLayers = 1,
                     .imageUsage = VK_IMAGE_USAGE_COLOR_ATTACHMENT_BIT | VK_IMAGE_USAGE_TRANSFER_SRC_BIT,
                     .preTransform = capabilities.currentTransform,
                     .compositeAlpha = VK_COMPOSITE_ALPHA_OPAQUE_BIT_KHR,
                     .presentMode = VK_PRESENT_MODE_FIFO_KHR,
                     .oldSwapchain = old});
}

void draw_and_present(Gpu& gpu, VkSwapchainKHR swapchain, const ImageShape& shape, const Vec4& color) {
  uint32_t count = 0;
  check(vkGetSwapchainImagesKHR(gpu.device, swapchain, &count, nullptr));
  std::vector<VkImage> images(count);
  check(vkGetSwapchainImagesKHR(gpu.device, swapchain, &count, images.data()));

  VkSemaphore acquired = gpu.binary_semaphore();
  VkFence fence = gpu.fence();
  uint32_t index = 0;
  check(vkAcquireNextImageKHR(gpu.device, swapchain, kPatience, acquired, fence, &index));
  gpu.wait(fence);

  Image image = {shape, images[index]};
  image.view = gpu.view(image, {});
  const auto transition = [&](VkImageLayout from, VkImageLayout to) {
    return gpu.record(
        [&](VkCommandBuffer commands) { change_layout(commands, image.handle, image.aspects(), from, to); });
  };
  gpu.submit(gpu.queue(), {{{acquired}}, {transition(VK_IMAGE_LAYOUT_UNDEFINED, VK_IMAGE_LAYOUT_GENERAL)}});
  render(gpu, {.colors = {image}, .clear_color = kGreen}, {{rectangle({0, 0, 16, 16}, color)}});
  EXPECT_TRUE(shows(gpu.read(image), frame_of(shape, color), 1e-3));

  VkSemaphore drawn = gpu.binary_semaphore();
  gpu.submit(gpu.queue(), {{}, {transition(VK_IMAGE_LAYOUT_GENERAL, VK_IMAGE_LAYOUT_PRESENT_SRC_KHR)}, {{drawn}}});
  VkResult result = VK_ERROR_UNKNOWN;
  const VkPresentInfoKHR present = {
      VK_STRUCTURE_TYPE_PRESENT_INFO_KHR, nullptr, 1, &drawn, 1, &swapchain, &index, &result};
  check(vkQueuePresentKHR(gpu.queue(), &present));
  check(result);
}

TEST(Swapchains, PresentToAHeadlessSurfaceAndAreReplaced) {
  Gpu gpu;
  VkSurfaceKHR surface = headless_surface(gpu);
  VkSwapchainKHR swapchain = VK_NULL_HANDLE;
  for (const uint32_t width : {64, 74}) {
    const ImageShape shape = shape_for(gpu, surface, {width, 48});
    swapchain = new_swapchain(gpu, surface, shape, swapchain);
    for (int frame = 0; frame < 7; ++frame) draw_and_present(gpu, swapchain, shape, frame % 2 == 0 ? kRed : kBlue);
  }
}

// Nothing tells a program when a present has reached the server.
testing::AssertionResult comes_to_show(const XWindow& window, const Pattern& expected) {
  for (int attempt = 0; attempt < 200 && !shows(window.picture(), expected); ++attempt) {
    std::this_thread::sleep_for(std::chrono::milliseconds(20));
  }
  return shows(window.picture(), expected);
}

void expect_frames_in_window(XLibrary library) {
  XWindow window({10, 10});
  Gpu gpu;
  VkSurfaceKHR surface = window.surface(gpu, library);
  VkSwapchainKHR swapchain = VK_NULL_HANDLE;
  for (const VkExtent2D size : {VkExtent2D{64, 48}, VkExtent2D{150, 38}}) {
    window.resize(size);
    EXPECT_EQ(capabilities_of(gpu, surface).currentExtent.width, size.width);
    EXPECT_EQ(capabilities_of(gpu, surface).currentExtent.height, size.height);

    const ImageShape shape = shape_for(gpu, surface, size);
    swapchain = new_swapchain(gpu, surface, shape, swapchain);
    for (const Vec4& color : {kRed, kBlue, kWhite, kBlue, kRed}) {
      draw_and_present(gpu, swapchain, shape, color);
      ASSERT_TRUE(comes_to_show(window, frame_of(shape, color)));
    }
  }
}

TEST(Swapchains, ShowTheirFramesThroughXcbAndFollowAResize) {
  expect_frames_in_window(XLibrary::kXcb);
}

TEST(Swapchains, ShowTheirFramesThroughXlibAndFollowAResize) {
  expect_frames_in_window(XLibrary::kXlib);
}

TEST(Swapchains, ListAsMuchAsFitsAndSayIncomplete) {
  const XWindow window({64, 48});
  Gpu gpu;
  VkSurfaceKHR surface = window.surface(gpu, XLibrary::kXcb);
  VkSwapchainKHR swapchain = new_swapchain(gpu, surface, shape_for(gpu, surface, {64, 48}));

  uint32_t count = 0;
  VkSurfaceFormatKHR format = {};
  VkPresentModeKHR mode = {};
  EXPECT_EQ(vkGetPhysicalDeviceSurfaceFormatsKHR(gpu.physical_device, surface, &count, &format), VK_INCOMPLETE);
  EXPECT_EQ(vkGetPhysicalDeviceSurfacePresentModesKHR(gpu.physical_device, surface, &count, &mode), VK_INCOMPLETE);
  EXPECT_EQ(count, 0U);

  VkImage images[2] = {};
  check(vkGetSwapchainImagesKHR(gpu.device, swapchain, &count, nullptr));
  count = 1;
  EXPECT_EQ(vkGetSwapchainImagesKHR(gpu.device, swapchain, &count, images), VK_INCOMPLETE);
  EXPECT_NE(images[0], nullptr);
  EXPECT_EQ(images[1], nullptr);
}

TEST(Swapchains, RunOutOfImagesThatAreNeverPresented) {
  const XWindow window({64, 48});
  Gpu gpu;
  VkSurfaceKHR surface = window.surface(gpu, XLibrary::kXcb);
  VkSwapchainKHR swapchain = new_swapchain(gpu, surface, shape_for(gpu, surface, {64, 48}));
  uint32_t count = 0;
  check(vkGetSwapchainImagesKHR(gpu.device, swapchain, &count, nullptr));

  std::set<uint32_t> held;
  for (uint32_t i = 0; i <= count; ++i) {
    VkFence fence = gpu.fence();
    uint32_t index = 0;
    const VkResult result = vkAcquireNextImageKHR(gpu.device, swapchain, 20'000'000, VK_NULL_HANDLE, fence, &index);
    if (result == VK_TIMEOUT) break;

    check(result);
    gpu.wait(fence);
    EXPECT_LT(index, count);
    EXPECT_TRUE(held.insert(index).second) << "image " << index << " was acquired twice";
  }
  EXPECT_FALSE(held.empty());

  uint32_t index = 0;
  EXPECT_EQ(vkAcquireNextImageKHR(gpu.device, swapchain, 0, VK_NULL_HANDLE, gpu.fence(), &index), VK_NOT_READY);
}

}  // namespace
}  // namespace reprise::executor_tests
