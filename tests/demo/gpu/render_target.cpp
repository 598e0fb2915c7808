#include "tests/demo/gpu/render_target.h"

namespace reprise::demo {
namespace {

// The parallel arrays that a render pass, its framebuffer and its beginning index alike.
struct AttachmentList {
  std::vector<VkAttachmentDescription> descriptions;
  std::vector<VkImageView> views;
  std::vector<VkClearValue> clear_values;

  VkAttachmentReference add(const Attachment& attachment) {
    if (attachment.image == nullptr) return {VK_ATTACHMENT_UNUSED, VK_IMAGE_LAYOUT_UNDEFINED};

    const Image& image = *attachment.image;
    const VkImageLayout layout =
        image.is_depth() ? VK_IMAGE_LAYOUT_DEPTH_STENCIL_ATTACHMENT_OPTIMAL : VK_IMAGE_LAYOUT_COLOR_ATTACHMENT_OPTIMAL;
    descriptions.push_back({
        .format = image.description().format,
        .samples = image.description().samples,
        .loadOp = attachment.load,
        .storeOp = attachment.store,
        .stencilLoadOp = VK_ATTACHMENT_LOAD_OP_DONT_CARE,
        .stencilStoreOp = VK_ATTACHMENT_STORE_OP_DONT_CARE,
        .initialLayout = layout,
        .finalLayout = layout,
    });
    views.push_back(image.view(attachment.mip));

    VkClearValue& clear_value = clear_values.emplace_back();
    if (image.is_depth()) clear_value.depthStencil.depth = 1.0F;
    return {static_cast<uint32_t>(views.size() - 1), layout};
  }
};

}  // namespace

RenderTarget::RenderTarget(const Device& device, const RenderTargetDescription& description)
    : has_color_(description.color.image != nullptr) {
  const Attachment& first = has_color_ ? description.color : description.depth;
  extent_ = first.image->extent(first.mip);
  samples_ = first.image->description().samples;

  AttachmentList attachments;
  const VkAttachmentReference color = attachments.add(description.color);
  const VkAttachmentReference depth = attachments.add(description.depth);
  const VkAttachmentReference resolve = attachments.add(description.resolve);
  clear_values_ = attachments.clear_values;

  const VkSubpassDescription subpass{
      .pipelineBindPoint = VK_PIPELINE_BIND_POINT_GRAPHICS,
      .colorAttachmentCount = has_color_ ? 1U : 0U,
      .pColorAttachments = &color,
      .pResolveAttachments = description.resolve.image != nullptr ? &resolve : nullptr,
      .pDepthStencilAttachment = description.depth.image != nullptr ? &depth : nullptr,
  };
  const VkRenderPassCreateInfo pass{
      .sType = VK_STRUCTURE_TYPE_RENDER_PASS_CREATE_INFO,
      .attachmentCount = static_cast<uint32_t>(attachments.descriptions.size()),
      .pAttachments = attachments.descriptions.data(),
      .subpassCount = 1,
      .pSubpasses = &subpass,
  };
  render_pass_ =
      device.create(vkCreateRenderPass, vkDestroyRenderPass, pass, {VK_OBJECT_TYPE_RENDER_PASS, description.name});

  const VkFramebufferCreateInfo framebuffer{
      .sType = VK_STRUCTURE_TYPE_FRAMEBUFFER_CREATE_INFO,
      .renderPass = render_pass(),
      .attachmentCount = static_cast<uint32_t>(attachments.views.size()),
      .pAttachments = attachments.views.data(),
      .width = extent_.width,
      .height = extent_.height,
      .layers = 1,
  };
  framebuffer_ = device.create(vkCreateFramebuffer, vkDestroyFramebuffer, framebuffer,
                               {VK_OBJECT_TYPE_FRAMEBUFFER, description.name});
}

VkRenderPassBeginInfo RenderTarget::begin_info() const {
  return {
      .sType = VK_STRUCTURE_TYPE_RENDER_PASS_BEGIN_INFO,
      .renderPass = render_pass(),
      .framebuffer = framebuffer_.get(),
      .renderArea = {{0, 0}, extent_},
      .clearValueCount = static_cast<uint32_t>(clear_values_.size()),
      .pClearValues = clear_values_.data(),
  };
}

void RenderTarget::set_viewport(const Commands& commands) const {
  const VkRect2D area{{0, 0}, extent_};
  const VkViewport viewport{0, 0, static_cast<float>(extent_.width), static_cast<float>(extent_.height), 0, 1};
  vkCmdSetViewport(commands.get(), 0, 1, &viewport);
  vkCmdSetScissor(commands.get(), 0, 1, &area);
}

}  // namespace reprise::demo
