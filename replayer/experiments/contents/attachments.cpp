#include "replayer/experiments/contents/attachments.h"

#include <algorithm>

#include "state/render_passes.h"
#include "state/resources.h"

namespace reprise::replayer::contents {
namespace {

using state::RenderPass;

// The count may be VK_REMAINING_*.
bool includes(uint32_t first, uint32_t count, uint32_t index) {
  return index >= first && index - first < count;
}

}  // namespace

// The slices of a 3D image share one layout.
bool Attachments::shows_subject(ObjectId id) const {
  const auto* view = model_.find<state::ImageView>(id);
  const auto* image = view && view->image == subject_.object ? model_.find<state::Image>(view->image) : nullptr;
  return image && includes(view->range.baseMipLevel, view->range.levelCount, subject_.mip) &&
         (image->dimensions == VK_IMAGE_TYPE_3D ||
          includes(view->range.baseArrayLayer, view->range.layerCount, subject_.layer));
}

uint32_t Attachments::subpass_count(VkRenderPass decoded) const {
  const auto* pass = model_.find<RenderPass>(decoded);
  return pass ? static_cast<uint32_t>(pass->subpasses.size()) : 1;
}

std::optional<Attachments::Use> Attachments::use_in(const VkRenderPassBeginInfo& decoded) const {
  const auto* pass = model_.find<RenderPass>(decoded.renderPass);
  const std::vector<ObjectId> views = state::views_of(model_, decoded);
  const size_t index = std::ranges::find_if(views, [&](ObjectId view) { return shows_subject(view); }) - views.begin();
  if (!pass || index >= std::min(views.size(), pass->attachments.size())) return std::nullopt;

  const RenderPass::Attachment& attachment = pass->attachments[index];
  Use use{attachment.initial_layout.of(subject_.aspect), attachment.final_layout.of(subject_.aspect),
          attachment.first_subpass};
  for (uint32_t subpass = 0; subpass < pass->subpasses.size(); ++subpass) {
    for (const RenderPass::Reference& each : pass->subpasses[subpass].references) {
      if (each.attachment == index && each.kind == RenderPass::Reference::Kind::kResolved) use.last_resolve = subpass;
    }
  }
  return use;
}

bool Attachments::is_resolved_into(const VkRenderingInfo& decoded) const {
  return std::ranges::any_of(state::attachments_of(decoded), [&](const VkRenderingAttachmentInfo* each) {
    return each->resolveMode != VK_RESOLVE_MODE_NONE && shows_subject(id_of(each->resolveImageView));
  });
}

}  // namespace reprise::replayer::contents
