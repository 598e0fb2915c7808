// The memory, buffers and images of a Gpu.
#include <algorithm>
#include <numeric>
#include <stdexcept>

#include "tests/executor/harness/gpu.h"

namespace reprise::executor_tests {
namespace {

const TexelFormat& vector_format(const std::string& glsl_prefix) {
  if (glsl_prefix.empty()) return texel_format(VK_FORMAT_R32G32B32A32_SFLOAT);
  return texel_format(glsl_prefix == "u" ? VK_FORMAT_R32G32B32A32_UINT : VK_FORMAT_R32G32B32A32_SINT);
}

VkImageType image_type(VkImageViewType type) {
  if (type == VK_IMAGE_VIEW_TYPE_1D || type == VK_IMAGE_VIEW_TYPE_1D_ARRAY) return VK_IMAGE_TYPE_1D;
  return type == VK_IMAGE_VIEW_TYPE_3D ? VK_IMAGE_TYPE_3D : VK_IMAGE_TYPE_2D;
}

VkImageUsageFlags possible_usage(VkFormatFeatureFlags features, const ImageShape& shape) {
  VkImageUsageFlags usage = VK_IMAGE_USAGE_TRANSFER_SRC_BIT | VK_IMAGE_USAGE_TRANSFER_DST_BIT;
  if (features & VK_FORMAT_FEATURE_SAMPLED_IMAGE_BIT) usage |= VK_IMAGE_USAGE_SAMPLED_BIT;
  if (shape.flags & VK_IMAGE_CREATE_MUTABLE_FORMAT_BIT) features &= ~VK_FORMAT_FEATURE_STORAGE_IMAGE_BIT;
  if (features & VK_FORMAT_FEATURE_STORAGE_IMAGE_BIT && shape.samples == 1) usage |= VK_IMAGE_USAGE_STORAGE_BIT;
  if (features & VK_FORMAT_FEATURE_COLOR_ATTACHMENT_BIT) {
    usage |= VK_IMAGE_USAGE_COLOR_ATTACHMENT_BIT | VK_IMAGE_USAGE_INPUT_ATTACHMENT_BIT;
  }
  if (features & VK_FORMAT_FEATURE_DEPTH_STENCIL_ATTACHMENT_BIT) {
    usage |= VK_IMAGE_USAGE_DEPTH_STENCIL_ATTACHMENT_BIT | VK_IMAGE_USAGE_INPUT_ATTACHMENT_BIT;
  }
  return usage;
}

VkBufferImageCopy whole_plane(const Image& image, Plane plane) {
  return {.imageSubresource = {plane.aspect != 0 ? plane.aspect : image.aspects(), plane.level, 0, image.layers},
          .imageExtent = image.extent(plane.level)};
}

size_t texel_count(const VkBufferImageCopy& region) {
  const VkExtent3D& extent = region.imageExtent;
  return size_t{extent.width} * extent.height * extent.depth * region.imageSubresource.layerCount;
}

}  // namespace

testing::AssertionResult holds(const Buffer& buffer, const std::function<uint32_t(uint32_t index)>& expected_word) {
  const Words words = buffer.read();
  for (uint32_t i = 0; i < words.size(); ++i) {
    const uint32_t expected = expected_word(i);
    if (words[i] != expected)
      return testing::AssertionFailure() << "word " << i << " is " << words[i] << ", not " << expected;
  }
  return testing::AssertionSuccess();
}

std::vector<Vec4> Buffer::vectors(const std::string& glsl_prefix) const {
  const TexelFormat& format = vector_format(glsl_prefix);
  std::vector<Vec4> values(size / format.size);
  for (size_t i = 0; i < values.size(); ++i) values[i] = format.decode(data + i * format.size);
  return values;
}

VkExtent3D ImageShape::extent(uint32_t level) const {
  return {std::max(width >> level, 1U), std::max(height >> level, 1U), std::max(depth >> level, 1U)};
}

VkImageAspectFlags ImageShape::aspects() const {
  if (format < VK_FORMAT_D16_UNORM || format > VK_FORMAT_D32_SFLOAT_S8_UINT) return VK_IMAGE_ASPECT_COLOR_BIT;
  if (format < VK_FORMAT_S8_UINT) return VK_IMAGE_ASPECT_DEPTH_BIT;
  if (format == VK_FORMAT_S8_UINT) return VK_IMAGE_ASPECT_STENCIL_BIT;
  return VK_IMAGE_ASPECT_DEPTH_BIT | VK_IMAGE_ASPECT_STENCIL_BIT;
}

uint32_t Gpu::memory_type(uint32_t allowed_types, VkMemoryPropertyFlags with, VkMemoryPropertyFlags without) const {
  for (uint32_t type = 0; type < memory.memoryTypeCount; ++type) {
    if ((allowed_types >> type & 1) != 0 && (memory.memoryTypes[type].propertyFlags & (with | without)) == with)
      return type;
  }
  throw std::runtime_error("the driver lacks a memory type with the flags " + std::to_string(with) + " and without " +
                           std::to_string(without));
}

VkDeviceMemory Gpu::allocate(VkDeviceSize size, uint32_t type, const void* next) {
  return create(vkAllocateMemory, vkFreeMemory, {VK_STRUCTURE_TYPE_MEMORY_ALLOCATE_INFO, next, size, type});
}

Buffer Gpu::buffer(size_t size, bool exclusive) {
  // The nine uses of Vulkan 1.0 are the lowest bits.
  VkBufferUsageFlags usage = 0x1ff | VK_BUFFER_USAGE_SHADER_DEVICE_ADDRESS_BIT;
  if (has_extension("VK_EXT_conditional_rendering")) usage |= VK_BUFFER_USAGE_CONDITIONAL_RENDERING_BIT_EXT;
  if (has_extension("VK_EXT_transform_feedback"))
    usage |=
        VK_BUFFER_USAGE_TRANSFORM_FEEDBACK_BUFFER_BIT_EXT | VK_BUFFER_USAGE_TRANSFORM_FEEDBACK_COUNTER_BUFFER_BIT_EXT;

  Words sharers(families.size());
  std::iota(sharers.begin(), sharers.end(), 0);
  const VkSharingMode sharing =
      exclusive || sharers.size() == 1 ? VK_SHARING_MODE_EXCLUSIVE : VK_SHARING_MODE_CONCURRENT;
  Buffer made = {.size = size};
  made.handle = create(vkCreateBuffer, vkDestroyBuffer,
                       {VK_STRUCTURE_TYPE_BUFFER_CREATE_INFO, nullptr, 0, size, usage, sharing,
                        static_cast<uint32_t>(sharers.size()), sharers.data()});

  VkMemoryRequirements needs;
  vkGetBufferMemoryRequirements(device, made.handle, &needs);
  const VkMemoryAllocateFlagsInfo flags = {VK_STRUCTURE_TYPE_MEMORY_ALLOCATE_FLAGS_INFO, nullptr,
                                           VK_MEMORY_ALLOCATE_DEVICE_ADDRESS_BIT};
  const uint32_t type =
      memory_type(needs.memoryTypeBits, VK_MEMORY_PROPERTY_HOST_VISIBLE_BIT | VK_MEMORY_PROPERTY_HOST_COHERENT_BIT);
  made.memory = allocate(needs.size, type, &flags);
  check(vkBindBufferMemory(device, made.handle, made.memory, 0));
  check(vkMapMemory(device, made.memory, 0, VK_WHOLE_SIZE, 0, reinterpret_cast<void**>(&made.data)));
  std::memset(made.data, 0, size);
  return made;
}

Buffer Gpu::buffer_of(const std::vector<Vec4>& vectors, const std::string& glsl_prefix) {
  const TexelFormat& format = vector_format(glsl_prefix);
  const Buffer made = buffer(vectors.size() * format.size);
  for (size_t i = 0; i < vectors.size(); ++i) format.encode(vectors[i], made.data + i * format.size);
  return made;
}

VkDeviceAddress Gpu::address(const Buffer& buffer) const {
  const VkBufferDeviceAddressInfo info = {VK_STRUCTURE_TYPE_BUFFER_DEVICE_ADDRESS_INFO, nullptr, buffer.handle};
  return vkGetBufferDeviceAddress(device, &info);
}

VkBufferView Gpu::view(const Buffer& buffer, VkFormat format, VkDeviceSize offset, VkDeviceSize range) {
  // A view needs its format to support every texel use of its buffer, so it gets a buffer of its own.
  const VkFormatFeatureFlags supported = format_properties(format).bufferFeatures;
  VkBufferUsageFlags usage = VK_BUFFER_USAGE_UNIFORM_TEXEL_BUFFER_BIT;
  if (supported & VK_FORMAT_FEATURE_STORAGE_TEXEL_BUFFER_BIT) usage |= VK_BUFFER_USAGE_STORAGE_TEXEL_BUFFER_BIT;
  VkBuffer alias =
      create(vkCreateBuffer, vkDestroyBuffer, {VK_STRUCTURE_TYPE_BUFFER_CREATE_INFO, nullptr, 0, buffer.size, usage});
  check(vkBindBufferMemory(device, alias, buffer.memory, 0));

  return create(vkCreateBufferView, vkDestroyBufferView,
                {VK_STRUCTURE_TYPE_BUFFER_VIEW_CREATE_INFO, nullptr, 0, alias, format, offset, range});
}

Image Gpu::image(const ImageShape& shape, VkDeviceMemory memory) {
  const VkFormatFeatureFlags supported = format_properties(shape.format).optimalTilingFeatures;
  require(supported != 0, "format " + std::to_string(shape.format));
  const bool is_cube = shape.type == VK_IMAGE_VIEW_TYPE_CUBE || shape.type == VK_IMAGE_VIEW_TYPE_CUBE_ARRAY;

  Image made = {shape};
  made.usage = possible_usage(supported, shape);
  made.handle = create(vkCreateImage, vkDestroyImage,
                       {.sType = VK_STRUCTURE_TYPE_IMAGE_CREATE_INFO,
                        .flags = shape.flags | (is_cube ? VK_IMAGE_CREATE_CUBE_COMPATIBLE_BIT : 0),
                        .imageType = image_type(shape.type),
                        .format = shape.format,
                        .extent = shape.extent(),
                        .mipLevels = shape.levels,
                        .arrayLayers = shape.layers,
                        .samples = shape.samples,
                        .usage = made.usage});

  VkMemoryRequirements needs;
  vkGetImageMemoryRequirements(device, made.handle, &needs);
  const uint32_t type = memory_type(needs.memoryTypeBits, VK_MEMORY_PROPERTY_DEVICE_LOCAL_BIT);
  made.memory = memory ? memory : allocate(needs.size, type);
  check(vkBindImageMemory(device, made.handle, made.memory, 0));
  made.view = view(made, {});

  run([&](VkCommandBuffer commands) {
    change_layout(commands, made.handle, shape.aspects(), VK_IMAGE_LAYOUT_UNDEFINED, VK_IMAGE_LAYOUT_GENERAL);
  });
  return made;
}

Image Gpu::image(const ImageShape& shape, const Pattern& pattern) {
  const Image made = image(shape);
  paint(made, pattern);
  return made;
}

VkImageView Gpu::view(const Image& image, const ViewOptions& options) {
  return create(vkCreateImageView, vkDestroyImageView,
                {.sType = VK_STRUCTURE_TYPE_IMAGE_VIEW_CREATE_INFO,
                 .image = image.handle,
                 .viewType = options.type != VK_IMAGE_VIEW_TYPE_MAX_ENUM ? options.type : image.type,
                 .format = options.format != VK_FORMAT_UNDEFINED ? options.format : image.format,
                 .components = options.components,
                 .subresourceRange = {options.aspect != 0 ? options.aspect : image.aspects(), options.first_level,
                                      options.levels, options.first_layer, options.layers}});
}

VkSampler Gpu::sampler(VkSamplerCreateInfo info) {
  info.sType = VK_STRUCTURE_TYPE_SAMPLER_CREATE_INFO;
  return create(vkCreateSampler, vkDestroySampler, info);
}

void Gpu::upload(const Image& image, const Bytes& bytes, Plane plane) {
  const Buffer staging = buffer_of(bytes);
  const VkBufferImageCopy region = whole_plane(image, plane);
  run([&](VkCommandBuffer commands) {
    vkCmdCopyBufferToImage(commands, staging.handle, image.handle, VK_IMAGE_LAYOUT_GENERAL, 1, &region);
  });
}

void Gpu::paint(const Image& image, const Pattern& pattern, Plane plane) {
  const VkBufferImageCopy region = whole_plane(image, plane);
  const TexelFormat& format = texel_format(image.format, region.imageSubresource.aspectMask);
  const size_t width = region.imageExtent.width;

  Bytes bytes(texel_count(region) * format.size);
  for (size_t i = 0; i < texel_count(region); ++i)
    format.encode(pattern(i % width, i / width), &bytes[i * format.size]);
  upload(image, bytes, plane);
}

Bytes Gpu::download(const Image& image, size_t size, Plane plane) {
  const Buffer staging = buffer(size);
  const VkBufferImageCopy region = whole_plane(image, plane);
  run([&](VkCommandBuffer commands) {
    vkCmdCopyImageToBuffer(commands, image.handle, VK_IMAGE_LAYOUT_GENERAL, staging.handle, 1, &region);
  });
  return staging.read<std::byte>();
}

Picture Gpu::read(const Image& image, Plane plane) {
  const VkBufferImageCopy region = whole_plane(image, plane);
  const TexelFormat& format = texel_format(image.format, region.imageSubresource.aspectMask);
  const Bytes bytes = download(image, texel_count(region) * format.size, plane);

  Picture picture = {static_cast<int>(region.imageExtent.width), std::vector<Vec4>(texel_count(region))};
  for (size_t i = 0; i < picture.values.size(); ++i) picture.values[i] = format.decode(&bytes[i * format.size]);
  return picture;
}

VkClearColorValue clear_value(const Vec4& color, VkFormat format) {
  VkClearColorValue value;
  vector_format(texel_format(format).glsl_prefix()).encode(color, reinterpret_cast<std::byte*>(&value));
  return value;
}

}  // namespace reprise::executor_tests
