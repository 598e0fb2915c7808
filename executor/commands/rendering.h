#pragma once

#include <vector>

#include "executor/api/handle.h"
#include "executor/raster/draw.h"

namespace reprise::executor {

// The render pass instance that a primary command buffer is in.
struct PassInProgress {
  struct Resolve {
    Surface from;
    Surface to;
    bool averages;
  };

  struct Attachment {
    const ImageView* view;
    VkClearValue clear_value = {};
    uint32_t loaded_views = 0;  // a bit for each view whose load operation is done
  };

  // Of this subpass.
  Target target;
  std::vector<Resolve> resolves;

  // With a render pass object.
  const RenderPass* render_pass = nullptr;
  uint32_t subpass = 0;
  std::vector<Attachment> attachments;
};

// One aspect of a clear value, as the texel of that aspect's plane.
VkClearColorValue clear_texel(const VkClearValue& value, VkImageAspectFlags aspect);

}  // namespace reprise::executor
