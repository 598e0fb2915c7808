#include "capture_layer/memory/cached_types.h"

#include <algorithm>
#include <numeric>

namespace reprise::layer {
namespace {

// The memory types that a typical buffer, linear image and optimal image may be bound to.
std::vector<uint32_t> probe_type_masks(const format::DispatchTable& table, VkDevice device) {
  std::vector<uint32_t> masks;
  VkMemoryRequirements needs{};

  constexpr VkBufferUsageFlags kCoreUsages = (VK_BUFFER_USAGE_INDIRECT_BUFFER_BIT << 1) - 1;
  const VkBufferCreateInfo buffer_info{
      .sType = VK_STRUCTURE_TYPE_BUFFER_CREATE_INFO, .size = 256, .usage = kCoreUsages};
  VkBuffer buffer = VK_NULL_HANDLE;
  if (table.vkCreateBuffer(device, &buffer_info, nullptr, &buffer) != VK_SUCCESS) return {};
  table.vkGetBufferMemoryRequirements(device, buffer, &needs);
  table.vkDestroyBuffer(device, buffer, nullptr);
  masks.push_back(needs.memoryTypeBits);

  for (const VkImageTiling tiling : {VK_IMAGE_TILING_LINEAR, VK_IMAGE_TILING_OPTIMAL}) {
    const VkImageCreateInfo image_info{
        .sType = VK_STRUCTURE_TYPE_IMAGE_CREATE_INFO,
        .imageType = VK_IMAGE_TYPE_2D,
        .format = VK_FORMAT_R8G8B8A8_UNORM,
        .extent = {16, 16, 1},
        .mipLevels = 1,
        .arrayLayers = 1,
        .samples = VK_SAMPLE_COUNT_1_BIT,
        .tiling = tiling,
        .usage = VK_IMAGE_USAGE_TRANSFER_DST_BIT,
    };
    VkImage image = VK_NULL_HANDLE;
    if (table.vkCreateImage(device, &image_info, nullptr, &image) != VK_SUCCESS) return {};
    table.vkGetImageMemoryRequirements(device, image, &needs);
    table.vkDestroyImage(device, image, nullptr);
    masks.push_back(needs.memoryTypeBits);
  }
  return masks;
}

// The same heap and the same properties, and cached besides.
bool is_cached_twin(const VkMemoryType& plain, const VkMemoryType& twin) {
  return twin.heapIndex == plain.heapIndex && twin.propertyFlags != plain.propertyFlags &&
         twin.propertyFlags == (plain.propertyFlags | VK_MEMORY_PROPERTY_HOST_CACHED_BIT);
}

}  // namespace

std::vector<uint32_t> prefer_cached_types(const format::DispatchTable& table, VkDevice device,
                                          const VkPhysicalDeviceMemoryProperties& memory) {
  std::vector<uint32_t> types(memory.memoryTypeCount);
  std::iota(types.begin(), types.end(), 0);

  std::vector<uint32_t> masks;
  for (uint32_t plain = 0; plain < memory.memoryTypeCount; ++plain) {
    for (uint32_t twin = 0; twin < memory.memoryTypeCount && types[plain] == plain; ++twin) {
      if (!is_cached_twin(memory.memoryTypes[plain], memory.memoryTypes[twin])) continue;

      if (masks.empty()) masks = probe_type_masks(table, device);
      const auto allows_twin = [&](uint32_t mask) { return (mask >> plain & 1) <= (mask >> twin & 1); };
      if (!masks.empty() && std::all_of(masks.begin(), masks.end(), allows_twin)) types[plain] = twin;
    }
  }
  return types;
}

}  // namespace reprise::layer
