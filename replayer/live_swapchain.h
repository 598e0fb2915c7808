#pragma once

#include "replayer/live.h"

namespace reprise::replayer {

// Stands in for a swapchain with ordinary images, so that a replay needs no display and gets the recorded indices.
class LiveSwapchain : public state::PrivateData {
 public:
  struct Image {
    VkImage image = VK_NULL_HANDLE;
    VkDeviceMemory memory = VK_NULL_HANDLE;
    const state::Queue* presented_on = nullptr;
    OwnWork::Ticket presented = 0;
  };

  // What its images have besides what the program asked for. An image that aliases one must have the same.
  static constexpr VkImageUsageFlags kAddedUsage = VK_IMAGE_USAGE_TRANSFER_SRC_BIT;

  LiveSwapchain(LiveDevice& device, const VkSwapchainCreateInfoKHR& info, bool can_alias);
  ~LiveSwapchain() override;

  // Makes it if need be.
  Image& image(uint32_t index);

 private:
  void create(Image& image);

  LiveDevice& device_;
  VkImageCreateInfo info_;
  VkImageFormatListCreateInfo format_list_{};
  std::vector<uint32_t> families_;
  std::vector<VkFormat> view_formats_;
  std::vector<Image> images_;
};

}  // namespace reprise::replayer
