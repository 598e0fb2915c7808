#include "executor/commands/command_buffer.h"
#include "executor/objects/buffer.h"
#include "executor/objects/image.h"
#include "executor/texture/texel_layout.h"
#include "executor/transfer/bands.h"

namespace reprise::executor {
namespace {

void fill_buffer(CommandBuffer& commands, VkBuffer handle, VkDeviceSize offset, VkDeviceSize size, uint32_t word) {
  const Buffer& buffer = commands.keep(handle);
  const std::span<std::byte> bytes = buffer.range(offset, size == VK_WHOLE_SIZE ? buffer.size - offset : size);
  const auto words = static_cast<uint32_t>(bytes.size() / sizeof(word));
  if (words == 0) return;

  const Surface row = {bytes.data(), VK_FORMAT_R32_UINT, sizeof(word), {words, 1, 1}};
  commands.add([=](Execution&) { fill(row, std::bit_cast<TexelBytes>(std::array<uint32_t, 4>{word})); });
}

void clear_image(CommandBuffer& commands, VkImage handle, const VkClearValue& value,
                 std::span<const VkImageSubresourceRange> ranges) {
  const Image& image = commands.keep(handle);
  if (!image.decoded().empty()) throw invalid("a compressed image cannot be cleared");

  for (const VkImageSubresourceRange& given : ranges) {
    const VkImageSubresourceRange range = image.resolved(given);
    for (VkImageAspectFlags left = range.aspectMask & aspects_of(image.format); left != 0; left &= left - 1) {
      const VkImageAspectFlags aspect = left & -left;
      for (uint32_t level = range.baseMipLevel; level < range.baseMipLevel + range.levelCount; ++level) {
        const Surface surface =
            image.layers(image.stored(aspect), {aspect, level, range.baseArrayLayer, range.layerCount});
        commands.add([surface, texel = clear_texel(value, aspect)](Execution& execution) {
          fill_texels(execution.crew, surface, pack_texel(execution.crew.routines(), surface.format, texel));
        });
      }
    }
  }
}

void clear_color(CommandBuffer& commands, VkImage image, VkImageLayout, const VkClearColorValue& color, uint32_t count,
                 const VkImageSubresourceRange* ranges) {
  clear_image(commands, image, {.color = color}, elements(ranges, count));
}

void clear_depth_stencil(CommandBuffer& commands, VkImage image, VkImageLayout, const VkClearDepthStencilValue& value,
                         uint32_t count, const VkImageSubresourceRange* ranges) {
  clear_image(commands, image, {.depthStencil = value}, elements(ranges, count));
}

// A secondary command buffer does not know its attachments until it runs.
void clear_attachment(Renderer& renderer, const VkClearAttachment& given, const VkClearRect& rectangle) {
  const auto clear = [&](VkImageAspectFlags aspect, const Surface& attachment) {
    if (given.aspectMask & aspect) renderer.clear(attachment, rectangle, clear_texel(given.clearValue, aspect));
  };
  const Target& target = renderer.target();
  if (given.colorAttachment < kMaxColorAttachments)
    clear(VK_IMAGE_ASPECT_COLOR_BIT, target.colors[given.colorAttachment]);
  clear(VK_IMAGE_ASPECT_DEPTH_BIT, target.depth);
  clear(VK_IMAGE_ASPECT_STENCIL_BIT, target.stencil);
}

void clear_attachments(CommandBuffer& commands, uint32_t count, const VkClearAttachment* attachments,
                       uint32_t rectangle_count, const VkClearRect* rectangles) {
  for (const VkClearAttachment& attachment : elements(attachments, count)) {
    for (const VkClearRect& rectangle : elements(rectangles, rectangle_count)) {
      commands.add([=](Execution& execution) {
        if (!execution.is_condition_false) clear_attachment(execution.renderer, attachment, rectangle);
      });
    }
  }
}

}  // namespace

const Entries kClearEntries = {
    REPRISE_ENTRY(vkCmdFillBuffer, fill_buffer),
    REPRISE_ENTRY(vkCmdClearColorImage, clear_color),
    REPRISE_ENTRY(vkCmdClearDepthStencilImage, clear_depth_stencil),
    REPRISE_ENTRY(vkCmdClearAttachments, clear_attachments),
};

}  // namespace reprise::executor
