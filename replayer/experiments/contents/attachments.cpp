#include "replayer/experiments/contents/attachments.h"

#include <algorithm>

#include "format/api/chain.h"

namespace reprise::replayer::contents {
namespace {

namespace args = format::args;
using format::find_in_chain;
using Use = Attachments::Use;

Use use_of(const VkAttachmentDescription& attachment, VkImageAspectFlagBits) {
  return {attachment.initialLayout, attachment.finalLayout};
}

Use use_of(const VkAttachmentDescription2& attachment, VkImageAspectFlagBits aspect) {
  const auto* stencil = find_in_chain<VkAttachmentDescriptionStencilLayout>(attachment.pNext);
  if (stencil && aspect == VK_IMAGE_ASPECT_STENCIL_BIT)
    return {stencil->stencilInitialLayout, stencil->stencilFinalLayout};
  return {attachment.initialLayout, attachment.finalLayout};
}

const VkAttachmentReference* depth_resolve_of(const VkSubpassDescription&) {
  return nullptr;
}

const VkAttachmentReference2* depth_resolve_of(const VkSubpassDescription2& subpass) {
  const auto* resolve = find_in_chain<VkSubpassDescriptionDepthStencilResolve>(subpass.pNext);
  return resolve ? resolve->pDepthStencilResolveAttachment : nullptr;
}

template <class Subpass>
void note_uses(const Subpass& subpass, uint32_t index, std::vector<Use>& uses) {
  const auto note = [&](auto references, bool is_resolve) {
    for (const auto& reference : references) {
      if (reference.attachment >= uses.size()) continue;
      Use& use = uses[reference.attachment];
      use.first_subpass = std::min(use.first_subpass, index);
      if (is_resolve) use.last_resolve = index;
    }
  };
  note(elements(subpass.pInputAttachments, subpass.inputAttachmentCount), false);
  note(elements(subpass.pColorAttachments, subpass.colorAttachmentCount), false);
  note(elements(subpass.pDepthStencilAttachment, 1), false);
  note(elements(subpass.pResolveAttachments, subpass.colorAttachmentCount), true);
  note(elements(depth_resolve_of(subpass), 1), true);
}

// The count may be VK_REMAINING_*.
bool includes(uint32_t first, uint32_t count, uint32_t index) {
  return index >= first && index - first < count;
}

}  // namespace

void Attachments::create_image(Attachments& self, args::vkCreateImage& call) {
  if (call.pImage && id_of(*call.pImage) == self.subject_.object)
    self.is_3d_ = call.pCreateInfo->imageType == VK_IMAGE_TYPE_3D;
}

// The slices of a 3D image share one layout.
void Attachments::create_view(Attachments& self, args::vkCreateImageView& call) {
  const Subject& subject = self.subject_;
  const VkImageSubresourceRange& range = call.pCreateInfo->subresourceRange;
  if (!call.pView || id_of(call.pCreateInfo->image) != subject.object) return;
  if (!includes(range.baseMipLevel, range.levelCount, subject.mip)) return;
  if (self.is_3d_ || includes(range.baseArrayLayer, range.layerCount, subject.layer))
    self.views_.insert(id_of(*call.pView));
}

void Attachments::create_framebuffer(Attachments& self, args::vkCreateFramebuffer& call) {
  const auto index = self.find_subject(elements(call.pCreateInfo->pAttachments, call.pCreateInfo->attachmentCount));
  if (index && call.pFramebuffer) self.framebuffers_[id_of(*call.pFramebuffer)] = *index;
}

template <class Args>
void Attachments::create_render_pass(Attachments& self, Args& call) {
  if (!call.pRenderPass) return;
  const auto& info = *call.pCreateInfo;
  RenderPass& pass = self.render_passes_[id_of(*call.pRenderPass)];
  for (const auto& attachment : elements(info.pAttachments, info.attachmentCount))
    pass.uses.push_back(use_of(attachment, self.subject_.aspect));
  for (const auto& subpass : elements(info.pSubpasses, info.subpassCount))
    note_uses(subpass, pass.subpass_count++, pass.uses);
}

void Attachments::note(const format::Record& record) {
  static constexpr auto kNotes = format::Handlers<Attachments>::of<create_image, create_view, create_framebuffer,
                                                                   create_render_pass<args::vkCreateRenderPass>,
                                                                   create_render_pass<args::vkCreateRenderPass2>>();
  kNotes(*this, record);
}

std::optional<uint32_t> Attachments::find_subject(std::span<const VkImageView> decoded) const {
  for (uint32_t i = 0; i < decoded.size(); ++i) {
    if (views_.contains(id_of(decoded[i]))) return i;
  }
  return std::nullopt;
}

uint32_t Attachments::subpass_count(VkRenderPass decoded) const {
  const auto found = render_passes_.find(id_of(decoded));
  return found == render_passes_.end() ? 1 : found->second.subpass_count;
}

const Use* Attachments::use_in(const VkRenderPassBeginInfo& decoded) const {
  std::optional<uint32_t> index;
  if (const auto found = framebuffers_.find(id_of(decoded.framebuffer)); found != framebuffers_.end()) {
    index = found->second;
  } else if (const auto* imageless = find_in_chain<VkRenderPassAttachmentBeginInfo>(decoded.pNext)) {
    index = find_subject(elements(imageless->pAttachments, imageless->attachmentCount));
  }

  const auto pass = render_passes_.find(id_of(decoded.renderPass));
  if (!index || pass == render_passes_.end() || *index >= pass->second.uses.size()) return nullptr;
  return &pass->second.uses[*index];
}

bool Attachments::is_resolved_into(const VkRenderingInfo& decoded) const {
  for (const auto attachments : {elements(decoded.pColorAttachments, decoded.colorAttachmentCount),
                                 elements(decoded.pDepthAttachment, 1), elements(decoded.pStencilAttachment, 1)}) {
    for (const VkRenderingAttachmentInfo& each : attachments) {
      if (each.resolveMode != VK_RESOLVE_MODE_NONE && views_.contains(id_of(each.resolveImageView))) return true;
    }
  }
  return false;
}

}  // namespace reprise::replayer::contents
