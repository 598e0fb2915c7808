#pragma once

#include <map>
#include <optional>
#include <set>

#include "format/codec/record.h"
#include "replayer/experiments/contents.h"

namespace reprise::replayer::contents {

// Follows views, framebuffers and render passes, to tell what a pass that is ended early does to the subject.
class Attachments {
 public:
  static constexpr uint32_t kNever = UINT32_MAX;

  // Of an attachment of a render pass, for the subject's aspect.
  struct Use {
    VkImageLayout initial_layout{};
    VkImageLayout final_layout{};
    uint32_t first_subpass = kNever;
    std::optional<uint32_t> last_resolve;  // into it
  };

  explicit Attachments(const Subject& subject) : subject_(subject) {}

  // Before the record is played.
  void note(const format::Record& record);

  uint32_t subpass_count(VkRenderPass decoded) const;
  // Null unless the subject is one of its attachments.
  const Use* use_in(const VkRenderPassBeginInfo& decoded) const;
  bool is_resolved_into(const VkRenderingInfo& decoded) const;

 private:
  struct RenderPass {
    uint32_t subpass_count;
    std::vector<Use> uses;
  };

  static void create_image(Attachments& self, format::args::vkCreateImage& call);
  static void create_view(Attachments& self, format::args::vkCreateImageView& call);
  static void create_framebuffer(Attachments& self, format::args::vkCreateFramebuffer& call);
  template <class Args>
  static void create_render_pass(Attachments& self, Args& call);
  std::optional<uint32_t> find_subject(std::span<const VkImageView> decoded) const;

  const Subject& subject_;
  bool is_3d_ = false;
  std::set<ObjectId> views_;                   // that include the subject
  std::map<ObjectId, uint32_t> framebuffers_;  // that have one of those, and as which attachment
  std::map<ObjectId, RenderPass> render_passes_;
};

}  // namespace reprise::replayer::contents
