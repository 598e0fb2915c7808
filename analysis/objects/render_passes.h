#pragma once

#include "analysis/objects/tracked.h"
#include "analysis/order/dependency_log.h"

namespace reprise::analysis {

// Depth and stencil may differ in all of these.
template <class T>
struct ByAspect {
  T of(VkImageAspectFlags aspect) const { return aspect == VK_IMAGE_ASPECT_STENCIL_BIT ? stencil : main; }

  T main;
  T stencil;
};

struct TrackedRenderPass : Tracked {
  struct Attachment {
    ByAspect<VkAttachmentLoadOp> load;
    ByAspect<VkAttachmentStoreOp> store;
    ByAspect<VkImageLayout> initial_layout;
    ByAspect<VkImageLayout> final_layout;
    uint32_t first_subpass = VK_SUBPASS_EXTERNAL;  // that uses it
    uint32_t last_subpass = VK_SUBPASS_EXTERNAL;
  };

  struct Reference {
    enum class Kind : uint8_t { kInput, kDrawn, kResolved };

    Kind kind;
    uint32_t attachment;
    ByAspect<VkImageLayout> layout;
    uint32_t color_index = 0;
    uint32_t resolved_from = VK_ATTACHMENT_UNUSED;
    VkImageAspectFlags resolved_aspects = ~0U;
  };

  struct Subpass {
    std::vector<Reference> references;  // only of attachments that it has
    uint32_t view_mask = 0;
  };

  std::vector<Attachment> attachments;
  std::vector<Subpass> subpasses;
  std::vector<Dependency> dependencies;  // but for those of a subpass on itself
};

struct TrackedFramebuffer : Tracked {
  uint32_t layers = 1;
};

}  // namespace reprise::analysis
