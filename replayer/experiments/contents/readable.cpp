#include "replayer/experiments/contents/readable.h"

#include "format/api/chain.h"

namespace reprise::replayer::contents {
namespace {

namespace args = format::args;
using format::editable;
using format::find_in_chain;

// Every image gets the same treatment, since aliases and imageless framebuffers must agree with it on the usage.
void widen(const Subject& subject, const VkImageUsageFlags& decoded) {
  VkImageUsageFlags& usage = *editable(&decoded);
  usage = (usage & ~VK_IMAGE_USAGE_TRANSIENT_ATTACHMENT_BIT) | VK_IMAGE_USAGE_TRANSFER_SRC_BIT;

  // Only a shader can read multisampled depth or stencil.
  const bool wants_depth_or_stencil = subject.aspect & (VK_IMAGE_ASPECT_DEPTH_BIT | VK_IMAGE_ASPECT_STENCIL_BIT);
  if (wants_depth_or_stencil && (usage & VK_IMAGE_USAGE_DEPTH_STENCIL_ATTACHMENT_BIT))
    usage |= VK_IMAGE_USAGE_SAMPLED_BIT;
}

void create_buffer(const Subject& subject, args::vkCreateBuffer& call) {
  if (call.pBuffer && id_of(*call.pBuffer) == subject.object)
    editable(call.pCreateInfo)->usage |= VK_BUFFER_USAGE_TRANSFER_SRC_BIT;
}

void create_image(const Subject& subject, args::vkCreateImage& call) {
  widen(subject, call.pCreateInfo->usage);
  if (const auto* stencil = find_in_chain<VkImageStencilUsageCreateInfo>(call.pCreateInfo->pNext))
    widen(subject, stencil->stencilUsage);
}

void create_view(const Subject& subject, args::vkCreateImageView& call) {
  if (const auto* own = find_in_chain<VkImageViewUsageCreateInfo>(call.pCreateInfo->pNext)) widen(subject, own->usage);
}

void create_framebuffer(const Subject& subject, args::vkCreateFramebuffer& call) {
  const auto* imageless = find_in_chain<VkFramebufferAttachmentsCreateInfo>(call.pCreateInfo->pNext);
  if (!imageless) return;
  for (const auto& image : elements(imageless->pAttachmentImageInfos, imageless->attachmentImageInfoCount))
    widen(subject, image.usage);
}

void keep(const VkAttachmentStoreOp& decoded) {
  if (decoded == VK_ATTACHMENT_STORE_OP_DONT_CARE) *editable(&decoded) = VK_ATTACHMENT_STORE_OP_STORE;
}

template <class Args>
void create_render_pass(const Subject&, Args& call) {
  for (const auto& attachment : elements(call.pCreateInfo->pAttachments, call.pCreateInfo->attachmentCount)) {
    keep(attachment.storeOp);
    keep(attachment.stencilStoreOp);
  }
}

void begin_rendering(const Subject&, args::vkCmdBeginRendering& call) {
  const VkRenderingInfo& info = *call.pRenderingInfo;
  for (const auto attachments : {elements(info.pColorAttachments, info.colorAttachmentCount),
                                 elements(info.pDepthAttachment, 1), elements(info.pStencilAttachment, 1)}) {
    for (const VkRenderingAttachmentInfo& attachment : attachments) keep(attachment.storeOp);
  }
}

constexpr auto kEdits =
    format::Handlers<const Subject>::of<create_buffer, create_image, create_view, create_framebuffer,
                                        create_render_pass<args::vkCreateRenderPass>,
                                        create_render_pass<args::vkCreateRenderPass2>, begin_rendering>();

}  // namespace

void make_readable(const Subject& subject, const format::Record& record) {
  kEdits(subject, record);
}

}  // namespace reprise::replayer::contents
