// Buffers and images. Their records gain what a replay on another device needs to place them.
#include "state/resources.h"
#include "capture_layer/call.h"
#include "capture_layer/hooks/create_infos.h"
#include "format/api/catalog.h"

namespace reprise::layer {
namespace {

namespace args = format::args;

void create_buffer(Call& call, args::vkCreateBuffer& args) {
  const DeviceLink& link = call.device();
  format::Arena arena;
  const auto [info, barred_types] = request_for(link, *args.pCreateInfo, arena);
  const bool has_address = link.replays_addresses && (info.flags & VK_BUFFER_CREATE_DEVICE_ADDRESS_CAPTURE_REPLAY_BIT);

  args.result = link.next.vkCreateBuffer(args.device, &info, args.pAllocator, args.pBuffer);
  if (args.result == VK_SUCCESS) {
    link.next.vkGetBufferMemoryRequirements(args.device, *args.pBuffer, &args.memoryRequirements);
    args.memoryRequirements.memoryTypeBits &= ~barred_types;
    const VkBufferDeviceAddressInfo query{VK_STRUCTURE_TYPE_BUFFER_DEVICE_ADDRESS_INFO, nullptr, *args.pBuffer};
    if (has_address) args.opaqueCaptureAddress = link.next.vkGetBufferOpaqueCaptureAddress(args.device, &query);
  }
  call.record();
}

std::vector<VkImageAspectFlagBits> aspects_of(const VkImageCreateInfo& info) {
  const format::FormatInfo* texels = format::find_format(info.format);
  return texels ? texels->aspects() : std::vector<VkImageAspectFlagBits>();
}

// Of a disjoint image, those of its largest plane.
VkMemoryRequirements requirements_of(const DeviceLink& link, VkImage image, const VkImageCreateInfo& info) {
  VkMemoryRequirements largest{};
  if ((info.flags & VK_IMAGE_CREATE_DISJOINT_BIT) == 0) {
    link.next.vkGetImageMemoryRequirements(link.device, image, &largest);
    return largest;
  }

  const bool has_modifier = info.tiling == VK_IMAGE_TILING_DRM_FORMAT_MODIFIER_EXT;
  for (const VkImageAspectFlagBits aspect : aspects_of(info)) {
    const VkImagePlaneMemoryRequirementsInfo plane{VK_STRUCTURE_TYPE_IMAGE_PLANE_MEMORY_REQUIREMENTS_INFO, nullptr,
                                                   has_modifier ? VK_IMAGE_ASPECT_MEMORY_PLANE_0_BIT_EXT : aspect};
    const VkImageMemoryRequirementsInfo2 query{VK_STRUCTURE_TYPE_IMAGE_MEMORY_REQUIREMENTS_INFO_2, &plane, image};
    VkMemoryRequirements2 answer{VK_STRUCTURE_TYPE_MEMORY_REQUIREMENTS_2};
    link.next.vkGetImageMemoryRequirements2(link.device, &query, &answer);
    if (answer.memoryRequirements.size > largest.size) largest = answer.memoryRequirements;
  }
  return largest;
}

std::vector<format::LinearSubresource> layouts_of(const DeviceLink& link, VkImage image,
                                                  const VkImageCreateInfo& info) {
  std::vector<format::LinearSubresource> layouts;
  if (info.tiling != VK_IMAGE_TILING_LINEAR) return layouts;

  for (const VkImageAspectFlags aspect : aspects_of(info)) {
    for (uint32_t level = 0; level < info.mipLevels; ++level) {
      for (uint32_t layer = 0; layer < info.arrayLayers; ++layer) {
        format::LinearSubresource& entry = layouts.emplace_back(format::LinearSubresource{{aspect, level, layer}});
        link.next.vkGetImageSubresourceLayout(link.device, image, &entry.subresource, &entry.layout);
      }
    }
  }
  return layouts;
}

void create_image(Call& call, args::vkCreateImage& args) {
  format::Arena arena;
  const auto [info, barred_types] = request_for(call.device(), *args.pCreateInfo, arena);
  args.result = call.next().vkCreateImage(args.device, &info, args.pAllocator, args.pImage);

  std::vector<format::LinearSubresource> layouts;
  if (args.result == VK_SUCCESS) {
    args.memoryRequirements = requirements_of(call.device(), *args.pImage, *args.pCreateInfo);
    args.memoryRequirements.memoryTypeBits &= ~barred_types;
    layouts = layouts_of(call.device(), *args.pImage, *args.pCreateInfo);
    args.linearSubresourceCount = static_cast<uint32_t>(layouts.size());
    args.pLinearSubresources = layouts.data();
  }
  call.record();
}

void add_address(ThreadLog& log, const DeviceLink& link, VkBuffer handle) {
  const auto* buffer = log.find<state::Buffer>(handle);
  if (!link.has_addresses || !buffer || (buffer->usage & VK_BUFFER_USAGE_SHADER_DEVICE_ADDRESS_BIT) == 0) return;

  const VkBufferDeviceAddressInfo query{VK_STRUCTURE_TYPE_BUFFER_DEVICE_ADDRESS_INFO, nullptr, handle};
  log.add_event(format::BufferAddress{buffer->id, link.next.vkGetBufferDeviceAddress(link.device, &query)});
}

void bind_buffer(Call& call, args::vkBindBufferMemory& args) {
  call.forward();
  call.record([&](ThreadLog& log) { add_address(log, call.device(), args.buffer); });
}

void bind_buffers(Call& call, args::vkBindBufferMemory2& args) {
  call.forward();
  call.record([&](ThreadLog& log) {
    for (const auto& info : elements(args.pBindInfos, args.bindInfoCount)) add_address(log, call.device(), info.buffer);
  });
}

}  // namespace

constinit const Hooks kResourceHooks = Hooks::of<create_buffer, create_image, bind_buffer, bind_buffers>();

}  // namespace reprise::layer
