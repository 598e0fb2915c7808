#include "executor/texture/texel_layout.h"

#include <algorithm>
#include <string_view>

namespace reprise::executor {
namespace {

constexpr VkFormat kLastUncompressed = VK_FORMAT_S8_UINT;
// Their codes follow the last format of Vulkan 1.0.
constexpr VkFormat kLaterFormats[] = {VK_FORMAT_A4R4G4B4_UNORM_PACK16, VK_FORMAT_A4B4G4R4_UNORM_PACK16};

TexelLayout derive(const format::FormatInfo& info) {
  TexelLayout layout{static_cast<int>(info.block_size), info.components[0].numeric};
  int total = 0;
  for (const format::Component& component : info.components) {
    if (component.bits > 32) return {};
    total += component.bits;
  }

  int used = 0;
  for (const format::Component& component : info.components) {
    if (!component.name) break;
    const size_t channel = std::string_view("RGBA").find(component.name);
    const int first_bit = info.is_packed ? total - used - component.bits : used;
    layout.channels[channel < 4 ? channel : 0] = {static_cast<uint8_t>(first_bit), component.bits};
    used += component.bits;
  }

  layout.has_shared_exponent = info.format == VK_FORMAT_E5B9G9R9_UFLOAT_PACK32;
  return layout;
}

}  // namespace

const TexelLayout* TexelLayout::of(VkFormat format) {
  static const auto layouts = [] {
    std::array<TexelLayout, UINT8_MAX + 1> each{};
    for (const format::FormatInfo& info : format::kFormats) {
      if (info.format <= kLastUncompressed || std::ranges::count(kLaterFormats, info.format) != 0)
        each[format_code(info.format)] = derive(info);
    }
    return each;
  }();

  const TexelLayout& layout = layouts[format_code(format)];
  return layout.bytes != 0 ? &layout : nullptr;
}

uint8_t format_code(VkFormat format) {
  if (static_cast<uint32_t>(format) <= UINT8_MAX) return format;
  const auto* later = std::ranges::find(kLaterFormats, format);
  return later == std::end(kLaterFormats) ? 0 : VK_FORMAT_ASTC_12x12_SRGB_BLOCK + 1 + (later - kLaterFormats);
}

bool TexelLayout::is_unorm8() const {
  return numeric == Numeric::kUnorm && std::all_of(channels.begin(), channels.end(), [](Channel channel) {
           return channel.bits == 0 || channel.bits == 8;
         });
}

bool is_block_compressed(VkFormat format) {
  return format >= VK_FORMAT_BC1_RGB_UNORM_BLOCK && format <= VK_FORMAT_BC7_SRGB_BLOCK;
}

VkImageAspectFlags aspects_of(VkFormat format) {
  if (format < VK_FORMAT_D16_UNORM || format > VK_FORMAT_D32_SFLOAT_S8_UINT) return VK_IMAGE_ASPECT_COLOR_BIT;
  if (format < VK_FORMAT_S8_UINT) return VK_IMAGE_ASPECT_DEPTH_BIT;
  return format == VK_FORMAT_S8_UINT ? VK_IMAGE_ASPECT_STENCIL_BIT
                                     : VK_IMAGE_ASPECT_DEPTH_BIT | VK_IMAGE_ASPECT_STENCIL_BIT;
}

VkFormat plane_format(VkFormat format, VkImageAspectFlags aspect) {
  const bool is_stencil = aspect == VK_IMAGE_ASPECT_STENCIL_BIT;
  switch (format) {
    case VK_FORMAT_D16_UNORM_S8_UINT: return is_stencil ? VK_FORMAT_S8_UINT : VK_FORMAT_D16_UNORM;
    case VK_FORMAT_D24_UNORM_S8_UINT: return is_stencil ? VK_FORMAT_S8_UINT : VK_FORMAT_X8_D24_UNORM_PACK32;
    case VK_FORMAT_D32_SFLOAT_S8_UINT: return is_stencil ? VK_FORMAT_S8_UINT : VK_FORMAT_D32_SFLOAT;
    default: return format;
  }
}

}  // namespace reprise::executor
