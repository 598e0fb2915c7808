// Copies of bytes, between buffers and images. The two forms of each call have regions with the same members.
#include "executor/commands/command_buffer.h"
#include "executor/commands/image_region.h"
#include "executor/objects/buffer.h"
#include "executor/transfer/bands.h"

namespace reprise::executor {
namespace {

void add_bytes_copy(CommandBuffer& commands, std::span<const std::byte> from, std::span<std::byte> to) {
  constexpr uint32_t kPieceBytes = 256 << 10;
  commands.add([=](Execution& execution) {
    if (to.empty()) return;
    if (from.data() < to.data() + to.size() && to.data() < from.data() + from.size()) {
      std::memmove(to.data(), from.data(), to.size());
      return;
    }
    execution.crew.run(divide_up(to.size(), kPieceBytes), [&](uint32_t index, Runtime&) {
      const size_t offset = size_t{index} * kPieceBytes;
      std::memcpy(&to[offset], &from[offset], std::min<size_t>(kPieceBytes, to.size() - offset));
    });
  });
}

void add_texels_copy(CommandBuffer& commands, const Surface& from, const Surface& to) {
  commands.add([=](Execution& execution) { copy_texels(execution.crew, from, to); });
}

template <class Region>
void copy_buffer(CommandBuffer& commands, VkBuffer source, VkBuffer destination, uint32_t count,
                 const Region* regions) {
  const Buffer& from = commands.keep(source);
  const Buffer& to = commands.keep(destination);
  for (const Region& region : elements(regions, count)) {
    add_bytes_copy(commands, from.range(region.srcOffset, region.size), to.range(region.dstOffset, region.size));
  }
}

void update_buffer(CommandBuffer& commands, VkBuffer buffer, VkDeviceSize offset, VkDeviceSize size, const void* data) {
  const std::span<std::byte> to = commands.keep(buffer).range(offset, size);
  if (!data) fail_on_null();
  add_bytes_copy(commands, commands.recording().store_all(std::span(static_cast<const std::byte*>(data), size)), to);
}

// The part of a buffer that holds the texels of `texels`: the specification's "Buffer and Image Addressing".
template <class Region>
Surface surface_in(const Buffer& buffer, const Region& region, const ImageRegion& texels) {
  Surface surface = texels.surface;
  const uint64_t columns =
      region.bufferRowLength ? divide_up(region.bufferRowLength, texels.block()) : surface.extent.width;
  const uint64_t rows =
      region.bufferImageHeight ? divide_up(region.bufferImageHeight, texels.block()) : surface.extent.height;
  if (columns < surface.extent.width || rows < surface.extent.height)
    throw invalid("the rows or slices of a copy overlap in its buffer");

  // A pitch that is cut short here is either never used, or leads outside every buffer.
  surface.row_pitch = std::min(columns * surface.texel_bytes, kMaxResourceBytes);
  surface.slice_pitch = std::min(rows * surface.row_pitch, kMaxResourceBytes);
  surface.samples = 1;
  surface.base = buffer.range(region.bufferOffset, surface.size()).data();
  return surface;
}

template <class Region>
void copy_buffer_to_image(CommandBuffer& commands, VkBuffer source, VkImage destination, VkImageLayout, uint32_t count,
                          const Region* regions) {
  const Buffer& buffer = commands.keep(source);
  const Image& image = commands.keep(destination);
  for (const Region& region : elements(regions, count)) {
    const ImageRegion to(image, region.imageSubresource, region.imageOffset, region.imageExtent);
    add_texels_copy(commands, surface_in(buffer, region, to), to.surface);
    to.add_decoding(commands);
  }
}

template <class Region>
void copy_image_to_buffer(CommandBuffer& commands, VkImage source, VkImageLayout, VkBuffer destination, uint32_t count,
                          const Region* regions) {
  const Image& image = commands.keep(source);
  const Buffer& buffer = commands.keep(destination);
  for (const Region& region : elements(regions, count)) {
    const ImageRegion from(image, region.imageSubresource, region.imageOffset, region.imageExtent);
    add_texels_copy(commands, from.surface, surface_in(buffer, region, from));
  }
}

template <class Region>
void copy_image(CommandBuffer& commands, VkImage source, VkImageLayout, VkImage destination, VkImageLayout,
                uint32_t count, const Region* regions) {
  const Image& from_image = commands.keep(source);
  const Image& to_image = commands.keep(destination);
  for (const Region& region : elements(regions, count)) {
    for_each_aspect(
        region, [&](const VkImageSubresourceLayers& from_layers, const VkImageSubresourceLayers& to_layers) {
          const ImageRegion from(from_image, from_layers, region.srcOffset, region.extent);
          // The extent is in the source's texels, and a block of one image may be a texel of the other.
          const uint32_t block = block_size_of(to_image);
          const auto [width, height, slices] = from.surface.extent;
          const ImageRegion to(to_image, to_layers, region.dstOffset, {width * block, height * block, slices});
          add_texels_copy(commands, from.surface, to.surface);
          to.add_decoding(commands);
        });
  }
}

void copy_buffer2(CommandBuffer& commands, const VkCopyBufferInfo2& info) {
  copy_buffer(commands, info.srcBuffer, info.dstBuffer, info.regionCount, info.pRegions);
}

void copy_buffer_to_image2(CommandBuffer& commands, const VkCopyBufferToImageInfo2& info) {
  copy_buffer_to_image(commands, info.srcBuffer, info.dstImage, info.dstImageLayout, info.regionCount, info.pRegions);
}

void copy_image_to_buffer2(CommandBuffer& commands, const VkCopyImageToBufferInfo2& info) {
  copy_image_to_buffer(commands, info.srcImage, info.srcImageLayout, info.dstBuffer, info.regionCount, info.pRegions);
}

void copy_image2(CommandBuffer& commands, const VkCopyImageInfo2& info) {
  copy_image(commands, info.srcImage, info.srcImageLayout, info.dstImage, info.dstImageLayout, info.regionCount,
             info.pRegions);
}

}  // namespace

const Entries kCopyEntries = {
    REPRISE_ENTRY(vkCmdCopyBuffer, copy_buffer<VkBufferCopy>),
    REPRISE_ENTRY(vkCmdCopyBuffer2, copy_buffer2),
    REPRISE_ENTRY(vkCmdUpdateBuffer, update_buffer),
    REPRISE_ENTRY(vkCmdCopyBufferToImage, copy_buffer_to_image<VkBufferImageCopy>),
    REPRISE_ENTRY(vkCmdCopyBufferToImage2, copy_buffer_to_image2),
    REPRISE_ENTRY(vkCmdCopyImageToBuffer, copy_image_to_buffer<VkBufferImageCopy>),
    REPRISE_ENTRY(vkCmdCopyImageToBuffer2, copy_image_to_buffer2),
    REPRISE_ENTRY(vkCmdCopyImage, copy_image<VkImageCopy>),
    REPRISE_ENTRY(vkCmdCopyImage2, copy_image2),
};

}  // namespace reprise::executor
