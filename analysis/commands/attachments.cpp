#include "analysis/commands/attachments.h"

#include "analysis/memory/layouts.h"
#include "analysis/outcomes/footprints.h"

namespace reprise::analysis {
namespace {

constexpr VkImageAspectFlags kNotColor = VK_IMAGE_ASPECT_DEPTH_BIT | VK_IMAGE_ASPECT_STENCIL_BIT;

Touch touch_of(const Execution& execution, const Target& target, Role role, bool writes) {
  Touch how{Stage::kColorOutput,
            writes ? VK_ACCESS_2_COLOR_ATTACHMENT_WRITE_BIT : VK_ACCESS_2_COLOR_ATTACHMENT_READ_BIT, role};
  if (!is_color(target) && role != Role::kResolve) {
    how = {role == Role::kLoad ? Stage::kEarlyTests : Stage::kLateTests,
           writes ? VK_ACCESS_2_DEPTH_STENCIL_ATTACHMENT_WRITE_BIT : VK_ACCESS_2_DEPTH_STENCIL_ATTACHMENT_READ_BIT,
           role};
  }
  how.subpasses = role == Role::kDraw ? 0 : target.subpasses;

  // A store of what cannot have changed may write nothing. An exact check goes by the specification, which lets it.
  if (writes && is_read_only(target.layout, aspect_of(target)) && !execution.world.footprints)
    how.certainty = Certainty::kPossible;
  return how;
}

void touch(Execution& execution, const Target& target, const Touch& how) {
  execution.touch_image(target.region.resource, target.region.subresources, target.box,
                        target.is_loaded ? VK_IMAGE_LAYOUT_UNDEFINED : target.layout, how);
}

void touch(Execution& execution, const Target& target, Role role, bool writes) {
  touch(execution, target, touch_of(execution, target, role, writes));
}

void discard(const Execution& execution, const Target& target, bool is_at_end) {
  if (Observer* observer = execution.world.observer)
    observer->on_discard(execution.current, target.region, target.box, is_at_end);
}

// Counted from its first. The layers of a flat view of a 3D image are slices.
std::optional<Target> with_layers(Target target, Range layers) {
  const auto& image = tracked<TrackedImage>(*target.image);
  VkImageSubresourceRange& range = target.region.subresources;
  if (image.is_volume) {
    const int32_t first = target.box.begin[2];
    layers = layers & Range{0, static_cast<uint64_t>(std::max<int64_t>(int64_t{target.box.end[2]} - first, 0))};
    const Box slices = image.box_of(range.baseMipLevel, {0, 0, static_cast<int32_t>(first + layers.begin)},
                                    {1, 1, static_cast<uint32_t>(layers.size())});
    target.box.begin[2] = slices.begin[2];
    target.box.end[2] = slices.end[2];
  } else {
    layers = layers & Range{0, range.layerCount};
    range.baseArrayLayer += layers.begin;
    range.layerCount = layers.size();
  }
  return layers.empty() ? std::nullopt : std::optional(target);
}

Target within(Target target, const VkRect2D& area) {
  const Box flat = tracked<TrackedImage>(*target.image)
                       .box_of(target.region.subresources.baseMipLevel, {area.offset.x, area.offset.y, 0},
                               {area.extent.width, area.extent.height, 1});
  target.box = {{flat.begin[0], flat.begin[1], target.box.begin[2]}, {flat.end[0], flat.end[1], target.box.end[2]}};
  return target;
}

// A draw may cover no pixel.
void draw_once(Execution& execution, Target& target, bool writes) {
  const Tick now = execution.queue.order.now();
  const bool is_repeat = std::exchange(writes ? target.written_at : target.read_at, now) == now;
  if (is_repeat && !execution.world.observer) return;

  Touch how = touch_of(execution, target, Role::kDraw, writes);
  how.certainty = std::min(how.certainty, Certainty::kLikely);
  how.is_repeat = is_repeat;
  touch(execution, target, how);
}

// In an exact check, a draw that has written no pixel touches no colour, and one that has is certain of that pixel.
void draw_color(Execution& execution, Target& target) {
  if (execution.footprint && !execution.footprint->written_pixel) return;
  const auto write_pixel = [&] {
    if (!execution.footprint || target.region.subresources.layerCount != 1) return;
    if (!execution.world.footprints->suspects.contains(target.region.resource)) return;
    touch(execution, within(target, {*execution.footprint->written_pixel, {1, 1}}), Role::kDraw, true);
  };

  // A write takes the place of what came before it. So the pixel goes first, to meet the earlier accesses, and last, to
  // be what the later ones meet.
  write_pixel();
  draw_once(execution, target, true);
  write_pixel();
}

bool writes_stencil(Switches switches) {
  constexpr Switches kFront = kFrontHasWriteMask | kFrontChangesStencil;
  return (switches & kFront) == kFront || (switches >> 1 & kFront) == kFront;
}

void clear_attachments(Execution& execution, args::vkCmdClearAttachments& call) {
  for (const VkClearAttachment& clear : elements(call.pAttachments, call.attachmentCount)) {
    for (const Target& target : execution.pass.drawn) {
      const bool is_named = is_color(target) ? (clear.aspectMask & VK_IMAGE_ASPECT_COLOR_BIT) &&
                                                   clear.colorAttachment == target.color_index
                                             : (clear.aspectMask & aspect_of(target)) != 0;
      for (const VkClearRect& rectangle : elements(call.pRects, is_named ? call.rectCount : 0)) {
        // With multiview, it clears every view.
        const Range layers = execution.pass.view_mask != 0 ? Range{0, UINT32_MAX}
                                                           : Range::of(rectangle.baseArrayLayer, rectangle.layerCount);
        Touch how = touch_of(execution, target, Role::kDraw, true);
        if (execution.is_conditional) how.certainty = Certainty::kPossible;
        if (const auto cleared = with_layers(within(target, rectangle.rect), layers)) touch(execution, *cleared, how);
      }
    }
  }
}

}  // namespace

VkImageAspectFlags aspect_of(const Target& target) {
  return target.region.subresources.aspectMask;
}

bool is_color(const Target& target) {
  return !(aspect_of(target) & kNotColor);
}

std::vector<Target> targets_of(Execution& execution, ObjectId view, state::ByAspect<VkImageLayout> layout,
                               uint32_t view_mask) {
  const auto* viewer = static_cast<const state::ImageView*>(execution.use(view, VK_OBJECT_TYPE_IMAGE_VIEW));
  const auto* image =
      static_cast<const state::Image*>(viewer ? execution.use_resource(viewer->image, VK_OBJECT_TYPE_IMAGE) : nullptr);
  if (!image || view_mask == 0) return {};

  const PassState& pass = execution.pass;
  const uint32_t views = view_mask & (pass.definition ? pass.definition->view_mask() : pass.view_mask);
  const state::RangeSet runs = state::layers_drawn(pass.layers, views);
  const auto& kept = tracked<TrackedImageView>(*viewer);
  const VkImageAspectFlags aspects = tracked<TrackedImage>(*image).aspects;

  std::vector<Target> targets;
  for_each_bit(aspects & kNotColor ? aspects : kept.range.aspectMask, [&](int bit) {
    VkImageSubresourceRange range = kept.range;
    range.aspectMask = 1U << bit;
    const Target whole = within({image, {image->id, {}, range}, kept.slices, layout.of(range.aspectMask)}, pass.area);
    for (const Range layers : runs) {
      if (const std::optional<Target> part = with_layers(whole, layers)) targets.push_back(*part);
    }
  });
  return targets;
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

// A device may read it at any time in the subpass. One with a single layer serves every layer and view.
void read_shading_rate(Execution& execution, ObjectId view, VkImageLayout layout) {
  const auto* viewer = static_cast<const state::ImageView*>(execution.use(view, VK_OBJECT_TYPE_IMAGE_VIEW));
  if (!viewer) return;

  const VkImageSubresourceRange& whole = tracked<TrackedImageView>(*viewer).range;
  const PassState& pass = execution.pass;
  for (Range layers : whole.layerCount == 1 ? Range{0, 1} : state::layers_drawn(pass.layers, pass.view_mask)) {
    layers = layers & Range{0, whole.layerCount};
    const VkImageSubresourceRange range{whole.aspectMask, whole.baseMipLevel, 1,
                                        static_cast<uint32_t>(whole.baseArrayLayer + layers.begin),
                                        static_cast<uint32_t>(layers.size())};
    execution.touch_image(viewer->image, range, {}, layout,
                          {Stage::kShadingRate, VK_ACCESS_2_FRAGMENT_SHADING_RATE_ATTACHMENT_READ_BIT_KHR, Role::kPlain,
                           Certainty::kLikely});
  }
}

void draw_to_attachments(Execution& execution, Switches switches, uint64_t colors_written) {
  for (Target& target : execution.pass.drawn) {
    if (is_color(target)) {
      const uint32_t index = target.color_index % kMostColors;
      const bool is_off = switches >> index & (kFirstColorIsMasked | kFirstColorIsDisabled);
      if (!is_off && (colors_written >> index & 1)) draw_color(execution, target);
      continue;
    }

    const bool is_depth = aspect_of(target) == VK_IMAGE_ASPECT_DEPTH_BIT;
    const bool writes = is_depth ? (switches & kDepthTest) && (switches & kDepthWrite) : writes_stencil(switches);
    if (switches & (is_depth ? kDepthTest | kDepthBoundsTest : kStencilTest))
      draw_once(execution, target, writes && !is_read_only(target.layout, aspect_of(target)));
  }
}

// Each fragment reads its own pixel, in its own layer or view.
void read_input_attachment(Execution& execution, const state::Descriptor& descriptor, Touch touch, Switches switches) {
  const auto* view = execution.world.model.find<state::ImageView>(descriptor.object);
  const uint32_t views = execution.pass.view_mask != 0 ? execution.pass.view_mask : kEveryView;
  for (const Target& target : targets_of(execution, descriptor.object, {descriptor.layout, descriptor.layout}, views)) {
    if (!(aspect_of(target) & tracked<TrackedImageView>(*view).range.aspectMask)) continue;

    const bool is_depth = aspect_of(target) == VK_IMAGE_ASPECT_DEPTH_BIT;
    touch.is_in_rasterization_order = switches & (is_color(target) ? kOrdersColorReads
                                                  : is_depth       ? kOrdersDepthReads
                                                                   : kOrdersStencilReads);
    execution.touch_image(view->image, target.region.subresources, target.box, descriptor.layout, touch);
  }
}

constinit const Effects kAttachmentEffects = Effects::of<clear_attachments>();

}  // namespace reprise::analysis
