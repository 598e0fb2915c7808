// The render pass instance that a command is in, and the attachments that it draws to.
#pragma once

#include "analysis/order/dependency_log.h"
#include "state/render_passes.h"
#include "state/resources.h"

namespace reprise::analysis {

// One aspect of some layers of an attachment.
struct Target {
  const state::Image* image = nullptr;
  Region region;
  Box box;
  VkImageLayout layout = VK_IMAGE_LAYOUT_UNDEFINED;
  SubpassMask subpasses = 0;  // that use the attachment, with a render pass object
  uint32_t color_index = 0;
  bool is_loaded = false;  // and so its layout has been checked

  // The tick at which a draw last did so. Repeating that adds nothing.
  Tick read_at = 0;
  Tick written_at = 0;
};

// A dependency, with its first scope as it was when its command ran.
struct TakenDependency {
  Dependency dependency;
  Clock first;          // without its own availability operation
  uint64_t logged = 0;  // its number in the queue's log
};

struct PassState {
  struct Resolve {
    Target from;
    Target to;
  };
  struct Store {
    Target target;
    VkAttachmentStoreOp operation;
  };

  // Of this subpass.
  std::vector<Target> drawn;
  std::vector<Resolve> resolves;
  std::vector<Store> stores;
  uint32_t view_mask = 0;

  VkRect2D area{};
  uint32_t layers = 1;
  bool is_suspending = false;

  // With a render pass object.
  const state::RenderPass* definition = nullptr;
  std::vector<ObjectId> views;
  std::vector<state::ByAspect<VkImageLayout>> layouts;  // by attachment
  std::vector<TakenDependency> dependencies;            // so far
};

}  // namespace reprise::analysis
