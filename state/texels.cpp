#include "state/texels.h"

#include <algorithm>
#include <bit>
#include <cmath>
#include <cstring>

#include "format/api/tables.h"

namespace reprise::state {
namespace {

// Of a normalized format.
uint32_t largest_value(const format::FormatInfo& info) {
  return info.format == VK_FORMAT_D16_UNORM ? 0xffff : 0xffffff;
}

VkFormat copied_depth(const format::FormatInfo& info) {
  if (info.format == VK_FORMAT_X8_D24_UNORM_PACK32 || info.format == VK_FORMAT_D24_UNORM_S8_UINT)
    return VK_FORMAT_X8_D24_UNORM_PACK32;
  return info.components[0].bits == 16 ? VK_FORMAT_D16_UNORM : VK_FORMAT_D32_SFLOAT;
}

}  // namespace

const format::FormatInfo* copied_format(VkFormat image_format, VkImageAspectFlags aspect) {
  const format::FormatInfo* info = format::find_format(image_format);
  if (!info) return nullptr;

  switch (aspect) {
    case VK_IMAGE_ASPECT_STENCIL_BIT: return format::find_format(VK_FORMAT_S8_UINT);
    case VK_IMAGE_ASPECT_DEPTH_BIT: return format::find_format(copied_depth(*info));
    case VK_IMAGE_ASPECT_PLANE_0_BIT: return format::find_format(info->planes[0]);
    case VK_IMAGE_ASPECT_PLANE_1_BIT: return format::find_format(info->planes[1]);
    case VK_IMAGE_ASPECT_PLANE_2_BIT: return format::find_format(info->planes[2]);
    default: return info;
  }
}

VkExtent3D extent_of(const Image& image, VkImageAspectFlags aspect, uint32_t mip) {
  const auto at_mip = [&](uint32_t size) { return std::max(size >> std::min(mip, 31U), 1U); };
  VkExtent3D extent{at_mip(image.extent.width), at_mip(image.extent.height), at_mip(image.extent.depth)};
  if (aspect != VK_IMAGE_ASPECT_PLANE_1_BIT && aspect != VK_IMAGE_ASPECT_PLANE_2_BIT) return extent;

  const std::string name = format::name_of(image.format);
  if (name.find("_444_") == std::string::npos) extent.width /= 2;
  if (name.find("_420_") != std::string::npos) extent.height /= 2;
  return extent;
}

std::vector<std::byte> convert_depth(std::span<const std::byte> texels, VkFormat from, VkFormat to) {
  if (from == to) return {texels.begin(), texels.end()};

  const format::FormatInfo& source = *format::find_format(from);
  const format::FormatInfo& target = *format::find_format(to);
  const size_t count = texels.size() / source.block_size;
  std::vector<std::byte> converted(count * target.block_size);
  for (size_t i = 0; i < count; ++i) {
    uint32_t bits = 0;
    std::memcpy(&bits, &texels[i * source.block_size], source.block_size);
    const double depth = from == VK_FORMAT_D32_SFLOAT
                             ? std::bit_cast<float>(bits)
                             : static_cast<double>(bits & largest_value(source)) / largest_value(source);

    bits = to == VK_FORMAT_D32_SFLOAT ? std::bit_cast<uint32_t>(static_cast<float>(depth))
                                      : std::lround(std::fmin(std::fmax(depth, 0), 1) * largest_value(target));
    std::memcpy(&converted[i * target.block_size], &bits, target.block_size);
  }
  return converted;
}

}  // namespace reprise::state
