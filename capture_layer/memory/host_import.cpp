#include "capture_layer/memory/host_import.h"

#include "capture_layer/memory/write_protection.h"
#include "format/api/chain.h"

namespace reprise::layer {
namespace {

constexpr auto kHandleType = VK_EXTERNAL_MEMORY_HANDLE_TYPE_HOST_ALLOCATION_BIT_EXT;

bool is_importable(const VkExternalMemoryProperties& properties) {
  constexpr VkExternalMemoryFeatureFlags kImportable = VK_EXTERNAL_MEMORY_FEATURE_IMPORTABLE_BIT;
  return (properties.externalMemoryFeatures & (kImportable | VK_EXTERNAL_MEMORY_FEATURE_DEDICATED_ONLY_BIT)) ==
         kImportable;
}

VkImageCreateInfo typical_image(VkImageTiling tiling, VkImageUsageFlags usage) {
  return {
      .sType = VK_STRUCTURE_TYPE_IMAGE_CREATE_INFO,
      .imageType = VK_IMAGE_TYPE_2D,
      .format = VK_FORMAT_R8G8B8A8_UNORM,
      .extent = {16, 16, 1},
      .mipLevels = 1,
      .arrayLayers = 1,
      .samples = VK_SAMPLE_COUNT_1_BIT,
      .tiling = tiling,
      .usage = usage,
  };
}

// A resource that the program has made external itself is meant for memory that it shares, which is never imported.
template <class External, class Info, class CanImport>
bool add_handle_type(Info& info, format::Arena& arena, CanImport can_import) {
  if (const auto* own = format::find_in_chain<External>(info.pNext)) return own->handleTypes != 0;
  if (!can_import()) return false;

  External& external = arena.make<External>(1).front();
  external.handleTypes = kHandleType;
  format::add_to_chain(info, external);
  return true;
}

}  // namespace

uint32_t HostImport::candidates(const VkPhysicalDeviceMemoryProperties& memory) {
  constexpr VkMemoryPropertyFlags kForReadbacks =
      VK_MEMORY_PROPERTY_HOST_VISIBLE_BIT | VK_MEMORY_PROPERTY_HOST_COHERENT_BIT | VK_MEMORY_PROPERTY_HOST_CACHED_BIT;
  uint32_t types = 0;
  for (uint32_t type = 0; type < memory.memoryTypeCount; ++type)
    types |= memory.memoryTypes[type].propertyFlags == kForReadbacks ? 1U << type : 0;
  return types;
}

HostImport::HostImport(const Driver& driver, uint32_t candidates) : driver_(driver), types_(candidates) {
  VkPhysicalDeviceExternalMemoryHostPropertiesEXT host{
      VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_EXTERNAL_MEMORY_HOST_PROPERTIES_EXT};
  VkPhysicalDeviceProperties2 properties{VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_PROPERTIES_2, &host};
  driver.instance_table->vkGetPhysicalDeviceProperties2(driver.physical_device, &properties);
  if (std::max<uint64_t>(host.minImportedHostPointerAlignment, properties.properties.limits.minMemoryMapAlignment) >
      kPageSize)
    types_ = 0;

  // An external image may lose its compression, so optimal ones are left as they are.
  types_ &= ~needs_of(typical_image(VK_IMAGE_TILING_OPTIMAL, VK_IMAGE_USAGE_SAMPLED_BIT)).memoryTypeBits;
  types_ &= harmless_types(typical_image(VK_IMAGE_TILING_LINEAR, VK_IMAGE_USAGE_TRANSFER_DST_BIT));

  constexpr VkBufferUsageFlags kCoreUsages = (VK_BUFFER_USAGE_INDIRECT_BUFFER_BIT << 1) - 1;
  for (const VkBufferUsageFlags usage : {VkBufferUsageFlags{VK_BUFFER_USAGE_TRANSFER_DST_BIT}, kCoreUsages})
    types_ &=
        harmless_types(VkBufferCreateInfo{.sType = VK_STRUCTURE_TYPE_BUFFER_CREATE_INFO, .size = 256, .usage = usage});
}

// Those that can be imported without the program seeing a change in this resource's requirements.
template <class Info>
uint32_t HostImport::harmless_types(const Info& plain) const {
  if (types_ == 0) return 0;

  format::Arena arena;
  Info external = plain;
  const VkMemoryRequirements usual = needs_of(plain);
  if (make_external(external, arena) != 0) return ~usual.memoryTypeBits;

  const VkMemoryRequirements changed = needs_of(external);
  const bool is_same = changed.size == usual.size && changed.alignment == usual.alignment &&
                       changed.memoryTypeBits == usual.memoryTypeBits;
  return is_same ? UINT32_MAX : 0;
}

VkMemoryRequirements HostImport::needs_of(const VkBufferCreateInfo& info) const {
  VkMemoryRequirements needs{};
  VkBuffer buffer = VK_NULL_HANDLE;
  if (driver_.table->vkCreateBuffer(driver_.device, &info, nullptr, &buffer) != VK_SUCCESS) return needs;
  driver_.table->vkGetBufferMemoryRequirements(driver_.device, buffer, &needs);
  driver_.table->vkDestroyBuffer(driver_.device, buffer, nullptr);
  return needs;
}

VkMemoryRequirements HostImport::needs_of(const VkImageCreateInfo& info) const {
  VkMemoryRequirements needs{};
  VkImage image = VK_NULL_HANDLE;
  if (driver_.table->vkCreateImage(driver_.device, &info, nullptr, &image) != VK_SUCCESS) return needs;
  driver_.table->vkGetImageMemoryRequirements(driver_.device, image, &needs);
  driver_.table->vkDestroyImage(driver_.device, image, nullptr);
  return needs;
}

bool HostImport::can_import(const VkBufferCreateInfo& info) const {
  const VkPhysicalDeviceExternalBufferInfo query{VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_EXTERNAL_BUFFER_INFO, nullptr,
                                                 info.flags, info.usage, kHandleType};
  VkExternalBufferProperties answer{VK_STRUCTURE_TYPE_EXTERNAL_BUFFER_PROPERTIES};
  driver_.instance_table->vkGetPhysicalDeviceExternalBufferProperties(driver_.physical_device, &query, &answer);
  return is_importable(answer.externalMemoryProperties);
}

bool HostImport::can_import(const VkImageCreateInfo& info) const {
  // VUID-VkImageCreateInfo-pNext-01443: an external image cannot be preinitialized.
  if (info.tiling != VK_IMAGE_TILING_LINEAR || info.initialLayout != VK_IMAGE_LAYOUT_UNDEFINED) return false;

  const VkPhysicalDeviceExternalImageFormatInfo external{VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_EXTERNAL_IMAGE_FORMAT_INFO,
                                                         nullptr, kHandleType};
  const VkPhysicalDeviceImageFormatInfo2 query{VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_IMAGE_FORMAT_INFO_2,
                                               &external,
                                               info.format,
                                               info.imageType,
                                               info.tiling,
                                               info.usage,
                                               info.flags};
  VkExternalImageFormatProperties properties{VK_STRUCTURE_TYPE_EXTERNAL_IMAGE_FORMAT_PROPERTIES};
  VkImageFormatProperties2 answer{VK_STRUCTURE_TYPE_IMAGE_FORMAT_PROPERTIES_2, &properties};
  const VkResult result =
      driver_.instance_table->vkGetPhysicalDeviceImageFormatProperties2(driver_.physical_device, &query, &answer);
  return result == VK_SUCCESS && is_importable(properties.externalMemoryProperties);
}

uint32_t HostImport::make_external(VkBufferCreateInfo& info, format::Arena& arena) const {
  const auto can = [&] { return can_import(info); };
  return types_ == 0 || add_handle_type<VkExternalMemoryBufferCreateInfo>(info, arena, can) ? 0 : types_;
}

uint32_t HostImport::make_external(VkImageCreateInfo& info, format::Arena& arena) const {
  const auto can = [&] { return can_import(info); };
  return types_ == 0 || add_handle_type<VkExternalMemoryImageCreateInfo>(info, arena, can) ? 0 : types_;
}

VkDeviceMemory HostImport::allocate(VkMemoryAllocateInfo info, std::span<std::byte> pages,
                                    const VkAllocationCallbacks* callbacks) const {
  VkMemoryHostPointerPropertiesEXT allowed{VK_STRUCTURE_TYPE_MEMORY_HOST_POINTER_PROPERTIES_EXT};
  const VkResult asked =
      driver_.table->vkGetMemoryHostPointerPropertiesEXT(driver_.device, kHandleType, pages.data(), &allowed);
  if (asked != VK_SUCCESS || (allowed.memoryTypeBits >> info.memoryTypeIndex & 1) == 0) return VK_NULL_HANDLE;

  VkImportMemoryHostPointerInfoEXT import{.handleType = kHandleType, .pHostPointer = pages.data()};
  format::add_to_chain(info, import);
  info.allocationSize = pages.size();
  VkDeviceMemory memory = VK_NULL_HANDLE;
  return driver_.table->vkAllocateMemory(driver_.device, &info, callbacks, &memory) == VK_SUCCESS ? memory
                                                                                                  : VK_NULL_HANDLE;
}

}  // namespace reprise::layer
