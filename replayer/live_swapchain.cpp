#include "replayer/live_swapchain.h"

#include "format/api/chain.h"
#include "format/error.h"
#include "state/memory_types.h"

namespace reprise::replayer {
namespace {

using format::check;

constexpr uint32_t kMostImages = 1024;

}  // namespace

// The image that the specification says a swapchain's images are equivalent to.
LiveSwapchain::LiveSwapchain(LiveDevice& device, const VkSwapchainCreateInfoKHR& info, bool can_alias)
    : device_(device) {
  const auto families = elements(info.pQueueFamilyIndices, info.queueFamilyIndexCount);
  families_.assign(families.begin(), families.end());
  info_ = {
      .sType = VK_STRUCTURE_TYPE_IMAGE_CREATE_INFO,
      .flags = can_alias ? VkImageCreateFlags{VK_IMAGE_CREATE_ALIAS_BIT} : 0,
      .imageType = VK_IMAGE_TYPE_2D,
      .format = info.imageFormat,
      .extent = {info.imageExtent.width, info.imageExtent.height, 1},
      .mipLevels = 1,
      .arrayLayers = info.imageArrayLayers,
      .samples = VK_SAMPLE_COUNT_1_BIT,
      .tiling = VK_IMAGE_TILING_OPTIMAL,
      .usage = info.imageUsage | kAddedUsage,
      .sharingMode = info.imageSharingMode,
      .queueFamilyIndexCount = static_cast<uint32_t>(families_.size()),
      .pQueueFamilyIndices = families_.data(),
  };
  if (info.flags & VK_SWAPCHAIN_CREATE_MUTABLE_FORMAT_BIT_KHR) {
    info_.flags |= VK_IMAGE_CREATE_MUTABLE_FORMAT_BIT | VK_IMAGE_CREATE_EXTENDED_USAGE_BIT;
  }

  if (const auto* list = format::find_in_chain<VkImageFormatListCreateInfo>(info.pNext)) {
    const auto formats = elements(list->pViewFormats, list->viewFormatCount);
    view_formats_.assign(formats.begin(), formats.end());
    format_list_.viewFormatCount = static_cast<uint32_t>(view_formats_.size());
    format_list_.pViewFormats = view_formats_.data();
    format::add_to_chain(info_, format_list_);
  }
}

LiveSwapchain::~LiveSwapchain() {
  for (const Image& own : images_) {
    if (own.image) device_.table.vkDestroyImage(device_.device, own.image, nullptr);
    if (own.memory) device_.table.vkFreeMemory(device_.device, own.memory, nullptr);
  }
}

LiveSwapchain::Image& LiveSwapchain::image(uint32_t index) {
  if (index >= kMostImages) throw Error("it names swapchain image {}; the capture is damaged", index);
  if (index >= images_.size()) images_.resize(index + 1);
  if (!images_[index].image) create(images_[index]);
  return images_[index];
}

void LiveSwapchain::create(Image& image) {
  const format::DispatchTable& table = device_.table;
  check(table.vkCreateImage(device_.device, &info_, nullptr, &image.image), "make an image for the swapchain");

  VkMemoryRequirements needs{};
  table.vkGetImageMemoryRequirements(device_.device, image.image, &needs);
  image.memory = state::allocate_for(table, device_.device, device_.memory, needs,
                                     {VK_MEMORY_PROPERTY_DEVICE_LOCAL_BIT, 0}, "an image of the swapchain");
  check(table.vkBindImageMemory(device_.device, image.image, image.memory, 0), "bind an image for the swapchain");
}

}  // namespace reprise::replayer
