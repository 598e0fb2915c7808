#include "tests/programs/kit/resources.h"

#include <algorithm>
#include <cstdlib>

namespace reprise::kit {
namespace {

VkMemoryRequirements needs_of(const Gpu& gpu, const VkImageCreateInfo& image) {
  const VkDeviceImageMemoryRequirements query{VK_STRUCTURE_TYPE_DEVICE_IMAGE_MEMORY_REQUIREMENTS, nullptr, &image};
  VkMemoryRequirements2 requirements{VK_STRUCTURE_TYPE_MEMORY_REQUIREMENTS_2};
  vkGetDeviceImageMemoryRequirements(gpu, &query, &requirements);
  return requirements.memoryRequirements;
}

VkPhysicalDeviceMemoryProperties memory_of(const Gpu& gpu) {
  VkPhysicalDeviceMemoryProperties memory{};
  vkGetPhysicalDeviceMemoryProperties(gpu.physical_device(), &memory);
  return memory;
}

}  // namespace

uint32_t mappable_type(const Gpu& gpu, uint32_t allowed) {
  const char* variable = std::getenv("REPRISE_TEST_MEMORY");
  return first_mappable_type(gpu, allowed, variable != nullptr ? std::atoi(variable) : 0);
}

uint32_t first_mappable_type(const Gpu& gpu, uint32_t allowed, VkMemoryPropertyFlags preferred) {
  constexpr VkMemoryPropertyFlags kNeeded = VK_MEMORY_PROPERTY_HOST_VISIBLE_BIT | VK_MEMORY_PROPERTY_HOST_COHERENT_BIT;
  const VkPhysicalDeviceMemoryProperties memory = memory_of(gpu);
  for (const VkMemoryPropertyFlags wanted : {kNeeded | preferred, kNeeded}) {
    for (uint32_t type = 0; type < memory.memoryTypeCount; ++type) {
      if ((allowed >> type & 1U) != 0 && (memory.memoryTypes[type].propertyFlags & wanted) == wanted) return type;
    }
  }
  require(false, "a host-visible, coherent memory type");
  return 0;
}

uint32_t mappable_type(const Gpu& gpu, const VkImageCreateInfo& image) {
  return mappable_type(gpu, needs_of(gpu, image).memoryTypeBits);
}

uint32_t non_coherent_type(const Gpu& gpu) {
  return memory_of(gpu).memoryTypeCount - 1;
}

Memory::Memory(const Gpu& gpu, VkDeviceSize size, uint32_t type, const void* chain) : gpu_(gpu), size_(size) {
  const VkMemoryAllocateInfo info{VK_STRUCTURE_TYPE_MEMORY_ALLOCATE_INFO, chain, size, type};
  VkDeviceMemory memory = VK_NULL_HANDLE;
  check(vkAllocateMemory(gpu, &info, nullptr, &memory));
  memory_ = {gpu, memory, vkFreeMemory};
}

std::span<uint8_t> Memory::map(VkDeviceSize offset, VkDeviceSize size) const {
  void* data = nullptr;
  check(vkMapMemory(gpu_, memory_, offset, size, 0, &data));
  return {static_cast<uint8_t*>(data), std::min(size, size_ - offset)};
}

void Memory::unmap() const {
  vkUnmapMemory(gpu_, memory_);
}

void Memory::flush(VkDeviceSize offset, VkDeviceSize size) const {
  const VkMappedMemoryRange range{VK_STRUCTURE_TYPE_MAPPED_MEMORY_RANGE, nullptr, memory_, offset, size};
  check(vkFlushMappedMemoryRanges(gpu_, 1, &range));
}

void Memory::invalidate(VkDeviceSize offset, VkDeviceSize size) const {
  const VkMappedMemoryRange range{VK_STRUCTURE_TYPE_MAPPED_MEMORY_RANGE, nullptr, memory_, offset, size};
  check(vkInvalidateMappedMemoryRanges(gpu_, 1, &range));
}

Owned<VkBuffer> Memory::place_buffer(VkDeviceSize offset, VkDeviceSize size) const {
  Owned<VkBuffer> buffer = gpu_.create(VkBufferCreateInfo{.size = size, .usage = kEveryBufferUse});

  VkMemoryRequirements requirements{};
  vkGetBufferMemoryRequirements(gpu_, buffer, &requirements);
  require(offset % requirements.alignment == 0 && offset + requirements.size <= size_, "the buffer to fit");

  check(vkBindBufferMemory(gpu_, buffer, memory_, offset));
  return buffer;
}

Owned<VkImage> Memory::place_image(VkDeviceSize offset, const VkImageCreateInfo& info) const {
  Owned<VkImage> image = gpu_.create(info);

  VkMemoryRequirements requirements{};
  vkGetImageMemoryRequirements(gpu_, image, &requirements);
  require(offset % requirements.alignment == 0 && offset + requirements.size <= size_, "the image to fit");

  check(vkBindImageMemory(gpu_, image, memory_, offset));
  return image;
}

Buffer::Buffer(const Gpu& gpu, VkDeviceSize size)
    : memory(gpu, std::max(size, kTrackedSize)),
      handle(memory.place_buffer(0, size)),
      bytes(memory.map().first(size)) {}

Buffer::Buffer(const Gpu& gpu, ByteView contents) : Buffer(gpu, contents.size()) {
  write(bytes, 0, contents);
}

VkImageCreateInfo color_image_info(VkExtent2D extent) {
  return {
      .sType = VK_STRUCTURE_TYPE_IMAGE_CREATE_INFO,
      .imageType = VK_IMAGE_TYPE_2D,
      .format = kColorFormat,
      .extent = {extent.width, extent.height, 1},
      .mipLevels = 1,
      .arrayLayers = 1,
      .samples = VK_SAMPLE_COUNT_1_BIT,
      .usage = VK_IMAGE_USAGE_TRANSFER_SRC_BIT | VK_IMAGE_USAGE_TRANSFER_DST_BIT | VK_IMAGE_USAGE_SAMPLED_BIT |
               VK_IMAGE_USAGE_COLOR_ATTACHMENT_BIT,
  };
}

Owned<VkImageView> create_view(const Gpu& gpu, VkImage image) {
  return gpu.create(VkImageViewCreateInfo{
      .image = image,
      .viewType = VK_IMAGE_VIEW_TYPE_2D,
      .format = kColorFormat,
      .subresourceRange = kWholeImage,
  });
}

Image::Image(const Gpu& gpu, VkExtent2D extent)
    : extent(extent),
      memory(gpu, needs_of(gpu, color_image_info(extent)).size, mappable_type(gpu, color_image_info(extent))),
      handle(memory.place_image(0, color_image_info(extent))),
      view(create_view(gpu, handle)) {}

}  // namespace reprise::kit
