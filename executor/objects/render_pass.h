#pragma once

#include "executor/api/handle.h"

namespace reprise::executor {

// Whether no shader can read an attachment that is in this layout.
bool is_exclusive(VkImageLayout layout);

// Dependencies are not kept, since each subpass's draws end before the next one's start.
struct RenderPass {
  struct Subpass {
    std::vector<uint32_t> colors;  // attachments, or VK_ATTACHMENT_UNUSED
    std::vector<uint32_t> resolves;
    uint32_t depth_stencil = VK_ATTACHMENT_UNUSED;
    uint32_t depth_stencil_resolve = VK_ATTACHMENT_UNUSED;
    VkImageAspectFlags resolved_aspects = 0;
    uint32_t view_mask = 0;
    bool has_exclusive_layouts = true;
  };

  explicit RenderPass(const VkRenderPassCreateInfo& info);
  explicit RenderPass(const VkRenderPassCreateInfo2& info);

  // Throws Error if there is no such subpass.
  const Subpass& subpass(uint32_t index) const;

  std::vector<VkImageAspectFlags> cleared_aspects;  // by attachment
  std::vector<Subpass> subpasses;
};

struct Framebuffer {
  explicit Framebuffer(const VkFramebufferCreateInfo& info);

  std::vector<Ref<const ImageView>> attachments;  // none if it is imageless
  uint32_t layers;
};

}  // namespace reprise::executor
