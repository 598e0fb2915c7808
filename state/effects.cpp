#include "state/effects.h"

#include <algorithm>

#include "format/api/chain.h"
#include "state/render_passes.h"
#include "state/scratch.h"
#include "state/updates.h"

namespace reprise::state {
namespace {

namespace args = format::args;

constexpr VkImageAspectFlags kStencil = VK_IMAGE_ASPECT_STENCIL_BIT;
constexpr VkImageAspectFlags kDepthAndStencil = VK_IMAGE_ASPECT_DEPTH_BIT | kStencil;

// Far more than any device allows.
constexpr uint32_t kMostMips = 32;
constexpr uint32_t kMostLayers = 1 << 14;

struct Run {
  Model& model;
  uint32_t family;
  bool is_primary;
};

size_t subresource_count(const Image& image) {
  return size_t{image.mips} * image.layers;
}

void hold(Image* image, VkImageSubresourceRange range, const LayoutAndOwner& part_state) {
  if (!image || image->mips > kMostMips || image->layers > kMostLayers) return;

  const bool has_two = barrier_aspects(image->format) == kDepthAndStencil;
  image->part_states.resize(subresource_count(*image) * (has_two ? 2 : 1));
  image->changed_at = ++image->device->layout_changes;

  // The layers that a flat view names in a 3D image are slices of its one layer.
  if (image->dimensions == VK_IMAGE_TYPE_3D) range.baseArrayLayer = 0;
  const Range mips = Range::of(range.baseMipLevel, range.levelCount) & Range{0, image->mips};
  const Range layers = Range::of(range.baseArrayLayer, range.layerCount) & Range{0, image->layers};
  const auto fill = [&](size_t first) {
    for (uint64_t mip = mips.begin; mip < mips.end && !layers.empty(); ++mip)
      std::fill_n(&image->part_states[first + mip * image->layers + layers.begin], layers.size(), part_state);
  };
  if (!has_two || (range.aspectMask & ~kStencil)) fill(0);
  if (has_two && (range.aspectMask & kStencil)) fill(subresource_count(*image));
}

// VK_WHOLE_SIZE stays as it was written, since a release has to match its acquire.
void hold(Buffer* buffer, Range range, const LayoutAndOwner& part_state) {
  if (!buffer || range.begin >= buffer->size) return;

  if (range.end != VK_WHOLE_SIZE) range.end = std::min(range.end, buffer->size);
  std::erase_if(buffer->part_states, [&](const auto& earlier) { return !(earlier.first & range).empty(); });
  if (!range.empty()) buffer->part_states.emplace_back(range, part_state);
}

template <class Barrier>
bool changes_owner(const Barrier& barrier) {
  return barrier.srcQueueFamilyIndex != barrier.dstQueueFamilyIndex &&
         std::max(barrier.srcQueueFamilyIndex, barrier.dstQueueFamilyIndex) < VK_QUEUE_FAMILY_FOREIGN_EXT;
}

template <class Barrier>
LayoutAndOwner state_after(const Run& run, const Barrier& barrier, VkImageLayout from = {}, VkImageLayout to = {}) {
  const bool releases = changes_owner(barrier) && barrier.srcQueueFamilyIndex == run.family;
  return releases ? LayoutAndOwner{to, run.family, barrier.dstQueueFamilyIndex, from} : LayoutAndOwner{to, run.family};
}

template <class Info>
void run_barriers(Run& run, Info& info) {
  for (const auto& barrier : elements(info.pBufferMemoryBarriers, info.bufferMemoryBarrierCount)) {
    if (changes_owner(barrier))
      hold(run.model.find<Buffer>(barrier.buffer), Range::of(barrier.offset, barrier.size), state_after(run, barrier));
  }

  // With equal layouts a barrier preserves the one that there is, whatever it calls it.
  for (const auto& barrier : elements(info.pImageMemoryBarriers, info.imageMemoryBarrierCount)) {
    if (barrier.oldLayout == barrier.newLayout && (!changes_owner(barrier) || barrier.newLayout == 0)) continue;
    hold(run.model.find<Image>(barrier.image), barrier.subresourceRange,
         state_after(run, barrier, barrier.oldLayout, barrier.newLayout));
  }
}

void run_dependency(Run& run, args::vkCmdPipelineBarrier2& call) {
  run_barriers(run, *call.pDependencyInfo);
}

void run_dependencies(Run& run, args::vkCmdWaitEvents2& call) {
  for (const VkDependencyInfo& info : elements(call.pDependencyInfos, call.eventCount)) run_barriers(run, info);
}

template <class Args>
void run_render_pass(Run& run, Args& call) {
  const VkRenderPassBeginInfo& info = *call.pRenderPassBegin;
  const auto* pass = run.model.find<RenderPass>(info.renderPass);
  if (!pass) return;

  const std::vector<ObjectId> views = views_of(run.model, info);
  const auto* framebuffer = run.model.find<Framebuffer>(info.framebuffer);
  const uint32_t layers = framebuffer ? framebuffer->layers : 1;

  // A pass changes all aspects, whichever the view has.
  for (size_t i = 0; i < std::min(views.size(), pass->attachments.size()); ++i) {
    const auto* view = run.model.find<ImageView>(views[i]);
    Image* image = view ? run.model.find<Image>(view->image) : nullptr;
    if (!image) continue;

    for (const Range run_of_layers : layers_drawn(layers, pass->view_mask())) {
      const Range drawn = run_of_layers & Range{0, view->range.layerCount};
      VkImageSubresourceRange range{barrier_aspects(image->format), view->range.baseMipLevel, 1,
                                    static_cast<uint32_t>(view->range.baseArrayLayer + drawn.begin),
                                    static_cast<uint32_t>(drawn.size())};
      hold(image, range, {pass->attachments[i].final_layout.main, run.family});
      if (std::exchange(range.aspectMask, kStencil) & kStencil)
        hold(image, range, {pass->attachments[i].final_layout.stencil, run.family});
    }
  }
}

template <class Args, bool kIsSet>
void change_event(Run& run, Args& call) {
  if (auto* event = run.model.find<Event>(call.event)) event->is_set = kIsSet;
}

void run_buffer(Run run, ObjectId id);

void run_secondaries(Run& run, args::vkCmdExecuteCommands& call) {
  if (!run.is_primary) return;
  for (VkCommandBuffer secondary : elements(call.pCommandBuffers, call.commandBufferCount))
    run_buffer({run.model, run.family, false}, id_of(secondary));
}

constexpr auto kEffects =
    format::Handlers<Run>::of<run_barriers<args::vkCmdPipelineBarrier>, run_barriers<args::vkCmdWaitEvents>,
                              run_dependency, run_dependencies, run_render_pass<args::vkCmdBeginRenderPass>,
                              run_render_pass<args::vkCmdBeginRenderPass2>, change_event<args::vkCmdSetEvent, true>,
                              change_event<args::vkCmdSetEvent2, true>, change_event<args::vkCmdResetEvent, false>,
                              change_event<args::vkCmdResetEvent2, false>, run_secondaries>();

void run_buffer(Run run, ObjectId id) {
  const auto* buffer = run.model.find<CommandBuffer>(id);
  if (!buffer) return;

  ScratchDecoder decoder;
  buffer->commands.for_each([&](const format::RecordType& command, format::Bytes encoded) {
    if (kEffects.has(command.id)) kEffects(run, decoder.decode(command, encoded));
  });
}

void restore_parts(Model& model, format::ResourceState& state) {
  if (!model.follows_effects) return;

  for (const format::PartState& part : elements(state.parts, state.part_count)) {
    const LayoutAndOwner part_state{part.layout, part.family, part.released_to, part.released_from};
    hold(model.find<Image>(state.resource), part.subresources, part_state);
    hold(model.find<Buffer>(state.resource), Range::of(part.offset, part.size), part_state);
  }
}

format::PartState part_of(Range bytes, const VkImageSubresourceRange& range, const LayoutAndOwner& part_state) {
  const uint64_t size = bytes.end == VK_WHOLE_SIZE ? VK_WHOLE_SIZE : bytes.size();
  return {
      bytes.begin, size, range, part_state.layout, part_state.family, part_state.released_to, part_state.released_from};
}

void add_parts(std::vector<format::PartState>& parts, const Image& image, VkImageAspectFlags aspects,
               std::span<const LayoutAndOwner> part_states) {
  const auto layers_of = [&](uint32_t mip) { return part_states.subspan(size_t{mip} * image.layers, image.layers); };

  for (uint32_t mip = 0, mips = 1; mip < image.mips; mip += std::exchange(mips, 1)) {
    const std::span<const LayoutAndOwner> layers = layers_of(mip);
    while (mip + mips < image.mips && std::ranges::equal(layers, layers_of(mip + mips))) ++mips;

    for (uint32_t layer = 0, count = 1; layer < image.layers; layer += std::exchange(count, 1)) {
      while (layer + count < image.layers && layers[layer + count] == layers[layer]) ++count;
      if (layers[layer].layout != VK_IMAGE_LAYOUT_UNDEFINED)
        parts.push_back(part_of({}, {aspects, mip, mips, layer, count}, layers[layer]));
    }
  }
}

// The image whose layouts hold for this one's memory: itself, an alias that shares them, or none.
const Image* last_holder(const Image& image) {
  if (image.bindings.size() != 1) return &image;

  const Binding& own = image.bindings.front();
  const Image* last = &image;
  for (const RangeIndex::Entry& alias : own.memory->resources.overlapping(own.range)) {
    const Image* other = alias.resource->as<Image>();
    if (other && other->changed_at > last->changed_at && other->bindings.size() == 1) last = other;
  }

  const bool is_twin =
      (last->flags & image.flags & VK_IMAGE_CREATE_ALIAS_BIT) && last->bindings.front().range == own.range &&
      std::tie(last->format, last->mips, last->layers) == std::tie(image.format, image.mips, image.layers);
  return last == &image || is_twin ? last : nullptr;
}

}  // namespace

bool has_effects(format::RecordId command) {
  return kEffects.has(command);
}

void run_effects(Model& model, const Queue& queue, const SubmittedBatch& batch) {
  if (!model.follows_effects) return;
  for (const ObjectId buffer : batch.command_buffers) run_buffer({model, queue.family, true}, buffer);
}

std::vector<format::PartState> parts_of(const Resource& resource) {
  std::vector<format::PartState> parts;
  if (resource.type == Buffer::kType) {
    for (const auto& [range, part_state] : static_cast<const Buffer&>(resource).part_states)
      parts.push_back(part_of(range, {}, part_state));
    return parts;
  }

  const Image* image = last_holder(static_cast<const Image&>(resource));
  if (!image || image->part_states.empty()) return parts;

  const auto first = std::span(image->part_states).first(subresource_count(*image));
  const auto stencil = std::span(image->part_states).last(first.size());
  if (std::ranges::equal(first, stencil)) {
    add_parts(parts, *image, barrier_aspects(image->format), first);
  } else {
    add_parts(parts, *image, VK_IMAGE_ASPECT_DEPTH_BIT, first);
    add_parts(parts, *image, kStencil, stencil);
  }
  return parts;
}

constinit const Updates kEffectUpdates = Updates::of<restore_parts>();

}  // namespace reprise::state
