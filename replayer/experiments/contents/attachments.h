#pragma once

#include <optional>

#include "replayer/experiments/contents.h"
#include "state/model.h"

namespace reprise::replayer::contents {

// Tells what a pass that is ended early does to the subject.
class Attachments {
 public:
  // Of an attachment of a render pass, for the subject's aspect.
  struct Use {
    VkImageLayout initial_layout;
    VkImageLayout final_layout;
    uint32_t first_subpass;
    std::optional<uint32_t> last_resolve;  // into it
  };

  Attachments(const state::Model& model, const Subject& subject) : model_(model), subject_(subject) {}

  uint32_t subpass_count(VkRenderPass decoded) const;
  // None unless the subject is one of its attachments.
  std::optional<Use> use_in(const VkRenderPassBeginInfo& decoded) const;
  bool is_resolved_into(const VkRenderingInfo& decoded) const;

 private:
  bool shows_subject(ObjectId view) const;

  const state::Model& model_;
  const Subject& subject_;
};

}  // namespace reprise::replayer::contents
