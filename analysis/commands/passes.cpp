// Render pass instances: their load, store and resolve operations, their dependencies, and their layout transitions.
//
// A subpass dependency is applied where a pipeline barrier with its masks would be, as drivers do. That gives it wider
// scopes than the specification does, which can hide a hazard and never invents one.
#include "analysis/commands/barrier_group.h"
#include "analysis/memory/layouts.h"
#include "analysis/outcomes/footprints.h"
#include "format/api/chain.h"
#include "state/pipelines.h"

namespace reprise::analysis {
namespace {

using Reference = TrackedRenderPass::Reference;

constexpr VkAccessFlags2 kAttachmentWrites =
    VK_ACCESS_COLOR_ATTACHMENT_WRITE_BIT | VK_ACCESS_DEPTH_STENCIL_ATTACHMENT_WRITE_BIT;
constexpr VkAccessFlags2 kAttachmentReads = VK_ACCESS_INPUT_ATTACHMENT_READ_BIT | VK_ACCESS_COLOR_ATTACHMENT_READ_BIT |
                                            VK_ACCESS_DEPTH_STENCIL_ATTACHMENT_READ_BIT;
constexpr Masks kImplicitlyBefore = {0, 0, VK_PIPELINE_STAGE_ALL_COMMANDS_BIT, kAttachmentReads | kAttachmentWrites};
constexpr Masks kImplicitlyAfter = {VK_PIPELINE_STAGE_ALL_COMMANDS_BIT, kAttachmentWrites, 0, 0};

VkImageAspectFlags aspect_of(const Target& target) {
  return target.region.subresources.aspectMask;
}

bool is_color(const Target& target) {
  return !(aspect_of(target) & (VK_IMAGE_ASPECT_DEPTH_BIT | VK_IMAGE_ASPECT_STENCIL_BIT));
}

void touch(Execution& execution, const Target& target, Role role, bool writes, bool is_repeat = false) {
  const Stage depth_stage = role == Role::kLoad ? Stage::kEarlyTests : Stage::kLateTests;
  Touch how{Stage::kColorOutput,
            writes ? VK_ACCESS_2_COLOR_ATTACHMENT_WRITE_BIT : VK_ACCESS_2_COLOR_ATTACHMENT_READ_BIT, role};
  if (!is_color(target) && role != Role::kResolve) {
    how = {depth_stage,
           writes ? VK_ACCESS_2_DEPTH_STENCIL_ATTACHMENT_WRITE_BIT : VK_ACCESS_2_DEPTH_STENCIL_ATTACHMENT_READ_BIT,
           role};
  }
  how.is_repeat = is_repeat;

  // A draw may cover no pixel, and a store of what cannot have changed may write nothing.
  if (role == Role::kDraw) how.certainty = Certainty::kLikely;
  // An exact check goes by the specification, which lets that store write.
  if (writes && is_read_only(target.layout, aspect_of(target)) && !execution.world.footprints)
    how.certainty = Certainty::kPossible;
  execution.touch_image(target.region.resource, target.region.subresources, target.box,
                        target.is_loaded ? VK_IMAGE_LAYOUT_UNDEFINED : target.layout, how);
}

void discard(const Execution& execution, const Target& target, bool is_at_end) {
  if (Observer* observer = execution.world.observer)
    observer->on_discard(execution.current, target.region, target.box, is_at_end);
}

void load(Execution& execution, Target& target, VkAttachmentLoadOp operation) {
  if (operation == VK_ATTACHMENT_LOAD_OP_NONE_EXT) return;
  touch(execution, target, Role::kLoad, operation != VK_ATTACHMENT_LOAD_OP_LOAD);
  if (operation == VK_ATTACHMENT_LOAD_OP_DONT_CARE) discard(execution, target, false);
  target.is_loaded = true;
}

void end_subpass(Execution& execution) {
  PassState& pass = execution.pass;
  for (const PassState::Resolve& resolve : std::exchange(pass.resolves, {})) {
    touch(execution, resolve.from, Role::kResolve, false);
    touch(execution, resolve.to, Role::kResolve, true);
  }
  for (const PassState::Store& store : std::exchange(pass.stores, {})) {
    if (store.operation != VK_ATTACHMENT_STORE_OP_NONE) touch(execution, store.target, Role::kStore, true);
    if (store.operation == VK_ATTACHMENT_STORE_OP_DONT_CARE) discard(execution, store.target, true);
  }
  pass.drawn.clear();
}

// One for each aspect of the image, with all the layers of the view. An attachment ignores its view's own aspects.
std::vector<Target> targets_of(Execution& execution, ObjectId id, ByAspect<VkImageLayout> layout) {
  const auto* view = static_cast<const state::ImageView*>(execution.use(id, VK_OBJECT_TYPE_IMAGE_VIEW));
  const auto* image =
      static_cast<const state::Image*>(view ? execution.use_resource(view->image, VK_OBJECT_TYPE_IMAGE) : nullptr);
  if (!image) return {};

  const auto& shape = tracked<TrackedImage>(*image);
  const auto& kept = tracked<TrackedImageView>(*view);
  const auto [offset, extent] = execution.pass.area;
  Box box = shape.box_of(kept.range.baseMipLevel, {offset.x, offset.y, 0}, {extent.width, extent.height, 1});
  box.begin[2] = kept.slices.begin[2];
  box.end[2] = kept.slices.end[2];

  std::vector<Target> targets;
  const VkImageAspectFlags both = VK_IMAGE_ASPECT_DEPTH_BIT | VK_IMAGE_ASPECT_STENCIL_BIT;
  for_each_bit(shape.aspects & both ? shape.aspects : kept.range.aspectMask, [&](int bit) {
    VkImageSubresourceRange range = kept.range;
    range.aspectMask = 1U << bit;
    targets.push_back({image, {image->id, {}, range}, box, layout.of(range.aspectMask)});
  });
  return targets;
}

// With only the layers that are drawn to.
Target drawn_part(Target target, uint32_t layers, uint32_t view_mask) {
  VkImageSubresourceRange& range = target.region.subresources;
  const Range wanted = view_mask != 0
                           ? Range{static_cast<uint64_t>(std::countr_zero(view_mask)), std::bit_width(view_mask)}
                           : Range{0, layers};
  const Range drawn = wanted & Range{0, range.layerCount};
  range.baseArrayLayer += drawn.begin;
  range.layerCount = drawn.size();
  return target;
}

void begin_instance(Execution& execution, PassPlace place) {
  execution.current.pass = place;
  execution.forget_command();
  ++execution.world.revision;
}

void end_instance(Execution& execution) {
  execution.pass = {};
  begin_instance(execution, {});
}

// Moves an attachment to the layout of the subpass that begins, or to its final one.
void change_layout(Execution& execution, BarrierGroup& group, uint32_t index, ByAspect<VkImageLayout> to,
                   uint32_t subpass) {
  PassState& pass = execution.pass;
  const TrackedRenderPass::Attachment& attachment = pass.definition->attachments[index];
  const bool is_first = subpass == attachment.first_subpass;
  const auto is_around_it = [&](const Dependency& dependency) {
    if (subpass == VK_SUBPASS_EXTERNAL)
      return attachment.last_subpass == VK_SUBPASS_EXTERNAL || dependency.src_subpass == attachment.last_subpass;
    return !is_first || dependency.src_subpass == VK_SUBPASS_EXTERNAL;
  };

  const ByAspect<VkImageLayout> from = std::exchange(pass.layouts[index], to);
  for (const Target& target : targets_of(execution, pass.views[index], from)) {
    const VkImageLayout layout = to.of(aspect_of(target));
    if (layout == target.layout) continue;
    group.add_transition(target.region, target.layout, layout, is_around_it,
                         subpass == VK_SUBPASS_EXTERNAL ? kImplicitlyAfter : kImplicitlyBefore);
  }
}

// The dependencies into a subpass or out of the pass, and the transitions among them.
void enter(Execution& execution, uint32_t subpass) {
  const TrackedRenderPass& definition = *execution.pass.definition;
  BarrierGroup group(execution);
  for (const Dependency& dependency : definition.dependencies) {
    if (dependency.dst_subpass == subpass) group.add(dependency);
  }

  if (subpass == VK_SUBPASS_EXTERNAL) {
    for (uint32_t i = 0; i < definition.attachments.size(); ++i)
      change_layout(execution, group, i, definition.attachments[i].final_layout, subpass);
  } else {
    for (const Reference& reference : definition.subpasses[subpass].references)
      change_layout(execution, group, reference.attachment, reference.layout, subpass);
  }
  group.apply(false);
}

void begin_subpass(Execution& execution) {
  PassState& pass = execution.pass;
  const uint32_t index = execution.current.pass.subpass;
  if (index >= pass.definition->subpasses.size()) return;
  enter(execution, index);

  const TrackedRenderPass::Subpass& subpass = pass.definition->subpasses[index];
  const auto targets = [&](uint32_t attachment) {
    std::vector<Target> all = attachment < pass.views.size()
                                  ? targets_of(execution, pass.views[attachment], pass.layouts[attachment])
                                  : std::vector<Target>();
    for (Target& target : all) target = drawn_part(target, pass.layers, subpass.view_mask);
    return all;
  };

  std::set<uint32_t> seen;
  for (const Reference& reference : subpass.references) {
    const TrackedRenderPass::Attachment& attachment = pass.definition->attachments[reference.attachment];
    const bool is_new = seen.insert(reference.attachment).second;
    for (Target& target : targets(reference.attachment)) {
      const VkImageAspectFlags aspect = aspect_of(target);
      target.color_index = reference.color_index;
      if (is_new && attachment.first_subpass == index) load(execution, target, attachment.load.of(aspect));
      if (reference.kind == Reference::Kind::kDrawn) pass.drawn.push_back(target);

      // What a resolve writes needs no store.
      const bool is_resolved = reference.kind == Reference::Kind::kResolved && (reference.resolved_aspects & aspect);
      if (is_new && attachment.last_subpass == index && !is_resolved)
        pass.stores.push_back({target, attachment.store.of(aspect)});
      for (const Target& from : is_resolved ? targets(reference.resolved_from) : std::vector<Target>()) {
        if (aspect_of(from) == aspect) pass.resolves.push_back({from, target});
      }
    }
  }
}

template <class Args>
void begin_render_pass(Execution& execution, Args& call) {
  const VkRenderPassBeginInfo& info = *call.pRenderPassBegin;
  const auto* object = execution.world.model.find<state::RenderPass>(info.renderPass);
  const auto* framebuffer = execution.world.model.find<state::Framebuffer>(info.framebuffer);
  if (!object || !framebuffer) return;

  const auto& definition = tracked<TrackedRenderPass>(*object);
  PassState& pass = execution.pass = {.area = info.renderArea,
                                      .layers = tracked<TrackedFramebuffer>(*framebuffer).layers,
                                      .definition = &definition,
                                      .views = framebuffer->views};
  if (const auto* given = format::find_in_chain<VkRenderPassAttachmentBeginInfo>(info.pNext)) {
    for (const VkImageView view : elements(given->pAttachments, given->attachmentCount))
      pass.views.push_back(id_of(view));
  }
  pass.views.resize(definition.attachments.size());
  for (const TrackedRenderPass::Attachment& attachment : definition.attachments)
    pass.layouts.push_back(attachment.initial_layout);

  begin_instance(execution, {++execution.world.pass_instances, 0, execution.current.call, definition.creation->call});
  begin_subpass(execution);
}

template <class Args>
void next_subpass(Execution& execution, Args&) {
  if (!execution.pass.definition) return;
  end_subpass(execution);

  PassPlace place = execution.current.pass;
  ++place.subpass;
  begin_instance(execution, place);
  begin_subpass(execution);
}

template <class Args>
void end_render_pass(Execution& execution, Args&) {
  if (!execution.pass.definition) return;
  end_subpass(execution);
  enter(execution, VK_SUBPASS_EXTERNAL);
  end_instance(execution);
}

void attach(Execution& execution, const VkRenderingInfo& info, const VkRenderingAttachmentInfo* given,
            VkImageAspectFlags aspects, uint32_t color_index) {
  const auto targets = [&](VkImageView view, VkImageLayout layout) {
    std::vector<Target> all = targets_of(execution, id_of(view), {layout, layout});
    std::erase_if(all, [&](const Target& target) { return !(aspect_of(target) & aspects); });
    for (Target& target : all) target = drawn_part(target, info.layerCount, info.viewMask);
    return all;
  };

  PassState& pass = execution.pass;
  for (Target& target : given ? targets(given->imageView, given->imageLayout) : std::vector<Target>()) {
    target.color_index = color_index;
    if (!(info.flags & VK_RENDERING_RESUMING_BIT)) load(execution, target, given->loadOp);
    pass.drawn.push_back(target);
    if (pass.is_suspending) continue;

    pass.stores.push_back({target, given->storeOp});
    if (given->resolveMode == VK_RESOLVE_MODE_NONE) continue;
    for (const Target& to : targets(given->resolveImageView, given->resolveImageLayout))
      pass.resolves.push_back({target, to});
  }
}

// Depth and stencil may share their bytes, so that a load or a store of one rewrites the other.
void check_other_aspect(Execution& execution, const Target& target) {
  Region other = target.region;
  other.subresources.aspectMask = tracked<TrackedImage>(*target.image).aspects & ~aspect_of(target);
  if (!other.is_image()) return;

  const Use use = use_of(Stage::kEarlyTests, VK_ACCESS_2_DEPTH_STENCIL_ATTACHMENT_WRITE_BIT);
  execution.memory.check_against_stores(*target.image, other,
                                        {execution.command(), execution.queue.order.here(Stage::kEarlyTests), use,
                                         Role::kLoad, Certainty::kPossible, false, other.resource});
}

void begin_rendering(Execution& execution, args::vkCmdBeginRendering& call) {
  const VkRenderingInfo& info = *call.pRenderingInfo;
  execution.pass = {.area = info.renderArea, .is_suspending = (info.flags & VK_RENDERING_SUSPENDING_BIT) != 0};
  const bool resumes = (info.flags & VK_RENDERING_RESUMING_BIT) && execution.suspended.instance != 0;
  begin_instance(execution, resumes ? execution.suspended
                                    : PassPlace{++execution.world.pass_instances, 0, execution.current.call});

  constexpr VkImageAspectFlags kNotColor = VK_IMAGE_ASPECT_DEPTH_BIT | VK_IMAGE_ASPECT_STENCIL_BIT;
  for (uint32_t i = 0; info.pColorAttachments && i < info.colorAttachmentCount; ++i)
    attach(execution, info, &info.pColorAttachments[i], ~kNotColor, i);
  attach(execution, info, info.pDepthAttachment, VK_IMAGE_ASPECT_DEPTH_BIT, 0);
  attach(execution, info, info.pStencilAttachment, VK_IMAGE_ASPECT_STENCIL_BIT, 0);

  const std::vector<Target>& drawn = execution.pass.drawn;
  if (std::ranges::count(drawn, false, is_color) == 1 && drawn.back().is_loaded)
    check_other_aspect(execution, drawn.back());
}

void end_rendering(Execution& execution, args::vkCmdEndRendering&) {
  execution.suspended = execution.pass.is_suspending ? execution.current.pass : PassPlace();
  end_subpass(execution);
  end_instance(execution);
}

void touch_once(Execution& execution, Target& target, bool writes) {
  const Tick now = execution.queue.order.now();
  const bool is_repeat = std::exchange(writes ? target.written_at : target.read_at, now) == now;
  if (!is_repeat || execution.world.observer) touch(execution, target, Role::kDraw, writes, is_repeat);
}

// In an exact check, a draw that has written no pixel touches no colour, and one that has is certain of that pixel.
void write_color(Execution& execution, Target& target) {
  if (execution.footprint && !execution.footprint->written_pixel) return;

  const auto write_pixel = [&] {
    if (!execution.footprint || target.region.subresources.layerCount != 1) return;
    if (!execution.world.footprints->suspects.contains(target.region.resource)) return;

    const auto [x, y] = *execution.footprint->written_pixel;
    const Box pixel{{x, y, target.box.begin[2]}, {x + 1, y + 1, target.box.end[2]}};
    execution.touch_image(target.region.resource, target.region.subresources, pixel,
                          target.is_loaded ? VK_IMAGE_LAYOUT_UNDEFINED : target.layout,
                          {Stage::kColorOutput, VK_ACCESS_2_COLOR_ATTACHMENT_WRITE_BIT, Role::kDraw});
  };

  // A write takes the place of what came before it. So the pixel goes first, to meet the earlier accesses, and last, to
  // be what the later ones meet.
  write_pixel();
  touch_once(execution, target, true);
  write_pixel();
}

void clear_attachments(Execution& execution, args::vkCmdClearAttachments& call) {
  for (const VkClearAttachment& clear : elements(call.pAttachments, call.attachmentCount)) {
    for (Target& target : execution.pass.drawn) {
      const bool is_named = is_color(target) ? (clear.aspectMask & VK_IMAGE_ASPECT_COLOR_BIT) &&
                                                   clear.colorAttachment == target.color_index
                                             : (clear.aspectMask & aspect_of(target)) != 0;
      if (is_named) touch_once(execution, target, true);
    }
  }
}

}  // namespace

void touch_targets(Execution& execution, uint8_t switches, uint32_t masked_colors) {
  for (Target& target : execution.pass.drawn) {
    if (is_color(target)) {
      if (!(masked_colors >> (target.color_index % 32) & 1)) write_color(execution, target);
      continue;
    }

    const bool is_depth = aspect_of(target) == VK_IMAGE_ASPECT_DEPTH_BIT;
    const bool writes =
        (switches & (is_depth ? kDepthWrite : kStencilWrite)) && !is_read_only(target.layout, aspect_of(target));
    if (switches & (is_depth ? kDepthTest : kStencilTest)) touch_once(execution, target, writes);
  }
}

constinit const Effects kPassEffects =
    Effects::of<begin_render_pass<args::vkCmdBeginRenderPass>, begin_render_pass<args::vkCmdBeginRenderPass2>,
                next_subpass<args::vkCmdNextSubpass>, next_subpass<args::vkCmdNextSubpass2>,
                end_render_pass<args::vkCmdEndRenderPass>, end_render_pass<args::vkCmdEndRenderPass2>, begin_rendering,
                end_rendering, clear_attachments>();

}  // namespace reprise::analysis
