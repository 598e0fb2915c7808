#include "state/swapchain.h"

#include "format/api/chain.h"
#include "state/progress.h"
#include "state/resources.h"
#include "state/updates.h"

namespace reprise::state {
namespace {

void describe_swapchain(Swapchain& swapchain, const VkSwapchainCreateInfoKHR& info) {
  swapchain.info = info;
  swapchain.info.pNext = nullptr;
  swapchain.info.pQueueFamilyIndices = nullptr;
}

void create_swapchain(Model& model, args::vkCreateSwapchainKHR& call) {
  describe_swapchain(model.created<Swapchain>(call.pSwapchain), *call.pCreateInfo);
}

void create_swapchains(Model& model, args::vkCreateSharedSwapchainsKHR& call) {
  for (uint32_t i = 0; call.pCreateInfos && call.pSwapchains && i < call.swapchainCount; ++i) {
    describe_swapchain(model.created<Swapchain>(&call.pSwapchains[i]), call.pCreateInfos[i]);
  }
}

void get_images(Model& model, args::vkGetSwapchainImagesKHR& call) {
  auto* swapchain = model.find<Swapchain>(call.swapchain);
  if (!swapchain || !call.pSwapchainImages || !call.pSwapchainImageCount) return;

  swapchain->images.resize(std::max<size_t>(swapchain->images.size(), *call.pSwapchainImageCount));
  for (uint32_t i = 0; i < *call.pSwapchainImageCount; ++i) {
    Image& image = model.created<Image>(&call.pSwapchainImages[i]);
    image.is_linear = false;
    image.format = swapchain->info.imageFormat;
    image.extent = {swapchain->info.imageExtent.width, swapchain->info.imageExtent.height, 1};
    image.layers = swapchain->info.imageArrayLayers;
    image.is_exclusive = swapchain->info.imageSharingMode == VK_SHARING_MODE_EXCLUSIVE;
    swapchain->images[i] = image.id;
  }
}

template <class Info>
void acquire_image(Model& model, const Info& info, VkResult result, const uint32_t* index) {
  auto* swapchain = model.find<Swapchain>(info.swapchain);
  if (!swapchain || !index || !is_acquired(result)) return;
  swapchain->acquired.insert(*index);
  will_signal<Semaphore>(model, info.semaphore, swapchain->presented_after[*index]);
  will_signal<Fence>(model, info.fence, swapchain->presented_after[*index]);
}

void acquire(Model& model, args::vkAcquireNextImageKHR& call) {
  acquire_image(model, call, call.result, call.pImageIndex);
}

void acquire2(Model& model, args::vkAcquireNextImage2KHR& call) {
  acquire_image(model, *call.pAcquireInfo, call.result, call.pImageIndex);
}

void present(Model& model, args::vkQueuePresentKHR& call) {
  const VkPresentInfoKHR& info = *call.pPresentInfo;
  std::vector<Milestone> after;
  for (VkSemaphore decoded : elements(info.pWaitSemaphores, info.waitSemaphoreCount)) {
    if (auto* semaphore = model.find<Semaphore>(decoded)) semaphore->consume(after);
  }

  for (uint32_t i = 0; info.pSwapchains && info.pImageIndices && i < info.swapchainCount; ++i) {
    auto* swapchain = model.find<Swapchain>(info.pSwapchains[i]);
    if (!swapchain) continue;
    swapchain->presented_after[info.pImageIndices[i]] = after;
    swapchain->acquired.erase(info.pImageIndices[i]);
  }
  if (const auto* fences = format::find_in_chain<VkSwapchainPresentFenceInfoEXT>(info.pNext)) {
    for (VkFence fence : elements(fences->pFences, fences->swapchainCount)) will_signal<Fence>(model, fence, after);
  }
}

void release_images(Model& model, args::vkReleaseSwapchainImagesEXT& call) {
  auto* swapchain = model.find<Swapchain>(call.pReleaseInfo->swapchain);
  if (!swapchain) return;
  for (const uint32_t index : elements(call.pReleaseInfo->pImageIndices, call.pReleaseInfo->imageIndexCount))
    swapchain->acquired.erase(index);
}

}  // namespace

ImageReader::Source Swapchain::source(VkImage image) const {
  const bool is_shared = info.presentMode == VK_PRESENT_MODE_SHARED_DEMAND_REFRESH_KHR ||
                         info.presentMode == VK_PRESENT_MODE_SHARED_CONTINUOUS_REFRESH_KHR;
  return {image, info.imageFormat, info.imageExtent, info.imageArrayLayers,
          is_shared ? VK_IMAGE_LAYOUT_SHARED_PRESENT_KHR : VK_IMAGE_LAYOUT_PRESENT_SRC_KHR};
}

constinit const Updates kSwapchainUpdates =
    Updates::of<create_swapchain, create_swapchains, get_images, acquire, acquire2, present, release_images>();

}  // namespace reprise::state
