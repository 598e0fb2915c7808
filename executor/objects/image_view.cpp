#include "executor/objects/image_view.h"

#include "executor/api/device.h"
#include "executor/api/formats.h"
#include "executor/texture/block_compression.h"
#include "executor/texture/texel_layout.h"
#include "format/api/tables.h"

namespace reprise::executor {
namespace {

uint64_t swizzle_of(const VkComponentMapping& mapping) {
  uint64_t bits = 0;
  uint32_t channel = 0;
  for (const uint32_t source : {mapping.r, mapping.g, mapping.b, mapping.a}) {
    if (source != VK_COMPONENT_SWIZZLE_R + channel) bits |= (source & 7) << 3 * channel;
    ++channel;
  }
  return bits;
}

}  // namespace

ImageView::ImageView(const VkImageViewCreateInfo& info)
    : image(share(info.image)),
      format_(info.format),
      is_volume_(info.viewType == VK_IMAGE_VIEW_TYPE_3D),
      range_(info.subresourceRange) {
  if (image_features(format_) == 0)
    throw Error("an image view cannot have {}; use another driver", format::name_of(format_));
  // In a flat view of a 3D image, the layers count slices.
  const bool has_slices = image->type == VK_IMAGE_TYPE_3D;
  const VkImageSubresourceRange checked =
      image->resolved(has_slices ? VkImageSubresourceRange{0, range_.baseMipLevel, range_.levelCount, 0, 1} : range_);
  range_.levelCount = has_slices && !is_volume_ ? 1 : checked.levelCount;

  const Surface first = surface(range_.aspectMask, 0);
  texture = first.texture();
  texture.levels = range_.levelCount;
  for (uint32_t i = 1; i < texture.levels; ++i) {
    const Surface level = surface(range_.aspectMask, i);
    texture.offsets[i] = level.base - first.base;
    texture.slices[i] = level.extent.depth;
    texture.row_pitches[i] = level.row_pitch;
    texture.slice_pitches[i] = level.slice_pitch;
    texture.size = level.end() - first.base;
  }
  texture.key |=
      TexelKey{.swizzle = swizzle_of(info.components),
               .has_levels = texture.levels > 1,
               .is_power_of_two = std::has_single_bit(texture.width) && std::has_single_bit(texture.height) &&
                                  (!is_volume_ || std::has_single_bit(texture.slices[0]))}
          .bits();
  texture.key |= TexelKey{.is_watched = image->is_watched}.bits();
  if (const auto& decoder = image->viewed(range_.aspectMask, format_).decoder)
    decoder->attach(texture, range_.baseMipLevel);
}

Surface ImageView::surface(VkImageAspectFlags aspect, uint32_t level) const {
  Surface result = image->level(image->viewed(aspect, format_), range_.baseMipLevel + level);
  if (!is_volume_) result = result.slices(range_.baseArrayLayer, range_.layerCount);
  if (!result) throw invalid("a view has none of its image's layers");

  result.format = is_block_compressed(format_) ? decoded_format(format_) : plane_format(format_, aspect);
  if (static_cast<uint32_t>(TexelLayout::of(result.format)->bytes) != result.texel_bytes) {
    throw invalid("an image with {} cannot be viewed as {}", format::name_of(image->format), format::name_of(format_));
  }
  return result;
}

Surface ImageView::attachment(VkImageAspectFlags aspect) const {
  return (aspects_of(format_) & aspect) != 0 ? surface(aspect, 0) : Surface{};
}

const Entries kImageViewEntries = {REPRISE_LIFETIME_ENTRIES(ImageView)};

}  // namespace reprise::executor
