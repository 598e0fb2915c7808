#include "analysis/objects/render_passes.h"

#include "analysis/world.h"
#include "format/api/chain.h"
#include "state/pipelines.h"

namespace reprise::analysis {
namespace {

using format::find_in_chain;
using Reference = TrackedRenderPass::Reference;

// The first form of each structure has no chain.
template <class T, class Structure>
const T* find_extension(const Structure& structure) {
  if constexpr (requires { structure.pNext; }) return find_in_chain<T>(structure.pNext);
  return nullptr;
}

template <class Description>
TrackedRenderPass::Attachment attachment_of(const Description& given) {
  const auto* stencil = find_extension<VkAttachmentDescriptionStencilLayout>(given);
  return {{given.loadOp, given.stencilLoadOp},
          {given.storeOp, given.stencilStoreOp},
          {given.initialLayout, stencil ? stencil->stencilInitialLayout : given.initialLayout},
          {given.finalLayout, stencil ? stencil->stencilFinalLayout : given.finalLayout}};
}

// Null for one that is unused.
template <class Given>
Reference* add_reference(TrackedRenderPass& pass, Reference::Kind kind, const Given* given) {
  if (!given || given->attachment >= pass.attachments.size()) return nullptr;

  TrackedRenderPass::Attachment& attachment = pass.attachments[given->attachment];
  attachment.last_subpass = pass.subpasses.size() - 1;
  attachment.first_subpass = std::min(attachment.first_subpass, attachment.last_subpass);

  const auto* stencil = find_extension<VkAttachmentReferenceStencilLayout>(*given);
  return &pass.subpasses.back().references.emplace_back(
      Reference{kind, given->attachment, {given->layout, stencil ? stencil->stencilLayout : given->layout}});
}

template <class Description>
void add_subpass(TrackedRenderPass& pass, const Description& given) {
  pass.subpasses.emplace_back();
  if constexpr (requires { given.viewMask; }) pass.subpasses.back().view_mask = given.viewMask;

  for (const auto& input : elements(given.pInputAttachments, given.inputAttachmentCount))
    add_reference(pass, Reference::Kind::kInput, &input);
  for (uint32_t i = 0; given.pColorAttachments && i < given.colorAttachmentCount; ++i) {
    if (Reference* color = add_reference(pass, Reference::Kind::kDrawn, &given.pColorAttachments[i]))
      color->color_index = i;
    Reference* resolved = add_reference(pass, Reference::Kind::kResolved,
                                        given.pResolveAttachments ? &given.pResolveAttachments[i] : nullptr);
    if (resolved) resolved->resolved_from = given.pColorAttachments[i].attachment;
  }

  if (!add_reference(pass, Reference::Kind::kDrawn, given.pDepthStencilAttachment)) return;
  const auto* resolve = find_extension<VkSubpassDescriptionDepthStencilResolve>(given);
  if (Reference* resolved = add_reference(pass, Reference::Kind::kResolved,
                                          resolve ? resolve->pDepthStencilResolveAttachment : nullptr)) {
    resolved->resolved_from = given.pDepthStencilAttachment->attachment;
    resolved->resolved_aspects = (resolve->depthResolveMode ? VK_IMAGE_ASPECT_DEPTH_BIT : 0) |
                                 (resolve->stencilResolveMode ? VK_IMAGE_ASPECT_STENCIL_BIT : 0);
  }
}

template <class Given>
Dependency dependency_of(const Given& given, CallIndex call, uint32_t index) {
  Dependency dependency{
      .source = Dependency::Source::kSubpass, .src_subpass = given.srcSubpass, .dst_subpass = given.dstSubpass};
  MaskPlace place{call, "pCreateInfo.pDependencies[{}].", {index}, MaskForm::kOriginal};
  if (const auto* barrier = find_extension<VkMemoryBarrier2>(given)) {
    dependency.set_masks(
        {barrier->srcStageMask, barrier->srcAccessMask, barrier->dstStageMask, barrier->dstAccessMask});
    place = {call, "pCreateInfo.pDependencies[{}].pNext[0].", {index}, MaskForm::kSecond};
  } else {
    dependency.set_masks({given.srcStageMask, given.srcAccessMask, given.dstStageMask, given.dstAccessMask});
  }
  dependency.src_stage_place = dependency.dst_stage_place = dependency.access_place = place;
  return dependency;
}

template <class Args>
void create_render_pass(World& world, Args& call) {
  const auto& info = *call.pCreateInfo;
  auto& pass = tracked<TrackedRenderPass>(world.model.created<state::RenderPass>(call.pRenderPass));
  for (const auto& given : elements(info.pAttachments, info.attachmentCount))
    pass.attachments.push_back(attachment_of(given));
  for (const auto& given : elements(info.pSubpasses, info.subpassCount)) add_subpass(pass, given);
  for (uint32_t i = 0; info.pDependencies && i < info.dependencyCount; ++i) {
    const auto& given = info.pDependencies[i];
    if (given.srcSubpass != given.dstSubpass) pass.dependencies.push_back(dependency_of(given, pass.creation->call, i));
  }

  const auto* views = find_in_chain<VkRenderPassMultiviewCreateInfo>(info.pNext);
  for (uint32_t i = 0; views && views->pViewMasks && i < views->subpassCount && i < pass.subpasses.size(); ++i) {
    pass.subpasses[i].view_mask = views->pViewMasks[i];
  }
}

void create_framebuffer(World& world, args::vkCreateFramebuffer& call) {
  tracked<TrackedFramebuffer>(world.model.created<state::Framebuffer>(call.pFramebuffer)).layers =
      call.pCreateInfo->layers;
}

}  // namespace

constinit const Steps kRenderPassSteps = Steps::of<create_render_pass<args::vkCreateRenderPass>,
                                                   create_render_pass<args::vkCreateRenderPass2>, create_framebuffer>();

}  // namespace reprise::analysis
