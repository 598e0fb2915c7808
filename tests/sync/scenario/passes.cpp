// Dynamic rendering and render pass objects.
#include "tests/sync/scenario/commands.h"
#include "tests/sync/scenario/scenario.h"

namespace reprise::sync {
namespace {

constexpr VkRect2D kWholeArea{{0, 0}, {kImageSide, kImageSide}};

VkRenderingAttachmentInfo attachment_info(Scenario& scenario, const Attachment& attachment) {
  VkRenderingAttachmentInfo info{VK_STRUCTURE_TYPE_RENDERING_ATTACHMENT_INFO};
  if (!attachment.image) return info;

  info.imageView = scenario.view(attachment.image);
  info.imageLayout = attachment.image.layout;
  info.loadOp = attachment.load;
  info.storeOp = attachment.store;
  if (attachment.resolve) {
    info.resolveMode = VK_RESOLVE_MODE_SAMPLE_ZERO_BIT;
    info.resolveImageView = scenario.view(attachment.resolve);
    info.resolveImageLayout = attachment.resolve.layout;
  }
  return info;
}

// The two forms of a render pass's structures name their members alike.
template <typename Description>
std::vector<Description> describe_attachments(const RenderPass& pass, Description description) {
  std::vector<Description> descriptions;
  for (const ColorAttachment& attachment : pass.attachments) {
    description.format = attachment.image.format;
    description.samples = attachment.image.samples;
    description.loadOp = kClearOnLoad;
    description.storeOp = VK_ATTACHMENT_STORE_OP_STORE;
    description.stencilLoadOp = VK_ATTACHMENT_LOAD_OP_DONT_CARE;
    description.stencilStoreOp = VK_ATTACHMENT_STORE_OP_DONT_CARE;
    description.initialLayout = attachment.initial_layout;
    description.finalLayout = attachment.final_layout;
    descriptions.push_back(description);
  }
  return descriptions;
}

template <typename Reference>
std::vector<Reference> refer_to_attachments(const RenderPass& pass, Reference reference) {
  std::vector<Reference> references;
  for (const ColorAttachment& attachment : pass.attachments) {
    reference.attachment = count(references);
    reference.layout = attachment.image.layout;
    references.push_back(reference);
  }
  return references;
}

template <typename Description, typename Reference>
std::vector<Description> describe_subpasses(const RenderPass& pass, const std::vector<Reference>& references,
                                            Description description) {
  std::vector<Description> descriptions;
  for (const Subpass& subpass : pass.subpasses) {
    const bool has_input = subpass.input != VK_ATTACHMENT_UNUSED;
    if constexpr (requires { description.viewMask; }) description.viewMask = subpass.view_mask;
    description.colorAttachmentCount = 1;
    description.pColorAttachments = &references[subpass.color];
    description.inputAttachmentCount = has_input ? 1 : 0;
    description.pInputAttachments = has_input ? &references[subpass.input] : nullptr;
    descriptions.push_back(description);
  }
  return descriptions;
}

VkDependencyFlags flags_of(const SubpassDependency& dependency) {
  return dependency.is_by_region ? VK_DEPENDENCY_BY_REGION_BIT : 0;
}

VkRenderPass create_in_original_form(Scenario& scenario, const RenderPass& pass) {
  const auto attachments = describe_attachments(pass, VkAttachmentDescription{});
  const auto references = refer_to_attachments(pass, VkAttachmentReference{});
  const auto subpasses = describe_subpasses(pass, references, VkSubpassDescription{});

  std::vector<VkSubpassDependency> dependencies;
  for (const SubpassDependency& dependency : pass.dependencies) {
    const Scope source = in_original_bits(dependency.source);
    const Scope destination = in_original_bits(dependency.destination);
    dependencies.push_back({dependency.from, dependency.to, static_cast<VkFlags>(source.stages),
                            static_cast<VkFlags>(destination.stages), static_cast<VkFlags>(source.accesses),
                            static_cast<VkFlags>(destination.accesses), flags_of(dependency)});
  }

  return scenario.create(VkRenderPassCreateInfo{
      .attachmentCount = count(attachments),
      .pAttachments = attachments.data(),
      .subpassCount = count(subpasses),
      .pSubpasses = subpasses.data(),
      .dependencyCount = count(dependencies),
      .pDependencies = dependencies.data(),
  });
}

// The masks are in VkMemoryBarrier2 structures, chained to the dependencies.
VkRenderPass create_in_second_form(Scenario& scenario, const RenderPass& pass) {
  const VkAttachmentReference2 reference{.sType = VK_STRUCTURE_TYPE_ATTACHMENT_REFERENCE_2,
                                         .aspectMask = VK_IMAGE_ASPECT_COLOR_BIT};
  const auto attachments =
      describe_attachments(pass, VkAttachmentDescription2{VK_STRUCTURE_TYPE_ATTACHMENT_DESCRIPTION_2});
  const auto references = refer_to_attachments(pass, reference);
  const auto subpasses =
      describe_subpasses(pass, references, VkSubpassDescription2{VK_STRUCTURE_TYPE_SUBPASS_DESCRIPTION_2});

  std::vector<VkMemoryBarrier2> masks;
  masks.reserve(pass.dependencies.size());
  std::vector<VkSubpassDependency2> dependencies;
  for (const SubpassDependency& dependency : pass.dependencies) {
    masks.push_back({VK_STRUCTURE_TYPE_MEMORY_BARRIER_2, nullptr, dependency.source.stages, dependency.source.accesses,
                     dependency.destination.stages, dependency.destination.accesses});
    dependencies.push_back({
        .sType = VK_STRUCTURE_TYPE_SUBPASS_DEPENDENCY_2,
        .pNext = &masks.back(),
        .srcSubpass = dependency.from,
        .dstSubpass = dependency.to,
        .dependencyFlags = flags_of(dependency),
    });
  }

  const VkRenderPassCreateInfo2 info{
      .sType = VK_STRUCTURE_TYPE_RENDER_PASS_CREATE_INFO_2,
      .attachmentCount = count(attachments),
      .pAttachments = attachments.data(),
      .subpassCount = count(subpasses),
      .pSubpasses = subpasses.data(),
      .dependencyCount = count(dependencies),
      .pDependencies = dependencies.data(),
  };
  VkRenderPass handle = VK_NULL_HANDLE;
  kit::check(vkCreateRenderPass2(scenario.device(), &info, nullptr, &handle));
  return scenario.own(handle, vkDestroyRenderPass);
}

}  // namespace

void Commands::begin_rendering(const Rendering& rendering) {
  const VkRenderingAttachmentInfo color = attachment_info(scenario_, rendering.color);
  const VkRenderingAttachmentInfo depth = attachment_info(scenario_, rendering.depth);
  const VkRenderingAttachmentInfo stencil = attachment_info(scenario_, rendering.stencil);
  const VkRenderingInfo info{
      .sType = VK_STRUCTURE_TYPE_RENDERING_INFO,
      .pNext = rendering.chain,
      .flags = rendering.flags,
      .renderArea = rendering.area,
      .layerCount = rendering.layers,
      .viewMask = rendering.view_mask,
      .colorAttachmentCount = rendering.color.image ? 1U : 0U,
      .pColorAttachments = &color,
      .pDepthAttachment = rendering.depth.image ? &depth : nullptr,
      .pStencilAttachment = rendering.stencil.image ? &stencil : nullptr,
  };
  vkCmdBeginRendering(handle_, &info);
  target_ = {.is_open = true,
             .color = rendering.color.image,
             .depth = rendering.depth.image,
             .stencil = rendering.stencil.image};
}

void Commands::end_rendering() {
  vkCmdEndRendering(handle_);
  target_ = {};
}

void Commands::begin_render_pass(const RenderPass& pass) {
  VkRenderPass handle =
      pass.form == Form::kOriginal ? create_in_original_form(scenario_, pass) : create_in_second_form(scenario_, pass);

  std::vector<VkImageView> views;
  for (const ColorAttachment& attachment : pass.attachments) views.push_back(scenario_.view(attachment.image));
  VkFramebuffer framebuffer = scenario_.create(VkFramebufferCreateInfo{
      .renderPass = handle,
      .attachmentCount = count(views),
      .pAttachments = views.data(),
      .width = kImageSide,
      .height = kImageSide,
      .layers = 1,
  });

  const std::vector<VkClearValue> black(views.size());
  const VkRenderPassBeginInfo info{
      VK_STRUCTURE_TYPE_RENDER_PASS_BEGIN_INFO, nullptr, handle, framebuffer, kWholeArea, count(black), black.data()};
  vkCmdBeginRenderPass(handle_, &info, VK_SUBPASS_CONTENTS_INLINE);
  target_ = {.is_open = true, .pass = handle, .color = pass.attachments.front().image};
}

void Commands::next_subpass() {
  vkCmdNextSubpass(handle_, VK_SUBPASS_CONTENTS_INLINE);
  ++target_.subpass;
}

void Commands::end_render_pass() {
  vkCmdEndRenderPass(handle_);
  target_ = {};
}

void Commands::clear_color_attachment(uint32_t layer) {
  const VkClearAttachment attachment{VK_IMAGE_ASPECT_COLOR_BIT};
  const VkClearRect rectangle{kWholeArea, layer, 1};
  vkCmdClearAttachments(handle_, 1, &attachment, 1, &rectangle);
}

void Commands::render(const Rendering& rendering) {
  begin_rendering(rendering);
  end_rendering();
}

void Commands::render_pass(const RenderPass& pass) {
  begin_render_pass(pass);
  end_render_pass();
}

}  // namespace reprise::sync
