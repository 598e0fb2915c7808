#include "executor/commands/image_region.h"

#include "executor/commands/command_buffer.h"
#include "executor/transfer/bands.h"

namespace reprise::executor {

uint32_t block_size_of(const Image& image) {
  return image.decoded().empty() ? 1 : 4;
}

ImageRegion::ImageRegion(const Image& image, const VkImageSubresourceLayers& layers, VkOffset3D offset,
                         VkExtent3D extent)
    : image(image), layers(layers) {
  const Surface whole = image.layers(image.stored(layers.aspectMask), layers);
  const bool is_volume = image.type == VK_IMAGE_TYPE_3D;
  const auto step = static_cast<int32_t>(block());
  const VkExtent3D blocks = {divide_up(extent.width, step), divide_up(extent.height, step),
                             is_volume ? extent.depth : whole.extent.depth};
  first_block = {offset.x / step, offset.y / step, is_volume ? offset.z : 0};

  surface = whole.part(first_block, blocks);
  const VkExtent3D inside = surface.extent;
  if (!surface || inside.width != blocks.width || inside.height != blocks.height || inside.depth != blocks.depth) {
    throw invalid("{}x{}x{} texels from ({}, {}, {}) are outside level {} of their image", extent.width, extent.height,
                  extent.depth, offset.x, offset.y, offset.z, layers.mipLevel);
  }
}

void ImageRegion::add_decoding(CommandBuffer& commands) const {
  for (const Image::Plane& plane : image.decoded()) {
    const Surface texels =
        image.layers(plane, layers)
            .part({4 * first_block.x, 4 * first_block.y, first_block.z}, {UINT32_MAX, UINT32_MAX, UINT32_MAX});
    commands.add([&plane, level = layers.mipLevel, blocks = surface, texels](Execution& execution) {
      if (plane.decoder->is_decoded(level)) decode_blocks(execution.crew, plane.decoded_from, blocks, texels);
    });
  }
}

void require_decoded(CommandBuffer& commands, const Image::Plane& plane, uint32_t level) {
  if (plane.decoder) commands.add([&plane, level](Execution&) { plane.decoder->require(level); });
}

}  // namespace reprise::executor
