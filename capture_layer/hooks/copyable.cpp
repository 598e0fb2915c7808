// The calls that must agree with the usage that buffers and images really have. The capture has the program's own.

#include "capture_layer/hooks/copyable.h"

#include "capture_layer/call.h"
#include "capture_layer/hooks/chain_copy.h"
#include "format/api/chain.h"
#include "state/snapshot/copyable.h"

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

void predict_buffer(Call& call, args::vkGetDeviceBufferMemoryRequirements& args) {
  const VkBufferCreateInfo buffer = copyable(call.device(), *args.pInfo->pCreateInfo);
  VkDeviceBufferMemoryRequirements info = *args.pInfo;
  info.pCreateInfo = &buffer;
  forward_with(call, args.pInfo, info);
}

void predict_image(Call& call, args::vkGetDeviceImageMemoryRequirements& args) {
  format::Arena arena;
  const VkImageCreateInfo image = copyable(call.device(), *args.pInfo->pCreateInfo, arena);
  VkDeviceImageMemoryRequirements info = *args.pInfo;
  info.pCreateInfo = &image;
  forward_with(call, args.pInfo, info);
}

void create_view(Call& call, args::vkCreateImageView& args) {
  format::Arena arena;
  VkImageViewCreateInfo info = *args.pCreateInfo;
  if (auto* own = edit_chained<VkImageViewUsageCreateInfo>(call.device(), info.pNext, arena))
    own->usage = state::copyable_image(own->usage);
  forward_with(call, args.pCreateInfo, info);
}

void create_framebuffer(Call& call, args::vkCreateFramebuffer& args) {
  format::Arena arena;
  VkFramebufferCreateInfo info = *args.pCreateInfo;
  std::vector<VkFramebufferAttachmentImageInfo> images;
  if (auto* imageless = edit_chained<VkFramebufferAttachmentsCreateInfo>(call.device(), info.pNext, arena)) {
    for (const auto& given : elements(imageless->pAttachmentImageInfos, imageless->attachmentImageInfoCount))
      images.emplace_back(given).usage = state::copyable_image(given.usage);
    imageless->pAttachmentImageInfos = images.data();
  }
  forward_with(call, args.pCreateInfo, info);
}

}  // namespace

VkBufferCreateInfo copyable(const DeviceLink& link, VkBufferCreateInfo info) {
  if (link.gate) info.usage = state::copyable_buffer(info.usage);
  return info;
}

VkImageCreateInfo copyable(const DeviceLink& link, VkImageCreateInfo info, format::Arena& arena) {
  if (link.gate) info.usage = state::copyable_image(info.usage);
  if (auto* stencil = edit_chained<VkImageStencilUsageCreateInfo>(link, info.pNext, arena))
    stencil->stencilUsage = state::copyable_image(stencil->stencilUsage);
  return info;
}

constinit const Hooks kCopyableHooks = Hooks::of<predict_buffer, predict_image, create_view, create_framebuffer>();

}  // namespace reprise::layer
