#include "executor/objects/render_pass.h"

#include "executor/api/chain.h"
#include "executor/api/device.h"
#include "executor/objects/image_view.h"

namespace reprise::executor {
namespace {

// What both forms of the structure have.
template <class Info>
void read_info(const Info& info, RenderPass& pass) {
  for (const auto& attachment : elements(info.pAttachments, info.attachmentCount)) {
    const VkImageAspectFlags main =
        attachment.loadOp == VK_ATTACHMENT_LOAD_OP_CLEAR ? VK_IMAGE_ASPECT_COLOR_BIT | VK_IMAGE_ASPECT_DEPTH_BIT : 0;
    pass.cleared_aspects.push_back(
        main | (attachment.stencilLoadOp == VK_ATTACHMENT_LOAD_OP_CLEAR ? VK_IMAGE_ASPECT_STENCIL_BIT : 0));
  }

  for (const auto& given : elements(info.pSubpasses, info.subpassCount)) {
    RenderPass::Subpass& subpass = pass.subpasses.emplace_back();
    const auto attach = [&](const auto& reference) {
      subpass.has_exclusive_layouts &= reference.attachment == VK_ATTACHMENT_UNUSED || is_exclusive(reference.layout);
      return reference.attachment;
    };
    for (const auto& color : elements(given.pColorAttachments, given.colorAttachmentCount))
      subpass.colors.push_back(attach(color));
    for (const auto& color : elements(given.pResolveAttachments, given.colorAttachmentCount))
      subpass.resolves.push_back(color.attachment);
    subpass.resolves.resize(subpass.colors.size(), VK_ATTACHMENT_UNUSED);
    if (given.pDepthStencilAttachment) subpass.depth_stencil = attach(*given.pDepthStencilAttachment);
  }
}

void get_granularity(VkDevice, VkRenderPass, VkExtent2D& granularity) {
  granularity = {1, 1};
}

}  // namespace

// The layout for depth alone is left out: stencil then has one of its own, which may be for reading.
bool is_exclusive(VkImageLayout layout) {
  return layout == VK_IMAGE_LAYOUT_COLOR_ATTACHMENT_OPTIMAL ||
         layout == VK_IMAGE_LAYOUT_DEPTH_STENCIL_ATTACHMENT_OPTIMAL || layout == VK_IMAGE_LAYOUT_ATTACHMENT_OPTIMAL;
}

RenderPass::RenderPass(const VkRenderPassCreateInfo& info) {
  read_info(info, *this);
  const auto* views = find_in_chain<VkRenderPassMultiviewCreateInfo>(info.pNext);
  for (uint32_t i = 0; views && i < views->subpassCount && i < subpasses.size(); ++i)
    subpasses[i].view_mask = views->pViewMasks[i];
}

RenderPass::RenderPass(const VkRenderPassCreateInfo2& info) {
  read_info(info, *this);
  for (size_t i = 0; i < subpasses.size(); ++i) {
    subpasses[i].view_mask = info.pSubpasses[i].viewMask;
    const auto* resolve = find_in_chain<VkSubpassDescriptionDepthStencilResolve>(info.pSubpasses[i].pNext);
    if (!resolve || !resolve->pDepthStencilResolveAttachment) continue;

    subpasses[i].depth_stencil_resolve = resolve->pDepthStencilResolveAttachment->attachment;
    if (resolve->depthResolveMode != VK_RESOLVE_MODE_NONE) subpasses[i].resolved_aspects |= VK_IMAGE_ASPECT_DEPTH_BIT;
    if (resolve->stencilResolveMode != VK_RESOLVE_MODE_NONE)
      subpasses[i].resolved_aspects |= VK_IMAGE_ASPECT_STENCIL_BIT;
  }
}

const RenderPass::Subpass& RenderPass::subpass(uint32_t index) const {
  if (index >= subpasses.size()) throw invalid("the render pass has no subpass {}", index);
  return subpasses[index];
}

Framebuffer::Framebuffer(const VkFramebufferCreateInfo& info) : layers(info.layers) {
  if (info.flags & VK_FRAMEBUFFER_CREATE_IMAGELESS_BIT) return;
  for (const VkImageView view : elements(info.pAttachments, info.attachmentCount)) attachments.push_back(share(view));
}

const Entries kRenderPassEntries = {
    REPRISE_LIFETIME_ENTRIES(RenderPass),
    REPRISE_ENTRY(vkCreateRenderPass2, create_object<VkRenderPass, VkRenderPassCreateInfo2>),
    REPRISE_ENTRY(vkGetRenderAreaGranularity, get_granularity),
    REPRISE_LIFETIME_ENTRIES(Framebuffer),
};

}  // namespace reprise::executor
