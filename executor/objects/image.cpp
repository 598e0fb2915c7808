#include "executor/objects/image.h"

#include "executor/api/chain.h"
#include "executor/api/device.h"
#include "executor/api/formats.h"
#include "executor/api/properties.h"
#include "executor/texture/block_compression.h"
#include "executor/texture/texel_layout.h"
#include "executor/wsi/swapchain.h"
#include "format/api/tables.h"

namespace reprise::executor {
namespace {

// The other format that a view may have, where the same blocks then decode to other bits.
VkFormat twin_of(VkFormat format) {
  if (format < VK_FORMAT_BC4_UNORM_BLOCK || format > VK_FORMAT_BC6H_SFLOAT_BLOCK) return VK_FORMAT_UNDEFINED;
  return static_cast<VkFormat>(VK_FORMAT_BC4_UNORM_BLOCK + ((format - VK_FORMAT_BC4_UNORM_BLOCK) ^ 1));
}

void check_shape(const VkImageCreateInfo& info) {
  if (info.flags & VK_IMAGE_CREATE_SPARSE_RESIDENCY_BIT)
    throw Error("partly resident images are not supported; use another driver");
  if (image_features(info.format) == 0)
    throw Error("an image cannot have {}; use another driver", format::name_of(info.format));
  if (!std::has_single_bit<uint32_t>(info.samples) || !(info.samples & kSampleCounts)) {
    throw Error("an image has {} samples, but only 1 and 4 are supported; use another driver",
                static_cast<uint32_t>(info.samples));
  }

  const auto is_within = [](uint64_t count, uint32_t most) { return count >= 1 && count <= most; };
  const auto [width, height, depth] = info.extent;
  if (!is_within(width, kMaxImageSize) || !is_within(height, kMaxImageSize) ||
      !is_within(uint64_t{depth} * info.arrayLayers, kMaxImageDepth) || !is_within(info.mipLevels, kMaxLevels)) {
    throw invalid("an image of {}x{}x{} with {} layers and {} levels is outside the limits", width, height, depth,
                  info.arrayLayers, info.mipLevels);
  }
}

void get_image_requirements2(VkDevice, const VkImageMemoryRequirementsInfo2& info,
                             VkMemoryRequirements2& requirements) {
  state_requirements(get(info.image).size, get(info.image).needs, requirements);
}

void get_image_requirements(VkDevice device, VkImage image, VkMemoryRequirements& requirements) {
  VkMemoryRequirements2 newer{};
  get_image_requirements2(device, {.image = image}, newer);
  requirements = newer.memoryRequirements;
}

void predict_image_requirements(VkDevice, const VkDeviceImageMemoryRequirements& info,
                                VkMemoryRequirements2& requirements) {
  const Image image(*info.pCreateInfo);
  state_requirements(image.size, image.needs, requirements);
}

template <class Subject, class Requirements>
void get_sparse_requirements(VkDevice, Subject, uint32_t& count, Requirements*) {
  count = 0;
}

void bind_image(VkDevice, Image& image, Ref<DeviceMemory> memory, VkDeviceSize offset) {
  image.bind(std::move(memory), offset);
}

void bind_image2(VkDevice, uint32_t count, const VkBindImageMemoryInfo* infos) {
  for (const VkBindImageMemoryInfo& info : elements(infos, count)) {
    if (const auto* presented = find_in_chain<VkBindImageMemorySwapchainInfoKHR>(info.pNext)) {
      get(info.image).bind(memory_of(presented->swapchain, presented->imageIndex), 0);
    } else {
      get(info.image).bind(share(info.memory), info.memoryOffset);
    }
  }
}

void get_layout(VkDevice, const Image& image, const VkImageSubresource& subresource, VkSubresourceLayout& layout) {
  image.resolved({subresource.aspectMask, subresource.mipLevel, 1, subresource.arrayLayer, 1});
  const auto& [offset, shape] = image.stored(subresource.aspectMask).levels[subresource.mipLevel];
  const VkDeviceSize pitch = shape.slice_pitch;
  layout = {offset + subresource.arrayLayer * pitch, pitch * shape.extent.depth / image.layer_count, shape.row_pitch,
            pitch, pitch};
}

}  // namespace

Image::Image(const VkImageCreateInfo& info)
    : flags(info.flags),
      type(info.imageType),
      format(info.format),
      level_count(info.mipLevels),
      layer_count(info.arrayLayers) {
  check_shape(info);
  needs = info.tiling == VK_IMAGE_TILING_LINEAR ? DeviceProfile::current().linear_images
                                                : DeviceProfile::current().optimal_images;
  add_plane(info, plane_format(format, VK_IMAGE_ASPECT_DEPTH_BIT));
  if (std::popcount(aspects_of(format)) == 2) add_plane(info, VK_FORMAT_S8_UINT);
  if (is_block_compressed(format)) add_plane(info, decoded_format(format), format);
  if (twin_of(format) && (flags & VK_IMAGE_CREATE_MUTABLE_FORMAT_BIT))
    add_plane(info, decoded_format(twin_of(format)), twin_of(format));
  // The last line says which levels are decoded.
  if (!decoded().empty()) size += kCacheLine;
  if (size > kMaxResourceBytes) throw Failure{VK_ERROR_OUT_OF_DEVICE_MEMORY};

  if (flags & VK_IMAGE_CREATE_SPARSE_BINDING_BIT) {
    needs = sparse_needs(needs);
    bind(std::make_shared<DeviceMemory>(size), 0);
  }
}

// A level has room for whole blocks of 4x4 texels, since drawing and decoding go by those.
void Image::add_plane(const VkImageCreateInfo& info, VkFormat plane_format, VkFormat decoded_from) {
  const uint32_t block = is_block_compressed(plane_format) ? 4 : 1;
  const uint32_t texel_bytes =
      block == 4 ? format::find_format(plane_format)->block_size : TexelLayout::of(plane_format)->bytes;

  Plane& plane = planes_.emplace_back(Plane{decoded_from});
  for (uint32_t level = 0; level < level_count; ++level) {
    const auto shrunk = [&](uint32_t count) { return std::max(count >> level, 1u); };
    const VkExtent3D extent = {divide_up(shrunk(info.extent.width), block),
                               divide_up(shrunk(info.extent.height), block), shrunk(info.extent.depth) * layer_count};
    uint32_t row_pitch = align_up(extent.width, 4) * texel_bytes;
    if (row_pitch > kCacheLine) row_pitch = align_up(row_pitch, kCacheLine);
    // Otherwise the rows of a tile would compete for a few sets of the cache.
    if (row_pitch % 512 == 0) row_pitch += kCacheLine;
    if (const uint32_t demanded = DeviceProfile::current().linear_row_alignment;
        demanded != 0 && info.tiling == VK_IMAGE_TILING_LINEAR)
      row_pitch = align_up(align_up(extent.width, 4) * texel_bytes, demanded);

    const uint64_t sample_pitch = uint64_t{row_pitch} * align_up(extent.height, 4);
    const uint64_t slice_pitch = sample_pitch * info.samples;
    plane.levels.push_back({size,
                            {nullptr, plane_format, texel_bytes, extent, static_cast<uint32_t>(info.samples), row_pitch,
                             static_cast<uint32_t>(slice_pitch), static_cast<uint32_t>(sample_pitch)}});
    size = align_up(size + slice_pitch * extent.depth, kCacheLine);
  }
}

void Image::bind(Ref<DeviceMemory> memory, VkDeviceSize offset) {
  if (memory_) throw invalid("the image is bound already");
  memory->check_binding(offset, needs);
  data_ = memory->range(offset, size).data();
  memory_ = std::move(memory);
  if (!decoded().empty()) add_decoders();
}

void Image::add_decoders() {
  memory_->expect_scattered_use({data_, size});
  auto* word = reinterpret_cast<uint32_t*>(data_ + size - kCacheLine);
  for (Plane& plane : std::span(planes_).subspan(1)) {
    std::vector<LazyDecoder::Level> levels;
    for (uint32_t i = 0; i < level_count; ++i) levels.push_back({level(planes_.front(), i), level(plane, i)});
    plane.decoder = std::make_unique<LazyDecoder>(plane.decoded_from, std::move(levels), *word++);
  }
}

const Image::Plane& Image::stored(VkImageAspectFlags aspect) const {
  return aspect == VK_IMAGE_ASPECT_STENCIL_BIT && decoded().empty() ? planes_.back() : planes_.front();
}

const Image::Plane& Image::viewed(VkImageAspectFlags aspect, VkFormat view_format) const {
  if (decoded().empty() || !is_block_compressed(view_format)) return stored(aspect);
  return planes_.back().decoded_from == view_format ? planes_.back() : planes_[1];
}

Surface Image::level(const Plane& plane, uint32_t index) const {
  if (!data_) throw invalid("an image is used before it is bound to memory");
  if (index >= level_count) throw invalid("an image with {} levels has no level {}", level_count, index);

  Surface surface = plane.levels[index].shape;
  surface.base = data_ + plane.levels[index].offset;
  return surface;
}

Surface Image::layers(const Plane& plane, const VkImageSubresourceLayers& subresource) const {
  const Surface whole = level(plane, subresource.mipLevel);
  if (type == VK_IMAGE_TYPE_3D) return whole;

  const VkImageSubresourceRange range =
      resolved({0, subresource.mipLevel, 1, subresource.baseArrayLayer, subresource.layerCount});
  return whole.slices(range.baseArrayLayer, range.layerCount);
}

VkImageSubresourceRange Image::resolved(VkImageSubresourceRange range) const {
  const auto resolve = [](const char* what, uint32_t first, uint32_t& count, uint32_t total) {
    if (count == VK_REMAINING_MIP_LEVELS && first < total) count = total - first;
    if (count == 0 || uint64_t{first} + count > total)
      throw invalid("{} {} from {} are outside an image that has {}", count, what, first, total);
  };
  resolve("levels", range.baseMipLevel, range.levelCount, level_count);
  resolve("layers", range.baseArrayLayer, range.layerCount, layer_count);
  return range;
}

const Entries kImageEntries = {
    REPRISE_LIFETIME_ENTRIES(Image),
    REPRISE_ENTRY(vkGetImageMemoryRequirements, get_image_requirements),
    REPRISE_ENTRY(vkGetImageMemoryRequirements2, get_image_requirements2),
    REPRISE_ENTRY(vkGetDeviceImageMemoryRequirements, predict_image_requirements),
    REPRISE_ENTRY(vkGetImageSparseMemoryRequirements,
                  get_sparse_requirements<VkImage, VkSparseImageMemoryRequirements>),
    REPRISE_ENTRY(vkGetImageSparseMemoryRequirements2,
                  get_sparse_requirements<const void*, VkSparseImageMemoryRequirements2>),
    REPRISE_ENTRY(vkGetDeviceImageSparseMemoryRequirements,
                  get_sparse_requirements<const void*, VkSparseImageMemoryRequirements2>),
    REPRISE_ENTRY(vkBindImageMemory, bind_image),
    REPRISE_ENTRY(vkBindImageMemory2, bind_image2),
    REPRISE_ENTRY(vkGetImageSubresourceLayout, get_layout),
};

}  // namespace reprise::executor
