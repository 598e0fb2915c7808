// Memory, buffers and images.
#pragma once

#include "tests/programs/kit/gpu.h"

namespace reprise::kit {

inline constexpr VkDeviceSize kPage = 4096;

// Large enough for the capture layer to ask the kernel about it alone.
inline constexpr VkDeviceSize kTrackedSize = 32 * kPage;

inline constexpr VkBufferUsageFlags kEveryBufferUse =
    VK_BUFFER_USAGE_TRANSFER_SRC_BIT | VK_BUFFER_USAGE_TRANSFER_DST_BIT | VK_BUFFER_USAGE_UNIFORM_TEXEL_BUFFER_BIT |
    VK_BUFFER_USAGE_STORAGE_TEXEL_BUFFER_BIT | VK_BUFFER_USAGE_UNIFORM_BUFFER_BIT | VK_BUFFER_USAGE_STORAGE_BUFFER_BIT |
    VK_BUFFER_USAGE_INDEX_BUFFER_BIT | VK_BUFFER_USAGE_VERTEX_BUFFER_BIT | VK_BUFFER_USAGE_INDIRECT_BUFFER_BIT;

inline constexpr VkFormat kColorFormat = VK_FORMAT_B8G8R8A8_UNORM;
inline constexpr VkImageSubresourceRange kWholeImage{VK_IMAGE_ASPECT_COLOR_BIT, 0, VK_REMAINING_MIP_LEVELS, 0,
                                                     VK_REMAINING_ARRAY_LAYERS};

// The first memory type that is host-visible and coherent, and has the preferred properties if any such type does.
uint32_t first_mappable_type(const Gpu& gpu, uint32_t allowed = UINT32_MAX, VkMemoryPropertyFlags preferred = 0);
// Prefers the properties that REPRISE_TEST_MEMORY gives as a number.
uint32_t mappable_type(const Gpu& gpu, uint32_t allowed = UINT32_MAX);
// The same among those that suit the image.
uint32_t mappable_type(const Gpu& gpu, const VkImageCreateInfo& image);
// The one that the quirk layer adds.
uint32_t non_coherent_type(const Gpu& gpu);

class Memory {
 public:
  Memory(const Gpu& gpu, VkDeviceSize size) : Memory(gpu, size, mappable_type(gpu)) {}
  Memory(const Gpu& gpu, VkDeviceSize size, uint32_t type, const void* chain = nullptr);

  operator VkDeviceMemory() const { return memory_; }

  std::span<uint8_t> map(VkDeviceSize offset = 0, VkDeviceSize size = VK_WHOLE_SIZE) const;
  void unmap() const;
  void flush(VkDeviceSize offset, VkDeviceSize size) const;
  void invalidate(VkDeviceSize offset, VkDeviceSize size) const;

  Owned<VkBuffer> place_buffer(VkDeviceSize offset, VkDeviceSize size) const;
  Owned<VkImage> place_image(VkDeviceSize offset, const VkImageCreateInfo& info) const;

 private:
  const Gpu& gpu_;
  VkDeviceSize size_;
  Owned<VkDeviceMemory> memory_;
};

// A buffer at the start of its own allocation, of at least kTrackedSize, which stays mapped.
struct Buffer {
  Buffer(const Gpu& gpu, VkDeviceSize size);
  Buffer(const Gpu& gpu, ByteView contents);

  operator VkBuffer() const { return handle; }

  Memory memory;
  Owned<VkBuffer> handle;
  std::span<uint8_t> bytes;
};

// A two-dimensional image of kColorFormat that can be copied, sampled and rendered to.
VkImageCreateInfo color_image_info(VkExtent2D extent);

Owned<VkImageView> create_view(const Gpu& gpu, VkImage image);

// An image of color_image_info in its own allocation.
struct Image {
  Image(const Gpu& gpu, VkExtent2D extent);

  operator VkImage() const { return handle; }

  VkExtent2D extent;
  Memory memory;
  Owned<VkImage> handle;
  Owned<VkImageView> view;
};

}  // namespace reprise::kit
