// Blits and resolves.
#include "executor/commands/command_buffer.h"
#include "executor/commands/image_region.h"
#include "executor/transfer/convert.h"

namespace reprise::executor {
namespace {

template <class Region>
void blit_image(CommandBuffer& commands, VkImage source, VkImageLayout, VkImage destination, VkImageLayout,
                uint32_t count, const Region* regions, VkFilter filter) {
  const Image& from = commands.keep(source);
  const Image& to = commands.keep(destination);
  if (!to.decoded().empty()) throw invalid("a blit cannot write to a compressed image");

  for (const Region& region : elements(regions, count)) {
    for_each_aspect(region,
                    [&](const VkImageSubresourceLayers& from_layers, const VkImageSubresourceLayers& to_layers) {
                      const Image::Plane& plane = from.viewed(from_layers.aspectMask, from.format);
                      const Blit blit{.from = from.layers(plane, from_layers),
                                      .to = to.layers(to.stored(to_layers.aspectMask), to_layers),
                                      .from_corners = std::to_array(region.srcOffsets),
                                      .to_corners = std::to_array(region.dstOffsets),
                                      .is_volume = from.type == VK_IMAGE_TYPE_3D || to.type == VK_IMAGE_TYPE_3D,
                                      .is_linear = filter == VK_FILTER_LINEAR};
                      require_decoded(commands, plane, from_layers.mipLevel);
                      commands.add([blit](Execution& execution) { blit.run(execution.crew); });
                    });
  }
}

template <class Region>
void resolve_image(CommandBuffer& commands, VkImage source, VkImageLayout, VkImage destination, VkImageLayout,
                   uint32_t count, const Region* regions) {
  const Image& from_image = commands.keep(source);
  const Image& to_image = commands.keep(destination);
  for (const Region& region : elements(regions, count)) {
    const Surface from = ImageRegion(from_image, region.srcSubresource, region.srcOffset, region.extent).surface;
    const Surface to = ImageRegion(to_image, region.dstSubresource, region.dstOffset, region.extent).surface;
    commands.add([=](Execution& execution) { resolve(execution.crew, from, to, true); });
  }
}

void blit_image2(CommandBuffer& commands, const VkBlitImageInfo2& info) {
  blit_image(commands, info.srcImage, info.srcImageLayout, info.dstImage, info.dstImageLayout, info.regionCount,
             info.pRegions, info.filter);
}

void resolve_image2(CommandBuffer& commands, const VkResolveImageInfo2& info) {
  resolve_image(commands, info.srcImage, info.srcImageLayout, info.dstImage, info.dstImageLayout, info.regionCount,
                info.pRegions);
}

}  // namespace

const Entries kBlitEntries = {
    REPRISE_ENTRY(vkCmdBlitImage, blit_image<VkImageBlit>),
    REPRISE_ENTRY(vkCmdBlitImage2, blit_image2),
    REPRISE_ENTRY(vkCmdResolveImage, resolve_image<VkImageResolve>),
    REPRISE_ENTRY(vkCmdResolveImage2, resolve_image2),
};

}  // namespace reprise::executor
