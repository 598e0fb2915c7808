#include "replayer/experiments/contents/readable.h"

#include "format/api/chain.h"
#include "snapshot/copyable.h"
#include "state/render_passes.h"

namespace reprise::replayer::contents {
namespace {

namespace args = format::args;
using format::editable;

// Every image gets the same treatment, since aliases and imageless framebuffers must agree with it on the usage.
VkImageUsageFlags lasting_image(VkImageUsageFlags usage) {
  return snapshot::copyable_image(usage & ~VK_IMAGE_USAGE_TRANSIENT_ATTACHMENT_BIT);
}

void keep(const VkAttachmentStoreOp& decoded) {
  if (decoded == VK_ATTACHMENT_STORE_OP_DONT_CARE) *editable(&decoded) = VK_ATTACHMENT_STORE_OP_STORE;
}

template <class Args>
void create_render_pass(Args& call) {
  for (const auto& attachment : elements(call.pCreateInfo->pAttachments, call.pCreateInfo->attachmentCount)) {
    keep(attachment.storeOp);
    keep(attachment.stencilStoreOp);
  }
}

void begin_rendering(args::vkCmdBeginRendering& call) {
  for (const VkRenderingAttachmentInfo* each : state::attachments_of(*call.pRenderingInfo)) keep(each->storeOp);
}

}  // namespace

void make_readable(const format::Record& record) {
  snapshot::change_usages(record, snapshot::copyable_buffer, lasting_image);

  if (auto* call = record.get_if<args::vkCreateRenderPass>()) create_render_pass(*call);
  if (auto* call = record.get_if<args::vkCreateRenderPass2>()) create_render_pass(*call);
  if (auto* call = record.get_if<args::vkCmdBeginRendering>()) begin_rendering(*call);
}

}  // namespace reprise::replayer::contents
