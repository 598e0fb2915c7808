// What each format can do. Generated code handles any layout of channels, so this follows from rules and not from a
// list.
#include "executor/api/formats.h"

#include <bit>

#include "executor/api/chain.h"
#include "executor/api/device_profile.h"
#include "executor/api/entry.h"
#include "executor/api/properties.h"
#include "executor/capacities.h"
#include "executor/texture/texel_layout.h"

namespace reprise::executor {
namespace {

constexpr VkFormatFeatureFlags2 kReadable = VK_FORMAT_FEATURE_2_SAMPLED_IMAGE_BIT | VK_FORMAT_FEATURE_2_BLIT_SRC_BIT |
                                            VK_FORMAT_FEATURE_2_TRANSFER_SRC_BIT | VK_FORMAT_FEATURE_2_TRANSFER_DST_BIT;
constexpr VkFormatFeatureFlags2 kFilterable =
    VK_FORMAT_FEATURE_2_SAMPLED_IMAGE_FILTER_LINEAR_BIT | VK_FORMAT_FEATURE_2_SAMPLED_IMAGE_FILTER_MINMAX_BIT;
constexpr VkFormatFeatureFlags2 kWithoutFormat =
    VK_FORMAT_FEATURE_2_STORAGE_READ_WITHOUT_FORMAT_BIT | VK_FORMAT_FEATURE_2_STORAGE_WRITE_WITHOUT_FORMAT_BIT;

bool is_scaled(const TexelLayout& layout) {
  return layout.numeric == Numeric::kUscaled || layout.numeric == Numeric::kSscaled;
}

// Texels of 3, 6 and 12 bytes can only be read from buffers.
bool fits_images(const TexelLayout& layout) {
  return std::has_single_bit(static_cast<uint32_t>(layout.bytes)) && !is_scaled(layout);
}

bool is_storable(const TexelLayout& layout) {
  return fits_images(layout) && layout.numeric != Numeric::kSrgb && !layout.has_shared_exponent;
}

bool has_atomics(VkFormat format) {
  return format == VK_FORMAT_R32_UINT || format == VK_FORMAT_R32_SINT || format == VK_FORMAT_R32_SFLOAT;
}

VkFormatFeatureFlags2 color_features(VkFormat format) {
  const TexelLayout* layout = TexelLayout::of(format);
  if (!layout || !fits_images(*layout)) return 0;

  VkFormatFeatureFlags2 features = kReadable;
  if (!layout->is_integer()) features |= kFilterable;
  if (layout->has_shared_exponent) return features;

  features |= VK_FORMAT_FEATURE_2_COLOR_ATTACHMENT_BIT | VK_FORMAT_FEATURE_2_BLIT_DST_BIT;
  if (!layout->is_integer()) features |= VK_FORMAT_FEATURE_2_COLOR_ATTACHMENT_BLEND_BIT;
  if (is_storable(*layout)) features |= VK_FORMAT_FEATURE_2_STORAGE_IMAGE_BIT | kWithoutFormat;
  if (has_atomics(format)) features |= VK_FORMAT_FEATURE_2_STORAGE_IMAGE_ATOMIC_BIT;
  return features;
}

void get_format(VkPhysicalDevice, VkFormat format, VkFormatProperties& properties) {
  const auto older = [](VkFormatFeatureFlags2 features) {
    return static_cast<VkFormatFeatureFlags>(features & INT32_MAX);
  };
  properties = {older(image_features(format, VK_IMAGE_TILING_LINEAR)), older(image_features(format)),
                older(buffer_features(format))};
}

void get_format2(VkPhysicalDevice device, VkFormat format, VkFormatProperties2& properties) {
  get_format(device, format, properties.formatProperties);
  if (auto* wide = find_output<VkFormatProperties3>(properties.pNext)) {
    *wide = {wide->sType, wide->pNext, image_features(format, VK_IMAGE_TILING_LINEAR), image_features(format),
             buffer_features(format)};
  }
}

bool allows(VkFormatFeatureFlags2 features, VkImageUsageFlags usage) {
  constexpr std::pair<VkImageUsageFlags, VkFormatFeatureFlags2> kNeeds[] = {
      {VK_IMAGE_USAGE_STORAGE_BIT, VK_FORMAT_FEATURE_2_STORAGE_IMAGE_BIT},
      {VK_IMAGE_USAGE_COLOR_ATTACHMENT_BIT, VK_FORMAT_FEATURE_2_COLOR_ATTACHMENT_BIT},
      {VK_IMAGE_USAGE_DEPTH_STENCIL_ATTACHMENT_BIT, VK_FORMAT_FEATURE_2_DEPTH_STENCIL_ATTACHMENT_BIT},
      {VK_IMAGE_USAGE_INPUT_ATTACHMENT_BIT,
       VK_FORMAT_FEATURE_2_COLOR_ATTACHMENT_BIT | VK_FORMAT_FEATURE_2_DEPTH_STENCIL_ATTACHMENT_BIT},
  };
  return std::all_of(std::begin(kNeeds), std::end(kNeeds),
                     [&](const auto& need) { return !(usage & need.first) || (features & need.second); });
}

VkResult get_image_format(VkPhysicalDevice, VkFormat format, VkImageType type, VkImageTiling tiling,
                          VkImageUsageFlags usage, VkImageCreateFlags flags, VkImageFormatProperties& properties) {
  constexpr VkImageCreateFlags kLacking =
      VK_IMAGE_CREATE_SPARSE_RESIDENCY_BIT | VK_IMAGE_CREATE_PROTECTED_BIT | VK_IMAGE_CREATE_DISJOINT_BIT;
  const VkFormatFeatureFlags2 features = image_features(format, tiling);
  const bool is_usable = (flags & VK_IMAGE_CREATE_EXTENDED_USAGE_BIT) || allows(features, usage);
  properties = {};
  if (features == 0 || !is_usable || (flags & kLacking)) return VK_ERROR_FORMAT_NOT_SUPPORTED;

  if (type == VK_IMAGE_TYPE_1D && is_block_compressed(format)) return VK_ERROR_FORMAT_NOT_SUPPORTED;

  properties = {{kMaxImageSize, type == VK_IMAGE_TYPE_1D ? 1 : kMaxImageSize, 1},
                kMaxLevels,
                kMaxImageDepth,
                VK_SAMPLE_COUNT_1_BIT,
                kMaxResourceBytes};
  if (type == VK_IMAGE_TYPE_3D) {
    properties.maxExtent = {kMaxImageDepth, kMaxImageDepth, kMaxImageDepth};
    properties.maxMipLevels = std::bit_width(kMaxImageDepth);
    properties.maxArrayLayers = 1;
  }
  const bool is_plain =
      type == VK_IMAGE_TYPE_2D && tiling == VK_IMAGE_TILING_OPTIMAL && !(flags & VK_IMAGE_CREATE_CUBE_COMPATIBLE_BIT);
  if (is_plain && allows(features, VK_IMAGE_USAGE_INPUT_ATTACHMENT_BIT)) properties.sampleCounts = kSampleCounts;
  return VK_SUCCESS;
}

VkExternalMemoryProperties sharing_of(VkExternalMemoryHandleTypeFlags type) {
  if (type == VK_EXTERNAL_MEMORY_HANDLE_TYPE_OPAQUE_FD_BIT)
    return {VK_EXTERNAL_MEMORY_FEATURE_IMPORTABLE_BIT | VK_EXTERNAL_MEMORY_FEATURE_EXPORTABLE_BIT, type, type};

  const bool can_import = type == VK_EXTERNAL_MEMORY_HANDLE_TYPE_HOST_ALLOCATION_BIT_EXT;
  return {can_import ? VkExternalMemoryFeatureFlags{VK_EXTERNAL_MEMORY_FEATURE_IMPORTABLE_BIT} : 0, 0, type};
}

VkResult get_image_format2(VkPhysicalDevice device, const VkPhysicalDeviceImageFormatInfo2& info,
                           VkImageFormatProperties2& properties) {
  const auto* external = find_in_chain<VkPhysicalDeviceExternalImageFormatInfo>(info.pNext);
  if (external && external->handleType != 0) {
    const VkExternalMemoryProperties sharing = sharing_of(external->handleType);
    if (auto* answer = find_output<VkExternalImageFormatProperties>(properties.pNext))
      answer->externalMemoryProperties = sharing;
    properties.imageFormatProperties = {};
    if (sharing.externalMemoryFeatures == 0) return VK_ERROR_FORMAT_NOT_SUPPORTED;
  }
  return get_image_format(device, info.format, info.type, info.tiling, info.usage, info.flags,
                          properties.imageFormatProperties);
}

void get_buffer_sharing(VkPhysicalDevice, const VkPhysicalDeviceExternalBufferInfo& info,
                        VkExternalBufferProperties& properties) {
  properties.externalMemoryProperties = sharing_of(info.handleType);
}

void get_sparse_format(VkPhysicalDevice, VkFormat, VkImageType, VkSampleCountFlagBits, VkImageUsageFlags, VkImageTiling,
                       uint32_t& count, VkSparseImageFormatProperties*) {
  count = 0;
}

void get_sparse_format2(VkPhysicalDevice, const VkPhysicalDeviceSparseImageFormatInfo2*, uint32_t& count,
                        VkSparseImageFormatProperties2*) {
  count = 0;
}

}  // namespace

VkFormatFeatureFlags2 image_features(VkFormat format, VkImageTiling tiling) {
  const VkImageAspectFlags aspects = aspects_of(format);
  if (tiling != VK_IMAGE_TILING_OPTIMAL) {
    return tiling == VK_IMAGE_TILING_LINEAR && aspects == VK_IMAGE_ASPECT_COLOR_BIT ? color_features(format) : 0;
  }
  const bool has_24_bits = format == VK_FORMAT_X8_D24_UNORM_PACK32 || format == VK_FORMAT_D24_UNORM_S8_UINT;
  if (has_24_bits && !DeviceProfile::current().has_24_bit_depth) return 0;
  if (is_block_compressed(format)) return kReadable | kFilterable;
  if (aspects == VK_IMAGE_ASPECT_COLOR_BIT) return color_features(format);

  constexpr VkFormatFeatureFlags2 kOfDepth = kFilterable | VK_FORMAT_FEATURE_2_SAMPLED_IMAGE_DEPTH_COMPARISON_BIT;
  return kReadable | VK_FORMAT_FEATURE_2_DEPTH_STENCIL_ATTACHMENT_BIT | VK_FORMAT_FEATURE_2_BLIT_DST_BIT |
         ((aspects & VK_IMAGE_ASPECT_DEPTH_BIT) ? kOfDepth : 0);
}

VkFormatFeatureFlags2 buffer_features(VkFormat format) {
  const TexelLayout* layout = TexelLayout::of(format);
  if (!layout || aspects_of(format) != VK_IMAGE_ASPECT_COLOR_BIT || layout->numeric == Numeric::kSrgb) return 0;

  VkFormatFeatureFlags2 features = VK_FORMAT_FEATURE_2_VERTEX_BUFFER_BIT;
  if (!is_scaled(*layout)) features |= VK_FORMAT_FEATURE_2_UNIFORM_TEXEL_BUFFER_BIT;
  if (is_storable(*layout)) features |= VK_FORMAT_FEATURE_2_STORAGE_TEXEL_BUFFER_BIT | kWithoutFormat;
  if (has_atomics(format)) features |= VK_FORMAT_FEATURE_2_STORAGE_TEXEL_BUFFER_ATOMIC_BIT;
  return features;
}

const Entries kFormatEntries = {
    REPRISE_ENTRY(vkGetPhysicalDeviceFormatProperties, get_format),
    REPRISE_ENTRY(vkGetPhysicalDeviceFormatProperties2, get_format2),
    REPRISE_ENTRY(vkGetPhysicalDeviceImageFormatProperties, get_image_format),
    REPRISE_ENTRY(vkGetPhysicalDeviceImageFormatProperties2, get_image_format2),
    REPRISE_ENTRY(vkGetPhysicalDeviceExternalBufferProperties, get_buffer_sharing),
    REPRISE_ENTRY(vkGetPhysicalDeviceSparseImageFormatProperties, get_sparse_format),
    REPRISE_ENTRY(vkGetPhysicalDeviceSparseImageFormatProperties2, get_sparse_format2),
};

}  // namespace reprise::executor
