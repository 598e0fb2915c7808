// The first form of each call has the members that the second keeps in a structure.
#include "state/transfers.h"

#include "state/queues.h"
#include "state/texels.h"

namespace reprise::state {
namespace {

namespace args = format::args;

constexpr bool kRead = false;
constexpr bool kWrite = true;

struct ImagePart {
  VkImage image;
  VkImageLayout layout;
  VkImageSubresourceLayers layers;
  VkOffset3D offset;
  VkExtent3D extent;
};

struct Transfer {
  void touch(VkBuffer buffer, Range bytes, bool is_write, bool has_gaps = false) const {
    visit({id_of(buffer), is_write, bytes, has_gaps});
  }

  void touch(ImagePart part, bool is_write) const {
    const auto* image = model.find<Image>(part.image);
    // Between a 3D image and an array, the depth of the extent counts the layers of the one and the slices of the
    // other.
    if (!image || image->dimensions != VK_IMAGE_TYPE_3D) part.extent.depth = 1;
    const auto [aspects, mip, first_layer, layers] = part.layers;
    visit({.resource = id_of(part.image),
           .is_write = is_write,
           .subresources = {aspects, mip, 1, first_layer, layers},
           .layout = part.layout,
           .offset = part.offset,
           .extent = part.extent});
  }

  VkExtent3D block_of(VkImage handle) const {
    const auto* image = model.find<Image>(handle);
    const format::FormatInfo* info = image ? format::find_format(image->format) : nullptr;
    return info ? info->block_extent : VkExtent3D{1, 1, 1};
  }

  const Model& model;
  const std::function<void(const TransferAccess&)>& visit;
};

template <class Info>
void copy_buffer(Transfer& transfer, Info& info) {
  for (const auto& region : elements(info.pRegions, info.regionCount)) {
    transfer.touch(info.srcBuffer, Range::of(region.srcOffset, region.size), kRead);
    transfer.touch(info.dstBuffer, Range::of(region.dstOffset, region.size), kWrite);
  }
}

// The specification's "Copying Data Between Buffers and Images". Rows with gaps between them are touched one by one, if
// they are few.
template <class Region>
void touch_rows(const Transfer& transfer, VkBuffer buffer, VkImage handle, const Region& region, bool is_write) {
  constexpr uint64_t kMostRows = 4096;
  const auto* image = transfer.model.find<Image>(handle);
  const format::FormatInfo* texels = image ? copied_format(image->format, region.imageSubresource.aspectMask) : nullptr;
  if (!texels) return transfer.touch(buffer, {region.bufferOffset, UINT64_MAX}, is_write, true);

  const auto blocks = [](uint32_t count, uint32_t block) { return (uint64_t{count} + block - 1) / block; };
  const VkExtent3D extent = region.imageExtent;
  const VkExtent3D block = texels->block_extent;
  const uint64_t row_bytes = blocks(extent.width, block.width) * texels->block_size;
  const uint64_t rows = blocks(extent.height, block.height);
  const uint64_t slices = uint64_t{extent.depth} * std::min(region.imageSubresource.layerCount, image->layers);
  const uint64_t row_pitch = std::max(blocks(region.bufferRowLength, block.width) * texels->block_size, row_bytes);
  const uint64_t slice_pitch = std::max(blocks(region.bufferImageHeight, block.height), rows) * row_pitch;
  if (rows == 0 || slices == 0) return;

  const uint64_t size = (slices - 1) * slice_pitch + (rows - 1) * row_pitch + row_bytes;
  const bool has_gaps = size != slices * rows * row_bytes;
  if (!has_gaps || rows > kMostRows || slices > kMostRows / rows)
    return transfer.touch(buffer, Range::of(region.bufferOffset, size), is_write, has_gaps);

  for (uint64_t row = 0; row < slices * rows; ++row) {
    const uint64_t offset = region.bufferOffset + row / rows * slice_pitch + row % rows * row_pitch;
    transfer.touch(buffer, Range::of(offset, row_bytes), is_write);
  }
}

template <class Info>
void copy_to_image(Transfer& transfer, Info& info) {
  for (const auto& region : elements(info.pRegions, info.regionCount)) {
    touch_rows(transfer, info.srcBuffer, info.dstImage, region, kRead);
    transfer.touch(
        {info.dstImage, info.dstImageLayout, region.imageSubresource, region.imageOffset, region.imageExtent}, kWrite);
  }
}

template <class Info>
void copy_from_image(Transfer& transfer, Info& info) {
  for (const auto& region : elements(info.pRegions, info.regionCount)) {
    transfer.touch(
        {info.srcImage, info.srcImageLayout, region.imageSubresource, region.imageOffset, region.imageExtent}, kRead);
    touch_rows(transfer, info.dstBuffer, info.srcImage, region, kWrite);
  }
}

// A copy or a resolve. The extent is in the source's texels, and a block of one image may be a texel of the other.
template <class Info>
void copy_image(Transfer& transfer, Info& info) {
  const VkExtent3D from = transfer.block_of(info.srcImage);
  const VkExtent3D to = transfer.block_of(info.dstImage);
  for (const auto& region : elements(info.pRegions, info.regionCount)) {
    const auto [width, height, depth] = region.extent;
    const VkExtent3D written = {(width + from.width - 1) / from.width * to.width,
                                (height + from.height - 1) / from.height * to.height, depth};
    transfer.touch({info.srcImage, info.srcImageLayout, region.srcSubresource, region.srcOffset, region.extent}, kRead);
    transfer.touch({info.dstImage, info.dstImageLayout, region.dstSubresource, region.dstOffset, written}, kWrite);
  }
}

ImagePart between(ImagePart part, const VkOffset3D (&corners)[2]) {
  const auto [a, b] = corners;
  const auto distance = [](int64_t from, int64_t to) { return static_cast<uint32_t>(std::abs(to - from)); };
  part.offset = {std::min(a.x, b.x), std::min(a.y, b.y), std::min(a.z, b.z)};
  part.extent = {distance(a.x, b.x), distance(a.y, b.y), distance(a.z, b.z)};
  return part;
}

template <class Info>
void blit(Transfer& transfer, Info& info) {
  for (const auto& region : elements(info.pRegions, info.regionCount)) {
    transfer.touch(between({info.srcImage, info.srcImageLayout, region.srcSubresource}, region.srcOffsets), kRead);
    transfer.touch(between({info.dstImage, info.dstImageLayout, region.dstSubresource}, region.dstOffsets), kWrite);
  }
}

template <class Args, auto kInfo, auto kHandler>
void second_form(Transfer& transfer, Args& call) {
  kHandler(transfer, *(call.*kInfo));
}

void fill(Transfer& transfer, args::vkCmdFillBuffer& call) {
  transfer.touch(call.dstBuffer, Range::of(call.dstOffset, call.size), kWrite);
}

void update(Transfer& transfer, args::vkCmdUpdateBuffer& call) {
  transfer.touch(call.dstBuffer, Range::of(call.dstOffset, call.dataSize), kWrite);
}

template <class Args>
void write_marker(Transfer& transfer, Args& call) {
  transfer.touch(call.dstBuffer, Range::of(call.dstOffset, sizeof(uint32_t)), kWrite);
}

template <class Args>
void clear_image(Transfer& transfer, Args& call) {
  for (const VkImageSubresourceRange& range : elements(call.pRanges, call.rangeCount))
    transfer.visit(
        {.resource = id_of(call.image), .is_write = true, .subresources = range, .layout = call.imageLayout});
}

void copy_queries(Transfer& transfer, args::vkCmdCopyQueryPoolResults& call) {
  const auto* pool = transfer.model.find<QueryPool>(call.queryPool);
  if (!pool || call.queryCount == 0) return;

  const uint64_t word = call.flags & VK_QUERY_RESULT_64_BIT ? sizeof(uint64_t) : sizeof(uint32_t);
  const uint64_t result =
      (pool->values_per_query + (call.flags & VK_QUERY_RESULT_WITH_AVAILABILITY_BIT ? 1 : 0)) * word;
  transfer.visit({.resource = id_of(call.dstBuffer),
                  .is_write = true,
                  .bytes = Range::of(call.dstOffset, (call.queryCount - 1) * call.stride + result),
                  .has_gaps = call.queryCount > 1 && call.stride > result,
                  .is_unrepeatable = true});
}

constexpr auto kTransfers = [] {
  using namespace args;
  return format::Handlers<Transfer>::of<
      copy_buffer<vkCmdCopyBuffer>, copy_to_image<vkCmdCopyBufferToImage>, copy_from_image<vkCmdCopyImageToBuffer>,
      copy_image<vkCmdCopyImage>, copy_image<vkCmdResolveImage>, blit<vkCmdBlitImage>,
      second_form<vkCmdCopyBuffer2, &vkCmdCopyBuffer2::pCopyBufferInfo, copy_buffer<const VkCopyBufferInfo2>>,
      second_form<vkCmdCopyBufferToImage2, &vkCmdCopyBufferToImage2::pCopyBufferToImageInfo,
                  copy_to_image<const VkCopyBufferToImageInfo2>>,
      second_form<vkCmdCopyImageToBuffer2, &vkCmdCopyImageToBuffer2::pCopyImageToBufferInfo,
                  copy_from_image<const VkCopyImageToBufferInfo2>>,
      second_form<vkCmdCopyImage2, &vkCmdCopyImage2::pCopyImageInfo, copy_image<const VkCopyImageInfo2>>,
      second_form<vkCmdResolveImage2, &vkCmdResolveImage2::pResolveImageInfo, copy_image<const VkResolveImageInfo2>>,
      second_form<vkCmdBlitImage2, &vkCmdBlitImage2::pBlitImageInfo, blit<const VkBlitImageInfo2>>, fill, update,
      write_marker<vkCmdWriteBufferMarkerAMD>, write_marker<vkCmdWriteBufferMarker2AMD>,
      clear_image<vkCmdClearColorImage>, clear_image<vkCmdClearDepthStencilImage>, copy_queries>();
}();

}  // namespace

bool is_transfer(const format::RecordType& command) {
  return kTransfers.has(command.id);
}

void for_each_transfer_access(const Model& model, const format::Record& command,
                              const std::function<void(const TransferAccess&)>& visit) {
  Transfer transfer{model, visit};
  kTransfers(transfer, command);
}

}  // namespace reprise::state
