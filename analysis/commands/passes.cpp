// Render pass instances: their subpasses, their dependencies, and their layout transitions.
//
// The clocks get a subpass dependency where a pipeline barrier with its masks would be. limited_scopes.h narrows that
// down to the subpasses that it names.
#include "analysis/commands/attachments.h"
#include "analysis/commands/barrier_group.h"
#include "analysis/memory/layouts.h"
#include "format/api/chain.h"

namespace reprise::analysis {
namespace {

using state::ByAspect;
using state::RenderPass;
using Reference = RenderPass::Reference;

// The specification's "Render Pass Creation" has these three implicit dependencies.
constexpr VkAccessFlags2 kAttachmentWrites =
    VK_ACCESS_COLOR_ATTACHMENT_WRITE_BIT | VK_ACCESS_DEPTH_STENCIL_ATTACHMENT_WRITE_BIT;
constexpr VkAccessFlags2 kAttachmentReads = VK_ACCESS_INPUT_ATTACHMENT_READ_BIT | VK_ACCESS_COLOR_ATTACHMENT_READ_BIT |
                                            VK_ACCESS_DEPTH_STENCIL_ATTACHMENT_READ_BIT;
constexpr VkPipelineStageFlags2 kReadingStages = VK_PIPELINE_STAGE_EARLY_FRAGMENT_TESTS_BIT |
                                                 VK_PIPELINE_STAGE_FRAGMENT_SHADER_BIT |
                                                 VK_PIPELINE_STAGE_LATE_FRAGMENT_TESTS_BIT;
constexpr Masks kImplicitlyBefore = {0, 0, VK_PIPELINE_STAGE_ALL_COMMANDS_BIT, kAttachmentReads | kAttachmentWrites};
constexpr Masks kImplicitlyAfter = {VK_PIPELINE_STAGE_ALL_COMMANDS_BIT, kAttachmentWrites, 0, 0};
constexpr Masks kBetweenReads = {kReadingStages, 0, kReadingStages, kAttachmentReads};

void begin_instance(Execution& execution, PassPlace place) {
  execution.current.pass = place;
  execution.forget_command();
  ++execution.world.revision;
}

void end_instance(Execution& execution) {
  execution.pass = {};
  begin_instance(execution, {});
}

Dependency dependency_of(const RenderPass& pass, uint32_t index) {
  const auto& [src_subpass, dst_subpass, flags, masks, is_chained] = pass.dependencies[index];
  Dependency dependency{.source = Dependency::Source::kSubpass, .src_subpass = src_subpass, .dst_subpass = dst_subpass};
  dependency.set_masks({masks.srcStageMask, masks.srcAccessMask, masks.dstStageMask, masks.dstAccessMask});
  dependency.set_flags(flags);
  dependency.src_stage_place = dependency.dst_stage_place = dependency.access_place = {
      Tracked::of(pass).creation->call,
      is_chained ? "pCreateInfo.pDependencies[{}].pNext[0]." : "pCreateInfo.pDependencies[{}].",
      {index},
      is_chained ? MaskForm::kSecond : MaskForm::kOriginal};
  return dependency;
}

// The specification's "Render Pass Layout Transitions", for one into a subpass's layout or into the final one.
BarrierGroup::Place place_of_transition(const RenderPass& pass, const RenderPass::Attachment& attachment,
                                        uint32_t subpass, bool is_between_reads) {
  const auto uses = [&attachment](uint32_t other) {
    return other != VK_SUBPASS_EXTERNAL &&
           (attachment.subpasses == 0 || (attachment.subpasses & state::subpass_bit(other)));
  };
  const auto has_dependency = [&](std::optional<uint32_t> from, uint32_t to) {
    return std::ranges::any_of(pass.dependencies, [&](const RenderPass::Dependency& each) {
      return each.src_subpass != to && each.src_subpass == from.value_or(each.src_subpass) && each.dst_subpass == to;
    });
  };

  BarrierGroup::Place place;
  if (subpass == VK_SUBPASS_EXTERNAL) {
    place.comes_after = [=](const Dependency& each) { return uses(each.src_subpass); };
    place.comes_before = [=](const Dependency& each) { return each.dst_subpass == subpass && uses(each.src_subpass); };
    if (!has_dependency(attachment.subpasses != 0 ? std::optional(attachment.last_subpass) : std::nullopt, subpass))
      place.implicit = kImplicitlyAfter;
    return place;
  }

  const bool is_first = subpass == attachment.first_subpass;
  place.comes_before = [=](const Dependency& each) { return each.dst_subpass == subpass; };
  place.comes_after = [=](const Dependency& each) {
    const bool is_incoming = each.src_subpass == VK_SUBPASS_EXTERNAL && uses(each.dst_subpass);
    return each.dst_subpass == subpass || (is_first ? is_incoming : uses(each.src_subpass));
  };
  if (!has_dependency(is_first ? std::optional(VK_SUBPASS_EXTERNAL) : std::nullopt, subpass))
    place.implicit = kImplicitlyBefore;
  if (!is_first && is_between_reads) place.implicit = kBetweenReads;
  return place;
}

// It is of all views that any subpass has.
void change_layout(Execution& execution, BarrierGroup& group, uint32_t index, ByAspect<VkImageLayout> to,
                   uint32_t subpass) {
  PassState& pass = execution.pass;
  const ByAspect<VkImageLayout> from = std::exchange(pass.layouts[index], to);
  if (from.main == to.main && from.stencil == to.stencil) return;

  for (const Target& target : targets_of(execution, pass.views[index], from, kEveryView)) {
    const VkImageAspectFlags aspect = aspect_of(target);
    if (to.of(aspect) == target.layout) continue;

    const bool is_between_reads = is_read_only(target.layout, aspect) && is_read_only(to.of(aspect), aspect);
    group.add_transition(
        target.region, target.layout, to.of(aspect),
        place_of_transition(*pass.definition, pass.definition->attachments[index], subpass, is_between_reads));
    // The slices of a 3D image share one layout.
    if (tracked<TrackedImage>(*target.image).is_volume) return;
  }
}

// The dependencies into a subpass or out of the pass, and the transitions among them. One from outside has in its scope
// the load of every attachment that its subpass uses, so all of those come first.
void enter(Execution& execution, uint32_t subpass) {
  PassState& pass = execution.pass;
  const RenderPass& definition = *pass.definition;
  BarrierGroup group(execution);
  for (uint32_t i = 0; i < definition.dependencies.size(); ++i) {
    const RenderPass::Dependency& each = definition.dependencies[i];
    const bool is_due = subpass == (each.src_subpass == VK_SUBPASS_EXTERNAL ? 0 : each.dst_subpass);
    if (is_due && each.src_subpass != each.dst_subpass) group.add(dependency_of(definition, i));
  }
  std::ranges::copy(group.members(), std::back_inserter(pass.dependencies));

  if (subpass == VK_SUBPASS_EXTERNAL) {
    for (uint32_t i = 0; i < definition.attachments.size(); ++i)
      change_layout(execution, group, i, definition.attachments[i].final_layout, subpass);
  } else {
    for (const Reference& reference : definition.subpasses[subpass].references)
      change_layout(execution, group, reference.attachment, reference.layout, subpass);
  }
  group.apply(false);
}

std::vector<Target> targets_of_attachment(Execution& execution, uint32_t index, uint32_t view_mask) {
  const PassState& pass = execution.pass;
  if (index >= pass.views.size()) return {};

  std::vector<Target> targets = targets_of(execution, pass.views[index], pass.layouts[index], view_mask);
  for (Target& target : targets) target.subpasses = pass.definition->attachments[index].subpasses;
  return targets;
}

void attach(Execution& execution, const Reference& reference) {
  PassState& pass = execution.pass;
  if (reference.kind == Reference::Kind::kShadingRate)
    return read_shading_rate(execution, pass.views[reference.attachment], reference.layout.main);

  const RenderPass::Attachment& attachment = pass.definition->attachments[reference.attachment];
  for (Target& target : targets_of_attachment(execution, reference.attachment, reference.loaded_views))
    load(execution, target, attachment.load.of(aspect_of(target)));

  // What a resolve writes needs no store.
  const auto is_resolved = [&](const Target& target) {
    return reference.kind == Reference::Kind::kResolved && (reference.resolved_aspects & aspect_of(target));
  };
  const uint32_t views = std::max(pass.view_mask, 1U);
  const auto is_loaded = [&](const Target& target) {
    return reference.loaded_views == views && attachment.load.of(aspect_of(target)) != VK_ATTACHMENT_LOAD_OP_NONE_EXT;
  };
  for (Target& target : targets_of_attachment(execution, reference.attachment, reference.stored_views)) {
    target.is_loaded = is_loaded(target);
    if (!is_resolved(target)) pass.stores.push_back({target, attachment.store.of(aspect_of(target))});
  }

  const std::vector<Target> sources = targets_of_attachment(execution, reference.resolved_from, views);
  for (Target& target : targets_of_attachment(execution, reference.attachment, views)) {
    target.color_index = reference.color_index;
    target.is_loaded = is_loaded(target);
    if (reference.kind == Reference::Kind::kColor || reference.kind == Reference::Kind::kDepthStencil)
      pass.drawn.push_back(target);
    for (const Target& from : is_resolved(target) ? std::span(sources) : std::span<const Target>()) {
      if (aspect_of(from) == aspect_of(target)) pass.resolves.push_back({from, target});
    }
  }
}

void begin_subpass(Execution& execution) {
  PassState& pass = execution.pass;
  const uint32_t index = execution.current.pass.subpass;
  if (index >= pass.definition->subpasses.size()) return;

  pass.view_mask = pass.definition->subpasses[index].view_mask;
  enter(execution, index);
  for (const Reference& reference : pass.definition->subpasses[index].references) attach(execution, reference);
}

template <class Args>
void begin_render_pass(Execution& execution, Args& call) {
  const VkRenderPassBeginInfo& info = *call.pRenderPassBegin;
  const auto* definition = execution.world.model.find<RenderPass>(info.renderPass);
  const auto* framebuffer = execution.world.model.find<state::Framebuffer>(info.framebuffer);
  if (!definition || !framebuffer) return;

  PassState& pass = execution.pass = {.area = info.renderArea,
                                      .layers = framebuffer->layers,
                                      .definition = definition,
                                      .views = state::views_of(execution.world.model, info)};
  pass.views.resize(definition->attachments.size());
  for (const ObjectId view : pass.views) execution.use(view, VK_OBJECT_TYPE_IMAGE_VIEW);
  for (const RenderPass::Attachment& attachment : definition->attachments)
    pass.layouts.push_back(attachment.initial_layout);

  begin_instance(execution, {++execution.world.pass_instances, 0, execution.current.call,
                             Tracked::of(*definition).creation->call});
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
    std::vector<Target> all = targets_of(execution, id_of(view), {layout, layout}, kEveryView);
    std::erase_if(all, [&](const Target& target) { return !(aspect_of(target) & aspects); });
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
  execution.pass = {.view_mask = info.viewMask,
                    .area = info.renderArea,
                    .layers = info.layerCount,
                    .is_suspending = (info.flags & VK_RENDERING_SUSPENDING_BIT) != 0};
  const bool resumes = (info.flags & VK_RENDERING_RESUMING_BIT) && execution.suspended.instance != 0;
  begin_instance(execution, resumes ? execution.suspended
                                    : PassPlace{++execution.world.pass_instances, 0, execution.current.call});

  if (const auto* rate = format::find_in_chain<VkRenderingFragmentShadingRateAttachmentInfoKHR>(info.pNext))
    read_shading_rate(execution, id_of(rate->imageView), rate->imageLayout);
  constexpr VkImageAspectFlags kNotColor = VK_IMAGE_ASPECT_DEPTH_BIT | VK_IMAGE_ASPECT_STENCIL_BIT;
  for (uint32_t i = 0; info.pColorAttachments && i < info.colorAttachmentCount; ++i)
    attach(execution, info, &info.pColorAttachments[i], ~kNotColor, i);
  attach(execution, info, info.pDepthAttachment, VK_IMAGE_ASPECT_DEPTH_BIT, 0);
  attach(execution, info, info.pStencilAttachment, VK_IMAGE_ASPECT_STENCIL_BIT, 0);

  VkImageAspectFlags aspects = 0;
  for (const Target& target : execution.pass.drawn) aspects |= aspect_of(target);
  for (const Target& target : execution.pass.drawn) {
    if (target.is_loaded && (aspects & kNotColor) == aspect_of(target)) check_other_aspect(execution, target);
  }
}

void end_rendering(Execution& execution, args::vkCmdEndRendering&) {
  execution.suspended = execution.pass.is_suspending ? execution.current.pass : PassPlace();
  end_subpass(execution);
  end_instance(execution);
}

}  // namespace

constinit const Effects kPassEffects =
    Effects::of<begin_render_pass<args::vkCmdBeginRenderPass>, begin_render_pass<args::vkCmdBeginRenderPass2>,
                next_subpass<args::vkCmdNextSubpass>, next_subpass<args::vkCmdNextSubpass2>,
                end_render_pass<args::vkCmdEndRenderPass>, end_render_pass<args::vkCmdEndRenderPass2>, begin_rendering,
                end_rendering>();

}  // namespace reprise::analysis
