#include "replayer/experiments/contents/copy_out.h"

#include <algorithm>

#include "format/api/catalog.h"
#include "replayer/experiments/contents/bad_request.h"
#include "replayer/experiments/contents/first_sample.h"

namespace reprise::replayer::contents {
namespace {

using format::FormatInfo;
using format::Numeric;

constexpr VkImageSubresourceLayers kOnlyLayer{VK_IMAGE_ASPECT_COLOR_BIT, 0, 0, 1};
// It serves copies, blits, resolves and shaders alike.
constexpr VkImageLayout kLayout = VK_IMAGE_LAYOUT_GENERAL;

enum class Method { kCopy, kDecode, kResolve, kFirstSample };

const state::Image& image_of(const Source& source) {
  return static_cast<const state::Image&>(source.resource);
}

const FormatInfo& format_of(const Source& source) {
  const FormatInfo* info = format::find_format(image_of(source).format);
  if (!info) throw BadRequest("images of format {} cannot be read", format::name_of(image_of(source).format));
  return *info;
}

Method method_for(const Source& source) {
  const FormatInfo& info = format_of(source);
  if (source.image.samples != VK_SAMPLE_COUNT_1_BIT)
    return info.has('D') || info.has('S') ? Method::kFirstSample : Method::kResolve;
  return info.block_extent.width > 1 ? Method::kDecode : Method::kCopy;
}

// One that every device can blit to, and that holds what the blocks decode to.
VkFormat decoded_format(const FormatInfo& info) {
  switch (info.components[0].numeric) {
    case Numeric::kSrgb: return VK_FORMAT_R8G8B8A8_SRGB;
    case Numeric::kUfloat:
    case Numeric::kSfloat: return VK_FORMAT_R16G16B16A16_SFLOAT;
    default: break;
  }
  if (info.has('B')) return VK_FORMAT_R8G8B8A8_UNORM;
  return info.has('G') ? VK_FORMAT_R32G32_SFLOAT : VK_FORMAT_R32_SFLOAT;
}

// As "Copying Data Between Buffers and Images" lays each aspect out.
VkFormat copied_format(const FormatInfo& info, VkImageAspectFlagBits aspect) {
  switch (aspect) {
    case VK_IMAGE_ASPECT_STENCIL_BIT: return VK_FORMAT_S8_UINT;
    case VK_IMAGE_ASPECT_DEPTH_BIT:
      if (info.components[0].bits == 24) return VK_FORMAT_X8_D24_UNORM_PACK32;
      return info.components[0].bits == 16 ? VK_FORMAT_D16_UNORM : VK_FORMAT_D32_SFLOAT;
    case VK_IMAGE_ASPECT_PLANE_0_BIT: return info.planes[0];
    case VK_IMAGE_ASPECT_PLANE_1_BIT: return info.planes[1];
    case VK_IMAGE_ASPECT_PLANE_2_BIT: return info.planes[2];
    default: return info.format;
  }
}

class ImageCopy {
 public:
  ImageCopy(const Source& source, const state::Queue& queue);
  Contents run();

 private:
  bool is_3d() const { return source_.image.type == VK_IMAGE_TYPE_3D; }
  uint32_t at_mip(uint32_t size) const { return std::max(size >> subject_.mip, 1U); }
  VkExtent2D extent() const;
  VkExtent3D extent_3d() const { return {extent().width, extent().height, 1}; }
  VkOffset3D offset() const { return {0, 0, is_3d() ? static_cast<int32_t>(subject_.layer) : 0}; }
  VkImageSubresourceLayers layers() const { return {subject_.aspect, subject_.mip, is_3d() ? 0 : subject_.layer, 1}; }
  VkImageSubresourceRange range(VkImageAspectFlags aspects) const {
    return {aspects, subject_.mip, 1, layers().baseArrayLayer, 1};
  }

  void check_subresource() const;
  void require_feature(VkFormatFeatureFlags feature, const char* action) const;
  void transition();
  void copy(VkImage image, const VkImageSubresourceLayers& from, VkOffset3D corner);
  void decode();
  void resolve();
  void read_first_samples();

  const Source& source_;
  const Subject& subject_;
  const FormatInfo& info_;
  VkImage handle_;
  Scratch scratch_;
  Contents contents_;
};

ImageCopy::ImageCopy(const Source& source, const state::Queue& queue)
    : source_(source),
      subject_(source.subject),
      info_(format_of(source)),
      handle_(source.resource.handle_as<VkImage>()),
      scratch_(queue) {}

VkExtent2D ImageCopy::extent() const {
  VkExtent2D extent{at_mip(image_of(source_).extent.width), at_mip(image_of(source_).extent.height)};
  if (subject_.aspect != VK_IMAGE_ASPECT_PLANE_1_BIT && subject_.aspect != VK_IMAGE_ASPECT_PLANE_2_BIT) return extent;

  const std::string name = format::name_of(info_.format);
  if (name.find("_444_") == std::string::npos) extent.width /= 2;
  if (name.find("_420_") != std::string::npos) extent.height /= 2;
  return extent;
}

void ImageCopy::check_subresource() const {
  const std::vector<VkImageAspectFlagBits> aspects = info_.aspects();
  if (std::ranges::find(aspects, subject_.aspect) == aspects.end())
    throw BadRequest("{} has no such aspect: its format is {}", source_.name, format::name_of(info_.format));
  if (subject_.mip >= std::min(source_.image.mips, 32U))
    throw BadRequest("{} has no mip {}; its last is {}", source_.name, subject_.mip, source_.image.mips - 1);

  const uint32_t count = is_3d() ? at_mip(image_of(source_).extent.depth) : image_of(source_).layers;
  if (subject_.layer >= count) {
    throw BadRequest("{} has no {} {}; its last is {}", source_.name, is_3d() ? "slice" : "layer", subject_.layer,
                     count - 1);
  }
}

void ImageCopy::require_feature(VkFormatFeatureFlags feature, const char* action) const {
  const state::PhysicalDevice& physical = source_.resource.device->physical();
  VkFormatProperties offered{};
  physical.parent->companion_as<LiveInstance>()->table.vkGetPhysicalDeviceFormatProperties(
      physical.handle_as<VkPhysicalDevice>(), info_.format, &offered);
  if (((source_.resource.is_linear ? offered.linearTilingFeatures : offered.optimalTilingFeatures) & feature) == 0)
    throw Error("the driver cannot {} images of format {}", action, format::name_of(info_.format));
}

void ImageCopy::transition() {
  VkImageAspectFlags aspects = subject_.aspect;
  if (info_.has('D') && info_.has('S') && !source_.has_separate_layouts)
    aspects = VK_IMAGE_ASPECT_DEPTH_BIT | VK_IMAGE_ASPECT_STENCIL_BIT;
  if (info_.planes[0] != VK_FORMAT_UNDEFINED && !source_.image.is_disjoint) aspects = VK_IMAGE_ASPECT_COLOR_BIT;

  if (subject_.layout == VK_IMAGE_LAYOUT_UNDEFINED)
    contents_.notes.emplace_back("the layout is UNDEFINED here, so the program cannot rely on these contents");
  const bool is_known = subject_.layout != VK_IMAGE_LAYOUT_MAX_ENUM;
  scratch_.transition(handle_, range(aspects), is_known ? subject_.layout : kLayout, kLayout);
}

void ImageCopy::copy(VkImage image, const VkImageSubresourceLayers& from, VkOffset3D corner) {
  VkBuffer output = scratch_.make_output(format::find_format(contents_.format)->size_of(extent_3d()));
  const VkBufferImageCopy region{.imageSubresource = from, .imageOffset = corner, .imageExtent = extent_3d()};
  scratch_.barrier();
  scratch_.table().vkCmdCopyImageToBuffer(scratch_.commands(), image, kLayout, output, 1, &region);
  contents_.bytes = scratch_.run();
}

void ImageCopy::decode() {
  require_feature(VK_FORMAT_FEATURE_BLIT_SRC_BIT, "decode");
  contents_.format = decoded_format(info_);
  VkImage decoded = scratch_.make_image(contents_.format, extent());

  const auto width = static_cast<int32_t>(extent().width);
  const auto height = static_cast<int32_t>(extent().height);
  const VkImageBlit region{layers(), {offset(), {width, height, offset().z + 1}}, kOnlyLayer, {{}, {width, height, 1}}};
  scratch_.table().vkCmdBlitImage(scratch_.commands(), handle_, kLayout, decoded, kLayout, 1, &region,
                                  VK_FILTER_NEAREST);
  copy(decoded, kOnlyLayer, {});
}

void ImageCopy::resolve() {
  require_feature(VK_FORMAT_FEATURE_COLOR_ATTACHMENT_BIT, "resolve");
  VkImage resolved = scratch_.make_image(info_.format, extent());
  const VkImageResolve region{layers(), {}, kOnlyLayer, {}, extent_3d()};
  scratch_.table().vkCmdResolveImage(scratch_.commands(), handle_, kLayout, resolved, kLayout, 1, &region);
  copy(resolved, kOnlyLayer, {});
  contents_.notes.push_back(fmt::format("resolved from {} samples", static_cast<int>(source_.image.samples)));
}

void ImageCopy::read_first_samples() {
  require_feature(VK_FORMAT_FEATURE_SAMPLED_IMAGE_BIT, "sample");
  const VkImageViewCreateInfo view{
      .sType = VK_STRUCTURE_TYPE_IMAGE_VIEW_CREATE_INFO,
      .image = handle_,
      .viewType = VK_IMAGE_VIEW_TYPE_2D,
      .format = info_.format,
      .subresourceRange = range(subject_.aspect),
  };
  const size_t count = size_t{extent().width} * extent().height;
  copy_first_samples(scratch_, view, extent(), scratch_.make_output(count * sizeof(uint32_t)));
  contents_.bytes = scratch_.run();
  contents_.notes.push_back(fmt::format("sample 0 of {}", static_cast<int>(source_.image.samples)));

  if (subject_.aspect == VK_IMAGE_ASPECT_DEPTH_BIT) {
    contents_.format = VK_FORMAT_D32_SFLOAT;
  } else {
    for (size_t i = 0; i < count; ++i) contents_.bytes[i] = contents_.bytes[i * sizeof(uint32_t)];
    contents_.bytes.resize(count);
  }
}

Contents ImageCopy::run() {
  check_subresource();
  contents_.format = copied_format(info_, subject_.aspect);
  contents_.extent = extent();
  transition();

  switch (method_for(source_)) {
    case Method::kCopy: copy(handle_, layers(), offset()); break;
    case Method::kDecode: decode(); break;
    case Method::kResolve: resolve(); break;
    case Method::kFirstSample: read_first_samples(); break;
  }
  return std::move(contents_);
}

Contents copy_buffer(const Source& source, const state::Queue& queue) {
  const auto& buffer = static_cast<const state::Buffer&>(source.resource);
  const Subject& subject = source.subject;
  if (subject.offset >= buffer.size)
    throw BadRequest("{} has no byte {}; its size is {}", source.name, subject.offset, buffer.size);
  if (subject.size == 0) return {};

  Scratch scratch(queue);
  const VkBufferCopy region{subject.offset, 0, std::min(subject.size, buffer.size - subject.offset)};
  scratch.table().vkCmdCopyBuffer(scratch.commands(), buffer.handle_as<VkBuffer>(), scratch.make_output(region.size), 1,
                                  &region);
  return {.bytes = scratch.run()};
}

}  // namespace

VkQueueFlags queue_flags_for(const Source& source) {
  if (source.resource.type == state::Buffer::kType) return 0;
  switch (method_for(source)) {
    case Method::kCopy: return 0;
    case Method::kFirstSample: return VK_QUEUE_COMPUTE_BIT;
    default: return VK_QUEUE_GRAPHICS_BIT;
  }
}

Contents copy_out(const Source& source, const state::Queue& queue) {
  return source.resource.type == state::Buffer::kType ? copy_buffer(source, queue) : ImageCopy(source, queue).run();
}

}  // namespace reprise::replayer::contents
