// Render passes and framebuffers, with both forms of their calls made one.
#pragma once

#include "format/codec/record.h"
#include "state/model.h"
#include "state/range_set.h"

namespace reprise::state {

// Depth and stencil may differ in all of these.
template <class T>
struct ByAspect {
  T of(VkImageAspectFlags aspect) const { return aspect == VK_IMAGE_ASPECT_STENCIL_BIT ? stencil : main; }

  T main;
  T stencil;
};

// A set of subpasses. The last bit stands for all from there on.
using SubpassMask = uint64_t;
constexpr SubpassMask subpass_bit(uint32_t subpass) {
  return SubpassMask{1} << std::min(subpass, 63U);
}

struct RenderPass : Object {
  static constexpr VkObjectType kType = VK_OBJECT_TYPE_RENDER_PASS;

  struct Attachment {
    ByAspect<VkAttachmentLoadOp> load;
    ByAspect<VkAttachmentStoreOp> store;
    ByAspect<VkImageLayout> initial_layout;
    ByAspect<VkImageLayout> final_layout;

    // Those that use it.
    SubpassMask subpasses = 0;
    uint32_t first_subpass = VK_SUBPASS_EXTERNAL;
    uint32_t last_subpass = VK_SUBPASS_EXTERNAL;
  };

  struct Reference {
    enum class Kind : uint8_t { kInput, kColor, kDepthStencil, kResolved, kShadingRate };

    Kind kind;
    uint32_t attachment;
    ByAspect<VkImageLayout> layout;
    uint32_t color_index = 0;
    uint32_t resolved_from = VK_ATTACHMENT_UNUSED;
    VkImageAspectFlags resolved_aspects = ~0U;

    // The specification's VkRenderPassMultiviewCreateInfo: loads and stores occur for each view. These are the views
    // that this is the first and the last reference to. Without multiview, view 0 stands for all layers.
    uint32_t loaded_views = 0;
    uint32_t stored_views = 0;
  };

  struct Subpass {
    bool has(Reference::Kind kind) const { return std::ranges::count(references, kind, &Reference::kind) != 0; }

    std::vector<Reference> references;  // only of attachments that are not unused
    uint32_t view_mask = 0;
  };

  struct Dependency {
    uint32_t src_subpass;
    uint32_t dst_subpass;
    VkDependencyFlags flags;
    VkMemoryBarrier2 masks;
    bool has_chained_masks;  // the program gave them in that structure
  };

  // Of all its subpasses.
  uint32_t view_mask() const;

  std::vector<Attachment> attachments;
  std::vector<Subpass> subpasses;
  std::vector<Dependency> dependencies;
};

struct Framebuffer : Object {
  static constexpr VkObjectType kType = VK_OBJECT_TYPE_FRAMEBUFFER;

  std::vector<ObjectId> views;  // none when it is imageless
  uint32_t layers = 1;
};

// The layers of an attachment's view that a framebuffer's layers or a view mask reach.
RangeSet layers_drawn(uint32_t layer_count, uint32_t view_mask);

// These take decoded calls.

// Null unless the command begins a render pass object.
const VkRenderPassBeginInfo* begin_info_of(const format::Record& command);
// By attachment, from the framebuffer or from the call.
std::vector<ObjectId> views_of(const Model& model, const VkRenderPassBeginInfo& begin);
// Its colour, depth and stencil attachments.
std::vector<const VkRenderingAttachmentInfo*> attachments_of(const VkRenderingInfo& info);

}  // namespace reprise::state
