#include "tests/demo/passes/transients.h"

#include <algorithm>
#include <bit>

namespace reprise::demo {
namespace {

constexpr VkFormat kRadianceFormat = VK_FORMAT_R16G16B16A16_SFLOAT;
constexpr VkExtent2D kShadowMapSize{1024, 1024};
constexpr VkSampleCountFlagBits kSamples = VK_SAMPLE_COUNT_4_BIT;

constexpr VkImageUsageFlags kColor = VK_IMAGE_USAGE_COLOR_ATTACHMENT_BIT;
constexpr VkImageUsageFlags kDepth = VK_IMAGE_USAGE_DEPTH_STENCIL_ATTACHMENT_BIT;
constexpr VkImageUsageFlags kSampled = VK_IMAGE_USAGE_SAMPLED_BIT;

// The chain ends at a height of 8 to 15 texels, so the glow covers about the same part of a picture of any size.
ImageDescription describe_bloom(VkExtent2D size) {
  const VkExtent2D half{std::max(size.width / 2, 1U), std::max(size.height / 2, 1U)};
  const uint32_t mip_count = std::bit_width(std::max(half.height / 8, 1U));
  return {"bloom", kRadianceFormat, half, kColor | kSampled, mip_count};
}

}  // namespace

Transients::Transients(const Device& device, VkExtent2D size)
    : shadow_map(device, {"shadow map", VK_FORMAT_D16_UNORM, kShadowMapSize, kDepth | kSampled}),
      depth(device, {"depth", VK_FORMAT_D32_SFLOAT, size, kDepth, 1, kSamples}),
      samples(device, {"samples", kRadianceFormat, size, kColor, 1, kSamples}),
      radiance(device, {"radiance", kRadianceFormat, size, kColor | kSampled}),
      bloom(device, describe_bloom(size)),
      picture(device, {"picture", VK_FORMAT_R8G8B8A8_UNORM, size, kColor | VK_IMAGE_USAGE_TRANSFER_SRC_BIT}) {
  Image::share_memory(device, {&shadow_map, &bloom});
  Image::share_memory(device, {&depth, &picture});
  samples.give_memory(device);
  radiance.give_memory(device);
}

}  // namespace reprise::demo
