// VK_EXT_headless_surface, whose swapchains hand out their images in an irregular order, and swapchains that go stale.
#include <map>
#include <memory>
#include <mutex>
#include <random>

#include "tests/programs/quirks/chain.h"
#include "tests/programs/quirks/quirks.h"

namespace reprise::quirks {
namespace {

enum class Staleness { kAcquireFails, kPresentFails, kSuboptimal, kCount };

struct Swapchain {
  Staleness staleness = Staleness::kAcquireFails;
  int presents = 0;

  // The rest is for headless swapchains only.
  std::vector<VkImage> images;
  std::vector<VkDeviceMemory> memories;
  std::vector<uint32_t> available;
  std::minstd_rand order{7};

  bool is_headless() const { return !images.empty(); }
  bool is_stale(Staleness way) const { return enabled(kStaleSwapchains) && presents >= 2 && staleness == way; }
};

// Headless surfaces have no state, so they all share one handle.
char headless_tag;
const auto kHeadlessSurface = reinterpret_cast<VkSurfaceKHR>(&headless_tag);

std::mutex swapchains_mutex;
std::map<VkSwapchainKHR, std::unique_ptr<Swapchain>> swapchains;
int swapchains_made = 0;

Swapchain& state_of(VkSwapchainKHR swapchain) {
  std::lock_guard lock(swapchains_mutex);
  return *swapchains.at(swapchain);
}

VkResult create_surface(VkInstance /*instance*/, const VkHeadlessSurfaceCreateInfoEXT* /*info*/,
                        const VkAllocationCallbacks* /*allocator*/, VkSurfaceKHR* surface) {
  *surface = kHeadlessSurface;
  return VK_SUCCESS;
}

void destroy_surface(VkInstance instance, VkSurfaceKHR surface, const VkAllocationCallbacks* allocator) {
  if (surface != kHeadlessSurface) REPRISE_NEXT(vkDestroySurfaceKHR, instance, surface, allocator);
}

VkResult get_support(VkPhysicalDevice device, uint32_t family, VkSurfaceKHR surface, VkBool32* supported) {
  if (surface != kHeadlessSurface) {
    return REPRISE_NEXT(vkGetPhysicalDeviceSurfaceSupportKHR, device, family, surface, supported);
  }
  *supported = VK_TRUE;
  return VK_SUCCESS;
}

VkResult get_capabilities(VkPhysicalDevice device, VkSurfaceKHR surface, VkSurfaceCapabilitiesKHR* capabilities) {
  if (surface != kHeadlessSurface) {
    return REPRISE_NEXT(vkGetPhysicalDeviceSurfaceCapabilitiesKHR, device, surface, capabilities);
  }
  *capabilities = {
      .minImageCount = 4,
      .currentExtent = {UINT32_MAX, UINT32_MAX},
      .minImageExtent = {1, 1},
      .maxImageExtent = {4096, 4096},
      .maxImageArrayLayers = 1,
      .supportedTransforms = VK_SURFACE_TRANSFORM_IDENTITY_BIT_KHR,
      .currentTransform = VK_SURFACE_TRANSFORM_IDENTITY_BIT_KHR,
      .supportedCompositeAlpha = VK_COMPOSITE_ALPHA_OPAQUE_BIT_KHR,
      .supportedUsageFlags =
          VK_IMAGE_USAGE_COLOR_ATTACHMENT_BIT | VK_IMAGE_USAGE_TRANSFER_SRC_BIT | VK_IMAGE_USAGE_TRANSFER_DST_BIT,
  };
  return VK_SUCCESS;
}

VkResult get_formats(VkPhysicalDevice device, VkSurfaceKHR surface, uint32_t* count, VkSurfaceFormatKHR* formats) {
  if (surface != kHeadlessSurface) {
    return REPRISE_NEXT(vkGetPhysicalDeviceSurfaceFormatsKHR, device, surface, count, formats);
  }
  return enumerate({{VK_FORMAT_B8G8R8A8_UNORM, VK_COLOR_SPACE_SRGB_NONLINEAR_KHR}}, count, formats);
}

VkResult get_modes(VkPhysicalDevice device, VkSurfaceKHR surface, uint32_t* count, VkPresentModeKHR* modes) {
  if (surface != kHeadlessSurface) {
    return REPRISE_NEXT(vkGetPhysicalDeviceSurfacePresentModesKHR, device, surface, count, modes);
  }
  return enumerate({VK_PRESENT_MODE_FIFO_KHR, VK_PRESENT_MODE_MAILBOX_KHR}, count, modes);
}

void add_headless_image(VkDevice device, const VkSwapchainCreateInfoKHR& info, Swapchain& state) {
  const VkImageCreateInfo image_info{
      .sType = VK_STRUCTURE_TYPE_IMAGE_CREATE_INFO,
      .imageType = VK_IMAGE_TYPE_2D,
      .format = info.imageFormat,
      .extent = {info.imageExtent.width, info.imageExtent.height, 1},
      .mipLevels = 1,
      .arrayLayers = 1,
      .samples = VK_SAMPLE_COUNT_1_BIT,
      .usage = info.imageUsage,
  };
  state.available.push_back(state.images.size());
  VkImage& image = state.images.emplace_back();
  REPRISE_NEXT(vkCreateImage, device, &image_info, nullptr, &image);

  VkMemoryRequirements requirements{};
  REPRISE_NEXT(vkGetImageMemoryRequirements, device, image, &requirements);
  const VkMemoryAllocateInfo allocation{VK_STRUCTURE_TYPE_MEMORY_ALLOCATE_INFO, nullptr, requirements.size};
  VkDeviceMemory& memory = state.memories.emplace_back();
  REPRISE_NEXT(vkAllocateMemory, device, &allocation, nullptr, &memory);
  REPRISE_NEXT(vkBindImageMemory, device, image, memory, 0);
}

VkResult create_swapchain(VkDevice device, const VkSwapchainCreateInfoKHR* info, const VkAllocationCallbacks* allocator,
                          VkSwapchainKHR* swapchain) {
  auto state = std::make_unique<Swapchain>();
  if (info->surface == kHeadlessSurface) {
    // A driver may make more images than it is asked for.
    for (uint32_t i = 0; i <= info->minImageCount; ++i) add_headless_image(device, *info, *state);
    *swapchain = reinterpret_cast<VkSwapchainKHR>(state.get());
  } else {
    const VkResult result = REPRISE_NEXT(vkCreateSwapchainKHR, device, info, allocator, swapchain);
    if (result != VK_SUCCESS) return result;
  }

  std::lock_guard lock(swapchains_mutex);
  state->staleness = static_cast<Staleness>(swapchains_made++ % static_cast<int>(Staleness::kCount));
  swapchains[*swapchain] = std::move(state);
  return VK_SUCCESS;
}

void destroy_swapchain(VkDevice device, VkSwapchainKHR swapchain, const VkAllocationCallbacks* allocator) {
  if (swapchain == VK_NULL_HANDLE) return;

  const Swapchain& state = state_of(swapchain);
  if (!state.is_headless()) REPRISE_NEXT(vkDestroySwapchainKHR, device, swapchain, allocator);
  for (VkImage image : state.images) REPRISE_NEXT(vkDestroyImage, device, image, nullptr);
  for (VkDeviceMemory memory : state.memories) REPRISE_NEXT(vkFreeMemory, device, memory, nullptr);
}

VkResult get_images(VkDevice device, VkSwapchainKHR swapchain, uint32_t* count, VkImage* images) {
  const Swapchain& state = state_of(swapchain);
  if (!state.is_headless()) return REPRISE_NEXT(vkGetSwapchainImagesKHR, device, swapchain, count, images);
  return enumerate(state.images, count, images);
}

VkResult acquire_headless(VkDevice device, Swapchain& state, VkSemaphore semaphore, VkFence fence, uint32_t* index) {
  if (state.available.empty()) return VK_NOT_READY;

  std::swap(state.available[state.order() % state.available.size()], state.available.back());
  *index = state.available.back();
  state.available.pop_back();

  const VkSubmitInfo signal{
      .sType = VK_STRUCTURE_TYPE_SUBMIT_INFO,
      .signalSemaphoreCount = semaphore != VK_NULL_HANDLE ? 1U : 0U,
      .pSignalSemaphores = &semaphore,
  };
  return REPRISE_NEXT(vkQueueSubmit, real_queue(device), 1, &signal, fence);
}

VkResult acquire(VkDevice device, VkSwapchainKHR swapchain, uint64_t timeout, VkSemaphore semaphore, VkFence fence,
                 uint32_t* index) {
  Swapchain& state = state_of(swapchain);
  if (state.is_stale(Staleness::kAcquireFails)) return VK_ERROR_OUT_OF_DATE_KHR;

  const VkResult result =
      state.is_headless() ? acquire_headless(device, state, semaphore, fence, index)
                          : REPRISE_NEXT(vkAcquireNextImageKHR, device, swapchain, timeout, semaphore, fence, index);
  return result == VK_SUCCESS && state.is_stale(Staleness::kSuboptimal) ? VK_SUBOPTIMAL_KHR : result;
}

VkResult present_headless(VkQueue queue, const VkPresentInfoKHR& info) {
  for (uint32_t i = 0; i < info.swapchainCount; ++i) {
    state_of(info.pSwapchains[i]).available.push_back(info.pImageIndices[i]);
  }

  const std::vector<VkPipelineStageFlags> stages(info.waitSemaphoreCount, VK_PIPELINE_STAGE_ALL_COMMANDS_BIT);
  const VkSubmitInfo wait{
      .sType = VK_STRUCTURE_TYPE_SUBMIT_INFO,
      .waitSemaphoreCount = info.waitSemaphoreCount,
      .pWaitSemaphores = info.pWaitSemaphores,
      .pWaitDstStageMask = stages.data(),
  };
  return REPRISE_NEXT(vkQueueSubmit, queue, 1, &wait, VK_NULL_HANDLE);
}

// The first swapchain decides for all in the call.
VkResult present(VkQueue queue, const VkPresentInfoKHR* info) {
  const TrappedCall call("vkQueuePresentKHR");

  Swapchain& state = state_of(info->pSwapchains[0]);
  VkResult result = state.is_headless() ? present_headless(queue, *info) : REPRISE_NEXT(vkQueuePresentKHR, queue, info);
  if (state.is_stale(Staleness::kPresentFails)) result = VK_ERROR_OUT_OF_DATE_KHR;
  if (state.is_stale(Staleness::kSuboptimal)) result = VK_SUBOPTIMAL_KHR;
  ++state.presents;

  if (info->pResults != nullptr) std::fill_n(info->pResults, info->swapchainCount, result);
  return result;
}

}  // namespace

std::vector<Hook> presentation_hooks() {
  return {
      REPRISE_HOOK(vkCreateHeadlessSurfaceEXT, create_surface),
      REPRISE_HOOK(vkDestroySurfaceKHR, destroy_surface),
      REPRISE_HOOK(vkGetPhysicalDeviceSurfaceSupportKHR, get_support),
      REPRISE_HOOK(vkGetPhysicalDeviceSurfaceCapabilitiesKHR, get_capabilities),
      REPRISE_HOOK(vkGetPhysicalDeviceSurfaceFormatsKHR, get_formats),
      REPRISE_HOOK(vkGetPhysicalDeviceSurfacePresentModesKHR, get_modes),
      REPRISE_HOOK(vkCreateSwapchainKHR, create_swapchain),
      REPRISE_HOOK(vkDestroySwapchainKHR, destroy_swapchain),
      REPRISE_HOOK(vkGetSwapchainImagesKHR, get_images),
      REPRISE_HOOK(vkAcquireNextImageKHR, acquire),
      REPRISE_HOOK(vkQueuePresentKHR, present),
  };
}

}  // namespace reprise::quirks
