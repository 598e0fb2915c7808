// What the layer changes in buffers and images, and the calls that must agree with that.

#include "capture_layer/hooks/create_infos.h"

#include "capture_layer/call.h"
#include "capture_layer/hooks/chain_copy.h"
#include "format/api/chain.h"
#include "snapshot/copyable.h"
#include "state/resources.h"

namespace reprise::layer {
namespace {

namespace args = format::args;

// Null unless the device may need a snapshot and the chain has one.
template <class T>
T* edit_chained(const DeviceLink& link, const void*& chain, format::Arena& arena) {
  return link.gate && format::find_in_chain<T>(chain) ? copy_chain_up_to<T>(chain, arena) : nullptr;
}

template <class Info>
void forward_with(Call& call, const Info*& given, const Info& edited) {
  const Info* own = std::exchange(given, &edited);
  call.forward();
  given = own;
  call.record();
}

template <class Args>
void predict(Call& call, Args& args) {
  format::Arena arena;
  const auto request = request_for(call.device(), *args.pInfo->pCreateInfo, arena);
  auto info = *args.pInfo;
  info.pCreateInfo = &request.info;

  const auto* own = std::exchange(args.pInfo, &info);
  call.forward();
  args.pInfo = own;
  if constexpr (requires { args.pMemoryRequirements; })
    args.pMemoryRequirements->memoryRequirements.memoryTypeBits &= ~request.barred_types;
  call.record();
}

// The model has the requirements without the types that are barred.
template <class Resource, class Handle>
void tell_requirements(Call& call, Handle* handle, VkMemoryRequirements& needs) {
  call.forward();
  call.unlocked([&](ThreadLog& log) {
    if (const auto* resource = log.find<Resource>(handle))
      needs.memoryTypeBits &= resource->requirements.memoryTypeBits | ~call.device().host_import.types();
  });
  call.record();
}

void get_buffer_needs(Call& call, args::vkGetBufferMemoryRequirements& args) {
  tell_requirements<state::Buffer>(call, args.buffer, *args.pMemoryRequirements);
}

void get_buffer_needs2(Call& call, args::vkGetBufferMemoryRequirements2& args) {
  tell_requirements<state::Buffer>(call, args.pInfo->buffer, args.pMemoryRequirements->memoryRequirements);
}

void get_image_needs(Call& call, args::vkGetImageMemoryRequirements& args) {
  tell_requirements<state::Image>(call, args.image, *args.pMemoryRequirements);
}

void get_image_needs2(Call& call, args::vkGetImageMemoryRequirements2& args) {
  tell_requirements<state::Image>(call, args.pInfo->image, args.pMemoryRequirements->memoryRequirements);
}

void create_view(Call& call, args::vkCreateImageView& args) {
  format::Arena arena;
  VkImageViewCreateInfo info = *args.pCreateInfo;
  if (auto* own = edit_chained<VkImageViewUsageCreateInfo>(call.device(), info.pNext, arena))
    own->usage = snapshot::copyable_image(own->usage);
  forward_with(call, args.pCreateInfo, info);
}

void create_framebuffer(Call& call, args::vkCreateFramebuffer& args) {
  format::Arena arena;
  VkFramebufferCreateInfo info = *args.pCreateInfo;
  std::vector<VkFramebufferAttachmentImageInfo> images;
  if (auto* imageless = edit_chained<VkFramebufferAttachmentsCreateInfo>(call.device(), info.pNext, arena)) {
    for (const auto& given : elements(imageless->pAttachmentImageInfos, imageless->attachmentImageInfoCount))
      images.emplace_back(given).usage = snapshot::copyable_image(given.usage);
    imageless->pAttachmentImageInfos = images.data();
  }
  forward_with(call, args.pCreateInfo, info);
}

}  // namespace

DriverRequest<VkBufferCreateInfo> request_for(const DeviceLink& link, VkBufferCreateInfo info, format::Arena& arena) {
  if (link.gate) info.usage = snapshot::copyable_buffer(info.usage);

  const bool has_address = link.replays_addresses && (info.usage & VK_BUFFER_USAGE_SHADER_DEVICE_ADDRESS_BIT) &&
                           !format::find_in_chain<VkExternalMemoryBufferCreateInfo>(info.pNext);
  if (has_address) info.flags |= VK_BUFFER_CREATE_DEVICE_ADDRESS_CAPTURE_REPLAY_BIT;

  const uint32_t barred_types = link.host_import.make_external(info, arena);
  return {info, barred_types};
}

DriverRequest<VkImageCreateInfo> request_for(const DeviceLink& link, VkImageCreateInfo info, format::Arena& arena) {
  if (link.gate) info.usage = snapshot::copyable_image(info.usage);
  if (auto* stencil = edit_chained<VkImageStencilUsageCreateInfo>(link, info.pNext, arena))
    stencil->stencilUsage = snapshot::copyable_image(stencil->stencilUsage);

  const uint32_t barred_types = link.host_import.make_external(info, arena);
  return {info, barred_types};
}

constinit const Hooks kCreateInfoHooks =
    Hooks::of<predict<args::vkGetDeviceBufferMemoryRequirements>, predict<args::vkGetDeviceImageMemoryRequirements>,
              predict<args::vkGetDeviceImageSparseMemoryRequirements>, get_buffer_needs, get_buffer_needs2,
              get_image_needs, get_image_needs2, create_view, create_framebuffer>();

}  // namespace reprise::layer
