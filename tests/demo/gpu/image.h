// Two-dimensional images, alone in their memory or sharing it.
#pragma once

#include <vulkan/vulkan.h>

#include <initializer_list>
#include <memory>
#include <string>
#include <vector>

#include "tests/demo/gpu/barrier.h"
#include "tests/demo/gpu/device.h"

namespace reprise::demo {

struct ImageDescription {
  std::string name;
  VkFormat format;
  VkExtent2D extent;
  VkImageUsageFlags usage;
  uint32_t mip_count = 1;
  VkSampleCountFlagBits samples = VK_SAMPLE_COUNT_1_BIT;
};

// An image has no views until share_memory() or give_memory() has bound it.
class Image {
 public:
  Image(const Device& device, ImageDescription description);

  VkImage get() const { return image_.get(); }
  const ImageDescription& description() const { return description_; }
  bool is_depth() const { return (description_.usage & VK_IMAGE_USAGE_DEPTH_STENCIL_ATTACHMENT_BIT) != 0; }

  VkExtent2D extent(uint32_t mip = 0) const;
  Subresource subresource(uint32_t mip = 0) const;
  VkImageView view(uint32_t mip = 0) const { return views_.at(mip).get(); }

  // Binds all the images to the start of one allocation, so that using one makes the contents of the others undefined.
  // Where no memory type suits them all, each gets its own.
  static void share_memory(const Device& device, std::initializer_list<Image*> images);
  void give_memory(const Device& device) { share_memory(device, {this}); }

 private:
  using SharedMemory = std::shared_ptr<const Owned<VkDeviceMemory>>;

  void bind(const Device& device, const SharedMemory& memory);

  ImageDescription description_;
  SharedMemory memory_;
  Owned<VkImage> image_;
  std::vector<Owned<VkImageView>> views_;
};

enum class SamplerKind { kBilinear, kDepthCompare };

// Both kinds clamp to the edge and read one mip level.
Owned<VkSampler> create_sampler(const Device& device, SamplerKind kind);

}  // namespace reprise::demo
