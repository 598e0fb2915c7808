// Parts of buffers and images, as commands and barriers name them. A Scenario owns the objects.
#pragma once

#include <vulkan/vulkan.h>

#include <cstdint>

namespace reprise::sync {

inline constexpr VkDeviceSize kBufferSize = 256;
// A layer of an image has 4x4 texels of four bytes.
inline constexpr uint32_t kImageSide = 4;
inline constexpr VkFormat kColorFormat = VK_FORMAT_B8G8R8A8_UNORM;
inline constexpr VkFormat kDepthFormat = VK_FORMAT_D32_SFLOAT;
inline constexpr VkFormat kDepthStencilFormat = VK_FORMAT_D32_SFLOAT_S8_UINT;

inline constexpr VkImageLayout kUndefined = VK_IMAGE_LAYOUT_UNDEFINED;
inline constexpr VkImageLayout kGeneral = VK_IMAGE_LAYOUT_GENERAL;
inline constexpr VkImageLayout kTransferSource = VK_IMAGE_LAYOUT_TRANSFER_SRC_OPTIMAL;
inline constexpr VkImageLayout kTransferDestination = VK_IMAGE_LAYOUT_TRANSFER_DST_OPTIMAL;
inline constexpr VkImageLayout kShaderReadOnly = VK_IMAGE_LAYOUT_SHADER_READ_ONLY_OPTIMAL;
inline constexpr VkImageLayout kColorAttachment = VK_IMAGE_LAYOUT_COLOR_ATTACHMENT_OPTIMAL;
inline constexpr VkImageLayout kDepthAttachment = VK_IMAGE_LAYOUT_DEPTH_STENCIL_ATTACHMENT_OPTIMAL;
inline constexpr VkImageLayout kDepthReadOnly = VK_IMAGE_LAYOUT_DEPTH_STENCIL_READ_ONLY_OPTIMAL;
inline constexpr VkImageLayout kPresentSource = VK_IMAGE_LAYOUT_PRESENT_SRC_KHR;

// The executor's queue families.
enum Family : uint32_t { kGraphicsFamily, kComputeFamily, kTransferFamily, kFamilyCount };

struct Buffer {
  explicit operator bool() const { return handle != VK_NULL_HANDLE; }

  Buffer bytes(VkDeviceSize first, VkDeviceSize count) const {
    Buffer part = *this;
    part.offset = first;
    part.size = count;
    return part;
  }

  VkBuffer handle = VK_NULL_HANDLE;
  VkDeviceMemory memory = VK_NULL_HANDLE;
  uint8_t* mapped = nullptr;  // byte 0 of the whole buffer
  VkDeviceSize offset = 0;
  VkDeviceSize size = kBufferSize;
};

struct Image {
  explicit operator bool() const { return handle != VK_NULL_HANDLE; }

  Image mip(uint32_t level) const {
    Image part = *this;
    part.range.baseMipLevel = level;
    part.range.levelCount = 1;
    return part;
  }

  Image layers(uint32_t first, uint32_t count) const {
    Image part = *this;
    part.range.baseArrayLayer = first;
    part.range.layerCount = count;
    return part;
  }

  Image in(VkImageLayout other) const {
    Image same = *this;
    same.layout = other;
    return same;
  }

  VkImage handle = VK_NULL_HANDLE;
  VkDeviceMemory memory = VK_NULL_HANDLE;
  VkFormat format = VK_FORMAT_UNDEFINED;
  VkSampleCountFlagBits samples = VK_SAMPLE_COUNT_1_BIT;
  VkImageSubresourceRange range{};
  VkImageLayout layout = kUndefined;  // what a command says that the image is in, rightly or not
};

}  // namespace reprise::sync
