#include "state/render_passes.h"

#include <bit>

#include "format/api/chain.h"
#include "state/updates.h"

namespace reprise::state {
namespace {

using format::find_in_chain;
using Reference = RenderPass::Reference;

// The first form of each structure has no chain.
template <class T, class Structure>
const T* find_extension(const Structure& structure) {
  if constexpr (requires { structure.pNext; }) return find_in_chain<T>(structure.pNext);
  return nullptr;
}

template <class Description>
RenderPass::Attachment attachment_of(const Description& given) {
  const auto* stencil = find_extension<VkAttachmentDescriptionStencilLayout>(given);
  return {{given.loadOp, given.stencilLoadOp},
          {given.storeOp, given.stencilStoreOp},
          {given.initialLayout, stencil ? stencil->stencilInitialLayout : given.initialLayout},
          {given.finalLayout, stencil ? stencil->stencilFinalLayout : given.finalLayout}};
}

// Null for one that is unused.
template <class Given>
Reference* add_reference(RenderPass& pass, Reference::Kind kind, const Given* given) {
  if (!given || given->attachment >= pass.attachments.size()) return nullptr;

  RenderPass::Attachment& attachment = pass.attachments[given->attachment];
  attachment.last_subpass = pass.subpasses.size() - 1;
  attachment.first_subpass = std::min(attachment.first_subpass, attachment.last_subpass);
  attachment.subpasses |= subpass_bit(attachment.last_subpass);

  const auto* stencil = find_extension<VkAttachmentReferenceStencilLayout>(*given);
  return &pass.subpasses.back().references.emplace_back(
      Reference{kind, given->attachment, {given->layout, stencil ? stencil->stencilLayout : given->layout}});
}

template <class Description>
void add_subpass(RenderPass& pass, const Description& given) {
  pass.subpasses.emplace_back();
  if constexpr (requires { given.viewMask; }) pass.subpasses.back().view_mask = given.viewMask;

  for (const auto& input : elements(given.pInputAttachments, given.inputAttachmentCount))
    add_reference(pass, Reference::Kind::kInput, &input);
  if (const auto* rate = find_extension<VkFragmentShadingRateAttachmentInfoKHR>(given))
    add_reference(pass, Reference::Kind::kShadingRate, rate->pFragmentShadingRateAttachment);

  for (uint32_t i = 0; given.pColorAttachments && i < given.colorAttachmentCount; ++i) {
    if (Reference* color = add_reference(pass, Reference::Kind::kColor, &given.pColorAttachments[i]))
      color->color_index = i;
    Reference* resolved = add_reference(pass, Reference::Kind::kResolved,
                                        given.pResolveAttachments ? &given.pResolveAttachments[i] : nullptr);
    if (resolved) resolved->resolved_from = given.pColorAttachments[i].attachment;
  }

  if (!add_reference(pass, Reference::Kind::kDepthStencil, given.pDepthStencilAttachment)) return;
  const auto* resolve = find_extension<VkSubpassDescriptionDepthStencilResolve>(given);
  if (Reference* resolved = add_reference(pass, Reference::Kind::kResolved,
                                          resolve ? resolve->pDepthStencilResolveAttachment : nullptr)) {
    resolved->resolved_from = given.pDepthStencilAttachment->attachment;
    resolved->resolved_aspects = (resolve->depthResolveMode ? VK_IMAGE_ASPECT_DEPTH_BIT : 0) |
                                 (resolve->stencilResolveMode ? VK_IMAGE_ASPECT_STENCIL_BIT : 0);
  }
}

template <class Given>
RenderPass::Dependency dependency_of(const Given& given) {
  const auto* chained = find_extension<VkMemoryBarrier2>(given);
  VkMemoryBarrier2 masks = chained ? *chained
                                   : VkMemoryBarrier2{.srcStageMask = given.srcStageMask,
                                                      .srcAccessMask = given.srcAccessMask,
                                                      .dstStageMask = given.dstStageMask,
                                                      .dstAccessMask = given.dstAccessMask};
  masks.pNext = nullptr;
  return {given.srcSubpass, given.dstSubpass, given.dependencyFlags, masks, chained != nullptr};
}

// Gives each reference the views of its attachment that no subpass before it in this order has used.
void note_new_views(auto subpass, auto end, size_t attachment_count, uint32_t Reference::*views) {
  std::vector<uint32_t> used(attachment_count);
  for (; subpass != end; ++subpass) {
    for (Reference& reference : subpass->references) {
      if (reference.kind == Reference::Kind::kShadingRate) continue;
      reference.*views = std::max(subpass->view_mask, 1U) & ~used[reference.attachment];
      used[reference.attachment] |= reference.*views;
    }
  }
}

template <class Args>
void create_render_pass(Model& model, Args& call) {
  const auto& info = *call.pCreateInfo;
  RenderPass& pass = model.created<RenderPass>(call.pRenderPass);
  for (const auto& given : elements(info.pAttachments, info.attachmentCount))
    pass.attachments.push_back(attachment_of(given));
  for (const auto& given : elements(info.pSubpasses, info.subpassCount)) add_subpass(pass, given);
  for (const auto& given : elements(info.pDependencies, info.dependencyCount))
    pass.dependencies.push_back(dependency_of(given));

  const auto* views = find_in_chain<VkRenderPassMultiviewCreateInfo>(info.pNext);
  for (uint32_t i = 0; views && views->pViewMasks && i < views->subpassCount && i < pass.subpasses.size(); ++i)
    pass.subpasses[i].view_mask = views->pViewMasks[i];

  note_new_views(pass.subpasses.begin(), pass.subpasses.end(), pass.attachments.size(), &Reference::loaded_views);
  note_new_views(pass.subpasses.rbegin(), pass.subpasses.rend(), pass.attachments.size(), &Reference::stored_views);
}

void create_framebuffer(Model& model, args::vkCreateFramebuffer& call) {
  Framebuffer& framebuffer = model.created<Framebuffer>(call.pFramebuffer);
  framebuffer.layers = call.pCreateInfo->layers;
  for (VkImageView view : elements(call.pCreateInfo->pAttachments, call.pCreateInfo->attachmentCount))
    framebuffer.views.push_back(id_of(view));
}

}  // namespace

uint32_t RenderPass::view_mask() const {
  uint32_t views = 0;
  for (const Subpass& subpass : subpasses) views |= subpass.view_mask;
  return views;
}

RangeSet layers_drawn(uint32_t layer_count, uint32_t view_mask) {
  RangeSet layers = Range{0, view_mask == 0 ? layer_count : 0};
  for (; view_mask != 0; view_mask &= view_mask - 1) layers.add(Range::of(std::countr_zero(view_mask), 1));
  return layers;
}

const VkRenderPassBeginInfo* begin_info_of(const format::Record& command) {
  if (const auto* call = command.get_if<args::vkCmdBeginRenderPass>()) return call->pRenderPassBegin;
  const auto* call = command.get_if<args::vkCmdBeginRenderPass2>();
  return call ? call->pRenderPassBegin : nullptr;
}

std::vector<ObjectId> views_of(const Model& model, const VkRenderPassBeginInfo& begin) {
  const auto* framebuffer = model.find<Framebuffer>(begin.framebuffer);
  std::vector<ObjectId> views = framebuffer ? framebuffer->views : std::vector<ObjectId>();
  if (const auto* given = find_in_chain<VkRenderPassAttachmentBeginInfo>(begin.pNext)) {
    for (VkImageView view : elements(given->pAttachments, given->attachmentCount)) views.push_back(id_of(view));
  }
  return views;
}

std::vector<const VkRenderingAttachmentInfo*> attachments_of(const VkRenderingInfo& info) {
  std::vector<const VkRenderingAttachmentInfo*> all;
  for (const auto some : {elements(info.pColorAttachments, info.colorAttachmentCount),
                          elements(info.pDepthAttachment, 1), elements(info.pStencilAttachment, 1)}) {
    for (const VkRenderingAttachmentInfo& each : some) all.push_back(&each);
  }
  return all;
}

constinit const Updates kRenderPassUpdates =
    Updates::of<create_render_pass<args::vkCreateRenderPass>, create_render_pass<args::vkCreateRenderPass2>,
                create_framebuffer>();

}  // namespace reprise::state
