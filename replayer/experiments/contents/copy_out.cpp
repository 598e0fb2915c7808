#include "replayer/experiments/contents/copy_out.h"

#include <algorithm>

#include "format/api/catalog.h"
#include "replayer/experiments/contents/bad_request.h"
#include "replayer/live.h"
#include "snapshot/samples.h"
#include "state/texels.h"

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
  const FormatInfo* info =
      format::find_format(LiveDevice::of(source.resource).depth_formats.stand_in(image_of(source).format));
  if (!info) throw BadRequest("images of format {} cannot be read", format::name_of(image_of(source).format));
  return *info;
}

Method method_for(const Source& source) {
  const FormatInfo& info = format_of(source);
  if (image_of(source).samples != VK_SAMPLE_COUNT_1_BIT)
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

class ImageCopy {
 public:
  ImageCopy(const Source& source, const state::Queue& queue);
  Contents run();

 private:
  bool is_3d() const { return image_of(source_).dimensions == VK_IMAGE_TYPE_3D; }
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
  state::Scratch scratch_;
  Contents contents_;
};

ImageCopy::ImageCopy(const Source& source, const state::Queue& queue)
    : source_(source),
      subject_(source.subject),
      info_(format_of(source)),
      handle_(source.resource.handle_as<VkImage>()),
      scratch_(LiveDevice::of(queue).access(), queue) {}

VkExtent2D ImageCopy::extent() const {
  const VkExtent3D whole = state::extent_of(image_of(source_), subject_.aspect, subject_.mip);
  return {whole.width, whole.height};
}

void ImageCopy::check_subresource() const {
  const std::vector<VkImageAspectFlagBits> aspects = info_.aspects();
  if (std::ranges::find(aspects, subject_.aspect) == aspects.end())
    throw BadRequest("{} has no such aspect: its format is {}", source_.name, format::name_of(info_.format));
  if (subject_.mip >= std::min(image_of(source_).mips, 32U))
    throw BadRequest("{} has no mip {}; its last is {}", source_.name, subject_.mip, image_of(source_).mips - 1);

  const uint32_t count = is_3d() ? at_mip(image_of(source_).extent.depth) : image_of(source_).layers;
  if (subject_.layer >= count) {
    throw BadRequest("{} has no {} {}; its last is {}", source_.name, is_3d() ? "slice" : "layer", subject_.layer,
                     count - 1);
  }
}

void ImageCopy::require_feature(VkFormatFeatureFlags feature, const char* action) const {
  const state::PhysicalDevice& physical = source_.resource.device->physical();
  VkFormatProperties offered{};
  physical.parent->private_data_as<LiveInstance>()->table.vkGetPhysicalDeviceFormatProperties(
      physical.handle_as<VkPhysicalDevice>(), info_.format, &offered);
  if (((source_.resource.is_linear ? offered.linearTilingFeatures : offered.optimalTilingFeatures) & feature) == 0)
    throw Error("the driver cannot {} images of format {}", action, format::name_of(info_.format));
}

void ImageCopy::transition() {
  VkImageAspectFlags aspects = subject_.aspect;
  if (info_.has('D') && info_.has('S') && !source_.has_separate_layouts)
    aspects = VK_IMAGE_ASPECT_DEPTH_BIT | VK_IMAGE_ASPECT_STENCIL_BIT;
  if (info_.planes[0] != VK_FORMAT_UNDEFINED && !(image_of(source_).flags & VK_IMAGE_CREATE_DISJOINT_BIT))
    aspects = VK_IMAGE_ASPECT_COLOR_BIT;

  if (subject_.layout == VK_IMAGE_LAYOUT_UNDEFINED)
    contents_.notes.emplace_back("the layout is UNDEFINED here, so the program cannot rely on these contents");
  const bool is_known = subject_.layout != VK_IMAGE_LAYOUT_MAX_ENUM;
  scratch_.transition(handle_, range(aspects), is_known ? subject_.layout : kLayout, kLayout);
}

void ImageCopy::copy(VkImage image, const VkImageSubresourceLayers& from, VkOffset3D corner) {
  const state::Scratch::Staging output =
      scratch_.make_staging(format::find_format(contents_.format)->size_of(extent_3d()));
  const VkBufferImageCopy region{.imageSubresource = from, .imageOffset = corner, .imageExtent = extent_3d()};
  scratch_.barrier();
  scratch_.table().vkCmdCopyImageToBuffer(scratch_.commands(), image, kLayout, output.buffer, 1, &region);
  scratch_.run();
  contents_.bytes.assign(output.bytes.begin(), output.bytes.end());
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
  contents_.notes.push_back(fmt::format("resolved from {} samples", static_cast<int>(image_of(source_).samples)));
}

void ImageCopy::read_first_samples() {
  require_feature(VK_FORMAT_FEATURE_SAMPLED_IMAGE_BIT, "sample");
  const VkSampleCountFlagBits samples = image_of(source_).samples;
  const size_t count = size_t{extent().width} * extent().height;
  const state::Scratch::Staging output =
      scratch_.make_staging(count * snapshot::SampleMover::texel_size(info_.format, samples));
  snapshot::SampleMover(scratch_, output.buffer)
      .read({handle_, info_.format, samples, {subject_.aspect, 0, subject_.layer}, {{}, extent()}}, 0);
  scratch_.run();
  contents_.bytes.assign(output.bytes.begin(), output.bytes.begin() + count * sizeof(uint32_t));
  contents_.notes.push_back(fmt::format("sample 0 of {}", static_cast<int>(image_of(source_).samples)));

  if (subject_.aspect == VK_IMAGE_ASPECT_DEPTH_BIT) {
    contents_.format = VK_FORMAT_D32_SFLOAT;
  } else {
    for (size_t i = 0; i < count; ++i) contents_.bytes[i] = contents_.bytes[i * sizeof(uint32_t)];
    contents_.bytes.resize(count);
  }
}

Contents ImageCopy::run() {
  check_subresource();
  contents_.format = state::copied_format(info_.format, subject_.aspect)->format;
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

  state::Scratch scratch(LiveDevice::of(queue).access(), queue);
  const VkBufferCopy region{subject.offset, 0, std::min(subject.size, buffer.size - subject.offset)};
  const state::Scratch::Staging output = scratch.make_staging(region.size);
  scratch.table().vkCmdCopyBuffer(scratch.commands(), buffer.handle_as<VkBuffer>(), output.buffer, 1, &region);
  scratch.run();
  return {.bytes = {output.bytes.begin(), output.bytes.end()}};
}

}  // namespace

VkQueueFlags queue_flags_for(const Source& source) {
  if (source.resource.type == state::Buffer::kType) return 0;
  switch (method_for(source)) {
    case Method::kCopy: return 0;
    case Method::kFirstSample: return VK_QUEUE_GRAPHICS_BIT | VK_QUEUE_COMPUTE_BIT;
    default: return VK_QUEUE_GRAPHICS_BIT;
  }
}

Contents copy_out(const Source& source, const state::Queue& queue) {
  return source.resource.type == state::Buffer::kType ? copy_buffer(source, queue) : ImageCopy(source, queue).run();
}

}  // namespace reprise::replayer::contents
