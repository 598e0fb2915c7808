// Copies, blits, resolves, clears and queries. The first form of a call has the members that the second keeps in a
// structure.
#include "analysis/commands/execution.h"
#include "format/api/catalog.h"

namespace reprise::analysis {
namespace {

constexpr Touch reading(Stage stage) {
  return {stage, VK_ACCESS_2_TRANSFER_READ_BIT};
}

constexpr Touch writing(Stage stage) {
  return {stage, VK_ACCESS_2_TRANSFER_WRITE_BIT};
}

VkExtent3D block_of(const Execution& execution, VkImage handle) {
  const auto* image = execution.world.model.find<state::Image>(handle);
  const format::FormatInfo* info = image ? format::find_format(image->format) : nullptr;
  return info ? info->block_extent : VkExtent3D{1, 1, 1};
}

struct ImagePart {
  VkImage image;
  VkImageLayout layout;
  VkImageSubresourceLayers layers;
  VkOffset3D offset;
  VkExtent3D extent;
};

void touch_part(Execution& execution, ImagePart part, const Touch& touch) {
  const auto* object = execution.world.model.find<state::Image>(part.image);
  if (!object) return;

  // Between a 3D image and an array, the depth of the extent counts the layers of the one and the slices of the other.
  const auto& image = tracked<TrackedImage>(*object);
  if (!image.is_volume) part.extent.depth = 1;
  const auto [aspects, mip, first_layer, layers] = part.layers;
  execution.touch_image(object->id, {aspects, mip, 1, first_layer, layers}, image.box_of(mip, part.offset, part.extent),
                        part.layout, touch);
}

template <class Info>
void copy_buffer(Execution& execution, Info& info) {
  for (const auto& region : elements(info.pRegions, info.regionCount)) {
    execution.touch_buffer(id_of(info.srcBuffer), Range::of(region.srcOffset, region.size), reading(Stage::kCopy));
    execution.touch_buffer(id_of(info.dstBuffer), Range::of(region.dstOffset, region.size), writing(Stage::kCopy));
  }
}

uint64_t bytes_of_block(const format::FormatInfo& info, VkImageAspectFlags aspect) {
  if (aspect == VK_IMAGE_ASPECT_STENCIL_BIT) return 1;
  if (aspect == VK_IMAGE_ASPECT_DEPTH_BIT) return info.components[0].bits == 16 ? 2 : 4;

  const int plane = std::countr_zero(aspect) - std::countr_zero<uint32_t>(VK_IMAGE_ASPECT_PLANE_0_BIT);
  const format::FormatInfo* own = plane >= 0 && plane < 3 ? format::find_format(info.planes[plane]) : nullptr;
  return own ? own->block_size : info.block_size;
}

// The specification's "Buffer and Image Addressing". Rows with gaps between them are touched one by one, if they are
// few.
template <class Copied>
void touch_rows(Execution& execution, VkBuffer buffer, VkImage handle, const Copied& region, Touch touch) {
  constexpr uint64_t kMostRows = 4096;
  const auto* image = execution.world.model.find<state::Image>(handle);
  const format::FormatInfo* info = image ? format::find_format(image->format) : nullptr;
  if (!info) return;

  const auto blocks = [](uint32_t texels, uint32_t block) { return (uint64_t{texels} + block - 1) / block; };
  const uint64_t block_bytes = bytes_of_block(*info, region.imageSubresource.aspectMask);
  const uint64_t row_bytes = blocks(region.imageExtent.width, info->block_extent.width) * block_bytes;
  const uint64_t rows = blocks(region.imageExtent.height, info->block_extent.height);
  const uint64_t slices =
      uint64_t{region.imageExtent.depth} * std::min(region.imageSubresource.layerCount, image->layers);
  const uint64_t row_pitch =
      std::max(blocks(region.bufferRowLength, info->block_extent.width) * block_bytes, row_bytes);
  const uint64_t slice_pitch = std::max(blocks(region.bufferImageHeight, info->block_extent.height), rows) * row_pitch;
  if (rows == 0 || slices == 0) return;

  const uint64_t size = (slices - 1) * slice_pitch + (rows - 1) * row_pitch + row_bytes;
  const bool has_gaps = size != slices * rows * row_bytes;
  if (!has_gaps || rows > kMostRows || slices > kMostRows / rows) {
    if (has_gaps) touch.certainty = Certainty::kLikely;
    return execution.touch_buffer(id_of(buffer), Range::of(region.bufferOffset, size), touch);
  }
  for (uint64_t row = 0; row < slices * rows; ++row) {
    execution.touch_buffer(
        id_of(buffer), Range::of(region.bufferOffset + row / rows * slice_pitch + row % rows * row_pitch, row_bytes),
        touch);
  }
}

template <class Info>
void copy_to_image(Execution& execution, Info& info) {
  for (const auto& region : elements(info.pRegions, info.regionCount)) {
    touch_rows(execution, info.srcBuffer, info.dstImage, region, reading(Stage::kCopy));
    touch_part(execution,
               {info.dstImage, info.dstImageLayout, region.imageSubresource, region.imageOffset, region.imageExtent},
               writing(Stage::kCopy));
  }
}

template <class Info>
void copy_from_image(Execution& execution, Info& info) {
  for (const auto& region : elements(info.pRegions, info.regionCount)) {
    touch_part(execution,
               {info.srcImage, info.srcImageLayout, region.imageSubresource, region.imageOffset, region.imageExtent},
               reading(Stage::kCopy));
    touch_rows(execution, info.dstBuffer, info.srcImage, region, writing(Stage::kCopy));
  }
}

// A copy or a resolve. The extent is in the source's texels, and a block of one image may be a texel of the other.
template <Stage kStage, class Info>
void copy_image(Execution& execution, Info& info) {
  const VkExtent3D from = block_of(execution, info.srcImage);
  const VkExtent3D to = block_of(execution, info.dstImage);
  for (const auto& region : elements(info.pRegions, info.regionCount)) {
    const auto [width, height, depth] = region.extent;
    const VkExtent3D written = {(width + from.width - 1) / from.width * to.width,
                                (height + from.height - 1) / from.height * to.height, depth};
    touch_part(execution, {info.srcImage, info.srcImageLayout, region.srcSubresource, region.srcOffset, region.extent},
               reading(kStage));
    touch_part(execution, {info.dstImage, info.dstImageLayout, region.dstSubresource, region.dstOffset, written},
               writing(kStage));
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
void blit(Execution& execution, Info& info) {
  for (const auto& region : elements(info.pRegions, info.regionCount)) {
    touch_part(execution, between({info.srcImage, info.srcImageLayout, region.srcSubresource}, region.srcOffsets),
               reading(Stage::kBlit));
    touch_part(execution, between({info.dstImage, info.dstImageLayout, region.dstSubresource}, region.dstOffsets),
               writing(Stage::kBlit));
  }
}

void copy_buffer2(Execution& execution, args::vkCmdCopyBuffer2& call) {
  copy_buffer(execution, *call.pCopyBufferInfo);
}

void copy_to_image2(Execution& execution, args::vkCmdCopyBufferToImage2& call) {
  copy_to_image(execution, *call.pCopyBufferToImageInfo);
}

void copy_from_image2(Execution& execution, args::vkCmdCopyImageToBuffer2& call) {
  copy_from_image(execution, *call.pCopyImageToBufferInfo);
}

void copy_image2(Execution& execution, args::vkCmdCopyImage2& call) {
  copy_image<Stage::kCopy>(execution, *call.pCopyImageInfo);
}

void resolve2(Execution& execution, args::vkCmdResolveImage2& call) {
  copy_image<Stage::kResolve>(execution, *call.pResolveImageInfo);
}

void blit2(Execution& execution, args::vkCmdBlitImage2& call) {
  blit(execution, *call.pBlitImageInfo);
}

// The specification counts these two among the clear commands.
void fill(Execution& execution, args::vkCmdFillBuffer& call) {
  execution.touch_buffer(id_of(call.dstBuffer), Range::of(call.dstOffset, call.size), writing(Stage::kClear));
}

void update(Execution& execution, args::vkCmdUpdateBuffer& call) {
  execution.touch_buffer(id_of(call.dstBuffer), Range::of(call.dstOffset, call.dataSize), writing(Stage::kClear));
}

template <class Args>
void clear_image(Execution& execution, Args& call) {
  for (const VkImageSubresourceRange& range : elements(call.pRanges, call.rangeCount)) {
    execution.touch_image(id_of(call.image), range, {}, call.imageLayout, writing(Stage::kClear));
  }
}

void copy_queries(Execution& execution, args::vkCmdCopyQueryPoolResults& call) {
  if (call.queryCount == 0) return;
  const uint64_t word = call.flags & VK_QUERY_RESULT_64_BIT ? sizeof(uint64_t) : sizeof(uint32_t);
  const uint64_t result = call.flags & VK_QUERY_RESULT_WITH_AVAILABILITY_BIT ? 2 * word : word;
  Touch touch = writing(Stage::kCopy);
  if (call.queryCount > 1 && call.stride > result) touch.certainty = Certainty::kLikely;
  execution.touch_buffer(id_of(call.dstBuffer), Range::of(call.dstOffset, (call.queryCount - 1) * call.stride + result),
                         touch);
}

template <class Args>
void end_query(Execution& execution, Args& call) {
  const state::Object* pool = execution.use(id_of(call.queryPool), VK_OBJECT_TYPE_QUERY_POOL);
  if (!pool) return;

  QueueOrder& order = execution.queue.order;
  StageMask stages = first_scope_of(VK_PIPELINE_STAGE_2_ALL_GRAPHICS_BIT);
  if constexpr (requires { call.stage; }) stages = first_scope_of(call.stage);
  if constexpr (requires { call.pipelineStage; }) stages = first_scope_of(call.pipelineStage);
  tracked<TrackedQueryPool>(*pool).ends[call.query] = {order.lane(), order.now(), stages & kDeviceStages};
  order.advance();
  ++execution.world.revision;
}

}  // namespace

constinit const Effects kTransferEffects =
    Effects::of<copy_buffer<args::vkCmdCopyBuffer>, copy_buffer2, copy_to_image<args::vkCmdCopyBufferToImage>,
                copy_to_image2, copy_from_image<args::vkCmdCopyImageToBuffer>, copy_from_image2,
                copy_image<Stage::kCopy, args::vkCmdCopyImage>, copy_image2,
                copy_image<Stage::kResolve, args::vkCmdResolveImage>, resolve2, blit<args::vkCmdBlitImage>, blit2, fill,
                update, clear_image<args::vkCmdClearColorImage>, clear_image<args::vkCmdClearDepthStencilImage>,
                copy_queries, end_query<args::vkCmdEndQuery>, end_query<args::vkCmdEndQueryIndexedEXT>,
                end_query<args::vkCmdWriteTimestamp>, end_query<args::vkCmdWriteTimestamp2>>();

}  // namespace reprise::analysis
