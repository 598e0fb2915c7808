#include "executor/objects/sampler.h"

#include "executor/api/chain.h"
#include "executor/api/device.h"

namespace reprise::executor {
Sampler::Sampler(const VkSamplerCreateInfo& info) {
  const auto* reduction = find_in_chain<VkSamplerReductionModeCreateInfo>(info.pNext);
  lod_bias = std::clamp(info.mipLodBias, -kMaxLodBias, kMaxLodBias);
  min_lod = info.minLod;
  max_lod = info.maxLod;
  if (info.anisotropyEnable && info.maxAnisotropy > 1) max_anisotropy = std::min(info.maxAnisotropy, kMaxAnisotropy);

  key = TexelKey{.magnifies_linearly = info.magFilter == VK_FILTER_LINEAR,
                 .minifies_linearly = info.minFilter == VK_FILTER_LINEAR,
                 .blends_levels = info.mipmapMode == VK_SAMPLER_MIPMAP_MODE_LINEAR,
                 .address_modes =
                     (info.addressModeU & 7u) | (info.addressModeV & 7u) << 3 | (info.addressModeW & 7u) << 6,
                 .compare_op = info.compareEnable ? info.compareOp & 7u : 0,
                 .is_unnormalized = info.unnormalizedCoordinates != VK_FALSE,
                 .is_anisotropic = max_anisotropy > 1,
                 .reduction = reduction ? reduction->reductionMode & 3u : 0,
                 .has_cube_seams = (info.flags & VK_SAMPLER_CREATE_NON_SEAMLESS_CUBE_MAP_BIT_EXT) != 0}
            .bits();

  if (info.borderColor > VK_BORDER_COLOR_INT_OPAQUE_WHITE) {
    if (const auto* custom = find_in_chain<VkSamplerCustomBorderColorCreateInfoEXT>(info.pNext))
      std::ranges::copy(custom->customBorderColor.uint32, border);
    return;
  }

  // The colours count through float or integer, then transparent, black or white.
  const uint32_t one = info.borderColor % 2 != 0 ? 1 : std::bit_cast<uint32_t>(1.0f);
  std::fill_n(border, 3, info.borderColor >= VK_BORDER_COLOR_FLOAT_OPAQUE_WHITE ? one : 0);
  border[3] = info.borderColor >= VK_BORDER_COLOR_FLOAT_OPAQUE_BLACK ? one : 0;
}

const Entries kSamplerEntries = {
    REPRISE_LIFETIME_ENTRIES(Sampler),
    REPRISE_UNSUPPORTED(vkCreateSamplerYcbcrConversion),
    REPRISE_NOTHING_TO_DO(vkDestroySamplerYcbcrConversion),
};

}  // namespace reprise::executor
