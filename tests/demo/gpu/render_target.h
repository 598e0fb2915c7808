// A render pass of one subpass, with its framebuffer.
#pragma once

#include <vulkan/vulkan.h>

#include <string>
#include <vector>

#include "tests/demo/gpu/commands.h"
#include "tests/demo/gpu/image.h"

namespace reprise::demo {

struct Attachment {
  const Image* image = nullptr;
  uint32_t mip = 0;
  // A clear sets color to black and depth to the far plane.
  VkAttachmentLoadOp load = VK_ATTACHMENT_LOAD_OP_DONT_CARE;
  VkAttachmentStoreOp store = VK_ATTACHMENT_STORE_OP_STORE;
};

// An attachment with no image is left out.
struct RenderTargetDescription {
  std::string name;
  Attachment color;
  Attachment depth;
  Attachment resolve;
};

// The render pass changes no layout and declares no dependency: the barriers around it do all the synchronization.
// It is a render pass object, because synchronization validation in SDK 1.3.239 does not look at dynamic rendering.
class RenderTarget {
 public:
  RenderTarget(const Device& device, const RenderTargetDescription& description);

  VkRenderPass render_pass() const { return render_pass_.get(); }
  VkSampleCountFlagBits samples() const { return samples_; }
  bool has_color() const { return has_color_; }

  // Also sets the viewport and the scissor to the whole target.
  REPRISE_WRAPPER void begin(const Commands& commands) const {
    const VkRenderPassBeginInfo info = begin_info();
    vkCmdBeginRenderPass(commands.get(), &info, VK_SUBPASS_CONTENTS_INLINE);
    set_viewport(commands);
  }
  REPRISE_WRAPPER static void end(const Commands& commands) { vkCmdEndRenderPass(commands.get()); }

 private:
  VkRenderPassBeginInfo begin_info() const;
  void set_viewport(const Commands& commands) const;

  bool has_color_;
  VkExtent2D extent_{};
  VkSampleCountFlagBits samples_{};
  std::vector<VkClearValue> clear_values_;
  Owned<VkRenderPass> render_pass_;
  Owned<VkFramebuffer> framebuffer_;
};

}  // namespace reprise::demo
