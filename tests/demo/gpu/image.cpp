#include "tests/demo/gpu/image.h"

#include <algorithm>

namespace reprise::demo {

Image::Image(const Device& device, ImageDescription description) : description_(std::move(description)) {
  const VkImageCreateInfo info{
      .sType = VK_STRUCTURE_TYPE_IMAGE_CREATE_INFO,
      .imageType = VK_IMAGE_TYPE_2D,
      .format = description_.format,
      .extent = {description_.extent.width, description_.extent.height, 1},
      .mipLevels = description_.mip_count,
      .arrayLayers = 1,
      .samples = description_.samples,
      .tiling = VK_IMAGE_TILING_OPTIMAL,
      .usage = description_.usage,
  };
  image_ = device.create(vkCreateImage, vkDestroyImage, info, {VK_OBJECT_TYPE_IMAGE, description_.name});
}

VkExtent2D Image::extent(uint32_t mip) const {
  return {std::max(description_.extent.width >> mip, 1U), std::max(description_.extent.height >> mip, 1U)};
}

Subresource Image::subresource(uint32_t mip) const {
  const VkImageAspectFlags aspect = is_depth() ? VK_IMAGE_ASPECT_DEPTH_BIT : VK_IMAGE_ASPECT_COLOR_BIT;
  return {get(), aspect, mip};
}

void Image::share_memory(const Device& device, std::initializer_list<Image*> images) {
  VkDeviceSize size = 0;
  uint32_t allowed_types = ~0U;
  std::string name;
  for (const Image* image : images) {
    VkMemoryRequirements needs;
    vkGetImageMemoryRequirements(device.get(), image->get(), &needs);
    size = std::max(size, needs.size);
    allowed_types &= needs.memoryTypeBits;
    name += (name.empty() ? "" : " / ") + image->description_.name;
  }

  const std::optional<uint32_t> type = device.memory_type(allowed_types, HostAccess::kNone);
  if (!type) {
    if (images.size() == 1) throw std::runtime_error("no memory type suits the image \"" + name + "\"");
    for (Image* image : images) image->give_memory(device);
    return;
  }

  const VkMemoryAllocateInfo info{
      .sType = VK_STRUCTURE_TYPE_MEMORY_ALLOCATE_INFO,
      .allocationSize = size,
      .memoryTypeIndex = *type,
  };
  const SharedMemory memory = std::make_shared<Owned<VkDeviceMemory>>(
      device.create(vkAllocateMemory, vkFreeMemory, info, {VK_OBJECT_TYPE_DEVICE_MEMORY, name}));
  for (Image* image : images) image->bind(device, memory);
}

void Image::bind(const Device& device, const SharedMemory& memory) {
  memory_ = memory;
  check(vkBindImageMemory(device.get(), get(), memory->get(), 0), "vkBindImageMemory");

  for (uint32_t mip = 0; mip < description_.mip_count; ++mip) {
    const VkImageViewCreateInfo info{
        .sType = VK_STRUCTURE_TYPE_IMAGE_VIEW_CREATE_INFO,
        .image = get(),
        .viewType = VK_IMAGE_VIEW_TYPE_2D,
        .format = description_.format,
        .subresourceRange = {subresource().aspect, mip, 1, 0, 1},
    };
    const std::string name = description_.name + (description_.mip_count > 1 ? " mip " + std::to_string(mip) : "");
    views_.push_back(device.create(vkCreateImageView, vkDestroyImageView, info, {VK_OBJECT_TYPE_IMAGE_VIEW, name}));
  }
}

Owned<VkSampler> create_sampler(const Device& device, SamplerKind kind) {
  const bool compares = kind == SamplerKind::kDepthCompare;
  const VkSamplerCreateInfo info{
      .sType = VK_STRUCTURE_TYPE_SAMPLER_CREATE_INFO,
      .magFilter = VK_FILTER_LINEAR,
      .minFilter = VK_FILTER_LINEAR,
      .addressModeU = VK_SAMPLER_ADDRESS_MODE_CLAMP_TO_EDGE,
      .addressModeV = VK_SAMPLER_ADDRESS_MODE_CLAMP_TO_EDGE,
      .addressModeW = VK_SAMPLER_ADDRESS_MODE_CLAMP_TO_EDGE,
      .compareEnable = compares ? VK_TRUE : VK_FALSE,
      .compareOp = VK_COMPARE_OP_LESS_OR_EQUAL,
  };
  const char* name = compares ? "depth compare" : "bilinear";
  return device.create(vkCreateSampler, vkDestroySampler, info, {VK_OBJECT_TYPE_SAMPLER, name});
}

}  // namespace reprise::demo
