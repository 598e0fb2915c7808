// Render pass instances. A subpass and a dynamic instance both come down to a target, clears and resolves.
#include "executor/commands/rendering.h"

#include "executor/api/chain.h"
#include "executor/commands/command_buffer.h"
#include "executor/objects/image_view.h"
#include "executor/objects/render_pass.h"
#include "executor/transfer/convert.h"

namespace reprise::executor {
namespace {

constexpr VkImageAspectFlags kColorAspect = VK_IMAGE_ASPECT_COLOR_BIT;
constexpr VkImageAspectFlags kDepthAspect = VK_IMAGE_ASPECT_DEPTH_BIT;
constexpr VkImageAspectFlags kStencilAspect = VK_IMAGE_ASPECT_STENCIL_BIT;

void check_color_count(size_t count) {
  if (count > kMaxColorAttachments)
    throw invalid("{} color attachments are past the limit of {}", count, kMaxColorAttachments);
}

void add_target(CommandBuffer& commands, const Target& target) {
  commands.recording().withdraw_tentative();
  commands.add([target](Execution& execution) { execution.renderer.set_target(target); });
}

// Where nothing comes between two passes, the first needs no end, and where nothing is in a pass, it needs no start.
// The renderer then carries the clears of an empty pass into the next.
void add_start(CommandBuffer& commands, bool is_exclusive) {
  commands.add([is_exclusive](Execution& execution) { execution.renderer.start_drawing(is_exclusive); });
  commands.recording().make_tentative();
}

void add_end(CommandBuffer& commands) {
  commands.recording().withdraw_tentative();
  commands.add([](Execution& execution) { execution.renderer.end_pass(); });
  commands.recording().make_tentative();
}

void add_load_clear(CommandBuffer& commands, const Surface& attachment, const VkClearColorValue& texel) {
  const VkClearRect whole = {commands.pass.target.area, 0, commands.pass.target.layers};
  if (attachment) commands.add([=](Execution& execution) { execution.renderer.clear(attachment, whole, texel); });
}

void add_resolve(CommandBuffer& commands, const PassInProgress::Resolve& given, uint32_t first_layer, uint32_t layers) {
  const auto [offset, extent] = commands.pass.target.area;
  const auto drawn = [&, offset = offset, extent = extent](const Surface& surface) {
    return surface.part({offset.x, offset.y, static_cast<int32_t>(first_layer)}, {extent.width, extent.height, layers});
  };
  commands.add([from = drawn(given.from), to = drawn(given.to), averages = given.averages](Execution& execution) {
    resolve(execution.crew, from, to, averages);
  });
}

void end_subpass(CommandBuffer& commands) {
  add_end(commands);
  const Target& target = commands.pass.target;
  for (const PassInProgress::Resolve& resolve : std::exchange(commands.pass.resolves, {})) {
    if (target.view_mask == 0) add_resolve(commands, resolve, 0, target.layers);
    for (uint32_t views = target.view_mask; views != 0; views &= views - 1) {
      add_resolve(commands, resolve, std::countr_zero(views), 1);
    }
  }
}

// An attachment's load operation comes in the first subpass that uses it, for each view.
void load_attachment(CommandBuffer& commands, uint32_t index) {
  if (index == VK_ATTACHMENT_UNUSED) return;

  PassInProgress& pass = commands.pass;
  PassInProgress::Attachment& attachment = pass.attachments[index];
  const uint32_t views = std::max(pass.target.view_mask, 1u);
  const uint32_t fresh = views & ~std::exchange(attachment.loaded_views, attachment.loaded_views | views);
  if (fresh == 0) return;

  if (fresh != views) add_target(commands, {.area = pass.target.area, .view_mask = fresh});
  for (const VkImageAspectFlags aspect : {kColorAspect, kDepthAspect, kStencilAspect}) {
    if (!(pass.render_pass->cleared_aspects[index] & aspect)) continue;
    add_load_clear(commands, attachment.view->attachment(aspect), clear_texel(attachment.clear_value, aspect));
  }
  if (fresh != views) add_target(commands, pass.target);
}

void begin_subpass(CommandBuffer& commands) {
  PassInProgress& pass = commands.pass;
  const RenderPass::Subpass& subpass = pass.render_pass->subpass(pass.subpass);
  const auto surface = [&](uint32_t index, VkImageAspectFlags aspect) {
    if (index == VK_ATTACHMENT_UNUSED) return Surface{};
    if (index >= pass.attachments.size()) throw invalid("the framebuffer has no attachment {}", index);
    return pass.attachments[index].view->attachment(aspect);
  };

  check_color_count(subpass.colors.size());
  Target& target = pass.target = {.depth = surface(subpass.depth_stencil, kDepthAspect),
                                  .stencil = surface(subpass.depth_stencil, kStencilAspect),
                                  .area = pass.target.area,
                                  .layers = pass.target.layers,
                                  .view_mask = subpass.view_mask};
  for (size_t i = 0; i < subpass.colors.size(); ++i) {
    target.colors[i] = surface(subpass.colors[i], kColorAspect);
    if (const Surface to = surface(subpass.resolves[i], kColorAspect))
      pass.resolves.push_back({target.colors[i], to, true});
  }
  for (const VkImageAspectFlags aspect : {kDepthAspect, kStencilAspect}) {
    const Surface to = surface(subpass.depth_stencil_resolve, aspect);
    if (to && (subpass.resolved_aspects & aspect))
      pass.resolves.push_back({surface(subpass.depth_stencil, aspect), to, false});
  }

  add_target(commands, target);
  for (const uint32_t color : subpass.colors) load_attachment(commands, color);
  load_attachment(commands, subpass.depth_stencil);
  // A resolve overwrites all that a clear would, unless it leaves an aspect out.
  load_attachment(commands, subpass.depth_stencil_resolve);
  for (const uint32_t index : subpass.resolves) {
    if (index != VK_ATTACHMENT_UNUSED) pass.attachments[index].loaded_views |= std::max(subpass.view_mask, 1u);
  }
  add_start(commands, subpass.has_exclusive_layouts);
}

// `Contents` only says where the subpass's commands will be recorded.
template <class Contents>
void begin_render_pass(CommandBuffer& commands, const VkRenderPassBeginInfo& info, Contents) {
  const Framebuffer& framebuffer = commands.keep(info.framebuffer);
  PassInProgress& pass = commands.pass = {.target = {.area = info.renderArea, .layers = framebuffer.layers},
                                          .render_pass = &commands.keep(info.renderPass)};

  for (const Ref<const ImageView>& view : framebuffer.attachments) pass.attachments.push_back({view.get()});
  if (const auto* given = find_in_chain<VkRenderPassAttachmentBeginInfo>(info.pNext)) {
    for (const VkImageView view : elements(given->pAttachments, given->attachmentCount))
      pass.attachments.push_back({&commands.keep(view)});
  }
  const std::vector<VkImageAspectFlags>& cleared = pass.render_pass->cleared_aspects;
  if (pass.attachments.size() != cleared.size()) {
    throw invalid("the framebuffer has {} attachments, and the render pass {}", pass.attachments.size(),
                  cleared.size());
  }

  for (uint32_t i = 0; i < cleared.size() && i < info.clearValueCount; ++i) {
    if (cleared[i] != 0 && info.pClearValues) pass.attachments[i].clear_value = info.pClearValues[i];
  }
  begin_subpass(commands);
}

template <class... Contents>
void next_subpass(CommandBuffer& commands, Contents...) {
  if (!commands.pass.render_pass) throw invalid("no render pass has begun");
  end_subpass(commands);
  ++commands.pass.subpass;
  begin_subpass(commands);
}

template <class... Contents>
void end_pass(CommandBuffer& commands, Contents...) {
  end_subpass(commands);
  commands.pass = {};
}

// A suspended instance is drawn like any other. It only leaves out its resolves, and the one that resumes it its
// clears.
void begin_rendering(CommandBuffer& commands, const VkRenderingInfo& info) {
  PassInProgress& pass =
      commands.pass = {.target = {.area = info.renderArea, .layers = info.layerCount, .view_mask = info.viewMask}};
  std::vector<std::pair<Surface, VkClearColorValue>> clears;
  bool has_exclusive_layouts = true;

  const auto attach = [&](const VkRenderingAttachmentInfo* given, VkImageAspectFlags aspect) {
    if (!given || !given->imageView) return Surface{};

    const Surface surface = commands.keep(given->imageView).attachment(aspect);
    has_exclusive_layouts &= is_exclusive(given->imageLayout);
    if (given->loadOp == VK_ATTACHMENT_LOAD_OP_CLEAR && !(info.flags & VK_RENDERING_RESUMING_BIT)) {
      clears.emplace_back(surface, clear_texel(given->clearValue, aspect));
    }
    if (given->resolveMode != VK_RESOLVE_MODE_NONE && given->resolveImageView &&
        !(info.flags & VK_RENDERING_SUSPENDING_BIT)) {
      const Surface to = commands.keep(given->resolveImageView).attachment(aspect);
      pass.resolves.push_back({surface, to, given->resolveMode == VK_RESOLVE_MODE_AVERAGE_BIT});
    }
    return surface;
  };

  check_color_count(info.colorAttachmentCount);
  for (Surface* color = pass.target.colors;
       const auto& given : elements(info.pColorAttachments, info.colorAttachmentCount)) {
    *color++ = attach(&given, kColorAspect);
  }
  pass.target.depth = attach(info.pDepthAttachment, kDepthAspect);
  pass.target.stencil = attach(info.pStencilAttachment, kStencilAspect);

  add_target(commands, pass.target);
  for (const auto& [surface, texel] : clears) add_load_clear(commands, surface, texel);
  add_start(commands, has_exclusive_layouts);
}

}  // namespace

VkClearColorValue clear_texel(const VkClearValue& value, VkImageAspectFlags aspect) {
  if (aspect == kDepthAspect) return {.float32 = {value.depthStencil.depth}};
  if (aspect == kStencilAspect) return {.uint32 = {value.depthStencil.stencil & UINT8_MAX}};
  return value.color;
}

const Entries kRenderingEntries = {
    REPRISE_ENTRY(vkCmdBeginRenderPass, begin_render_pass<VkSubpassContents>),
    REPRISE_ENTRY(vkCmdBeginRenderPass2, begin_render_pass<const VkSubpassBeginInfo*>),
    REPRISE_ENTRY(vkCmdNextSubpass, next_subpass<VkSubpassContents>),
    REPRISE_ENTRY(vkCmdNextSubpass2, next_subpass<const VkSubpassBeginInfo*, const VkSubpassEndInfo*>),
    REPRISE_ENTRY(vkCmdEndRenderPass, end_pass<>),
    REPRISE_ENTRY(vkCmdEndRenderPass2, end_pass<const VkSubpassEndInfo*>),
    REPRISE_ENTRY(vkCmdBeginRendering, begin_rendering),
    REPRISE_ENTRY(vkCmdEndRendering, end_pass<>),
};

}  // namespace reprise::executor
