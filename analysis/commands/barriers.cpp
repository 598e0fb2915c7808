// Pipeline barriers and events, in both forms.
#include <numeric>

#include "analysis/commands/barrier_group.h"
#include "analysis/queues/events.h"

namespace reprise::analysis {
namespace {

using Source = Dependency::Source;

void read_region(const Execution&, const auto&, Dependency&) {}

template <class Barrier>
requires requires(Barrier barrier) {
  barrier.srcQueueFamilyIndex;
}
void read_region(const Execution& execution, const Barrier& barrier, Dependency& dependency) {
  const state::Model& model = execution.world.model;
  dependency.src_family = barrier.srcQueueFamilyIndex;
  dependency.dst_family = barrier.dstQueueFamilyIndex;
  if constexpr (requires { barrier.buffer; }) {
    const auto* buffer = model.find<state::Buffer>(barrier.buffer);
    dependency.region = {id_of(barrier.buffer),
                         Range::of(barrier.offset, barrier.size) & Range{0, buffer ? buffer->size : 0}};
  } else {
    const auto* image = model.find<state::Image>(barrier.image);
    const VkImageSubresourceRange nothing = {VK_IMAGE_ASPECT_COLOR_BIT};
    dependency.region = {
        id_of(barrier.image), {}, image ? tracked<TrackedImage>(*image).clipped(barrier.subresourceRange) : nothing};
    dependency.old_layout = barrier.oldLayout;
    dependency.new_layout = barrier.newLayout;
  }
}

// What tells a barrier from others in its labels: its masks, its resource, and the work before it.
void add_identity(const Execution& execution, const Dependency& dependency, Signature& signature) {
  const auto [src_stages, src_accesses, dst_stages, dst_accesses] = dependency.masks;
  signature.add(src_stages).add(src_accesses).add(dst_stages).add(dst_accesses).add(dependency.new_layout);
  if (dependency.region.resource != ObjectId::kNone) signature.add(execution.world.subject_of(dependency.region));
}

Signature signature_of_place(Execution& execution) {
  const format::RecordType* before = std::exchange(execution.last_work, execution.current.type);
  return Signature().add(*execution.command()).add(before ? before->name() : "");
}

std::vector<Dependency> dependencies_of(const Execution& execution, const VkDependencyInfo& info, Source source) {
  std::vector<Dependency> all;
  const auto add = [&](auto barriers, const char* owner) {
    for (uint32_t index = 0; const auto& barrier : barriers) {
      Dependency& dependency = all.emplace_back(Dependency{.source = source});
      dependency.set_masks({barrier.srcStageMask, barrier.srcAccessMask, barrier.dstStageMask, barrier.dstAccessMask});
      dependency.set_flags(info.dependencyFlags);
      read_region(execution, barrier, dependency);

      // An event's masks are in two calls, which must agree.
      const MaskPlace place = {
          source == Source::kBarrier ? execution.current.call : CallIndex::kNone, owner, {index++}};
      dependency.src_stage_place = dependency.dst_stage_place = dependency.access_place = place;
    }
  };
  add(elements(info.pMemoryBarriers, info.memoryBarrierCount), "pDependencyInfo.pMemoryBarriers[{}].");
  add(elements(info.pBufferMemoryBarriers, info.bufferMemoryBarrierCount),
      "pDependencyInfo.pBufferMemoryBarriers[{}].");
  add(elements(info.pImageMemoryBarriers, info.imageMemoryBarrierCount), "pDependencyInfo.pImageMemoryBarriers[{}].");
  return all;
}

// The first is global, and stands for all the memory barriers, or for the execution dependency alone.
template <class Args>
std::vector<Dependency> original_dependencies_of(const Execution& execution, const Args& call, Source source) {
  const CallIndex edited = source == Source::kBarrier ? execution.current.call : CallIndex::kNone;
  Masks global = {call.srcStageMask, 0, call.dstStageMask, 0};
  for (const VkMemoryBarrier& barrier : elements(call.pMemoryBarriers, call.memoryBarrierCount)) {
    global.src_accesses |= barrier.srcAccessMask;
    global.dst_accesses |= barrier.dstAccessMask;
  }

  std::vector<Dependency> all;
  const auto add = [&](const auto& barrier, const MaskPlace& place) {
    Dependency& dependency = all.emplace_back(Dependency{.source = source, .access_place = place});
    dependency.set_masks({global.src_stages, global.src_accesses | barrier.srcAccessMask, global.dst_stages,
                          global.dst_accesses | barrier.dstAccessMask});
    if constexpr (requires { call.dependencyFlags; }) dependency.set_flags(call.dependencyFlags);
    dependency.src_stage_place = dependency.dst_stage_place = {edited, "", {}, MaskForm::kOriginal};
    read_region(execution, barrier, dependency);
  };
  const bool has_global = call.pMemoryBarriers && call.memoryBarrierCount != 0;
  if (has_global || call.bufferMemoryBarrierCount + call.imageMemoryBarrierCount == 0) {
    add(VkMemoryBarrier{}, {has_global ? edited : CallIndex::kNone, "pMemoryBarriers[{}].", {0}, MaskForm::kOriginal});
  }
  for (uint32_t i = 0; call.pBufferMemoryBarriers && i < call.bufferMemoryBarrierCount; ++i) {
    add(call.pBufferMemoryBarriers[i], {edited, "pBufferMemoryBarriers[{}].", {i}, MaskForm::kOriginal});
  }
  for (uint32_t i = 0; call.pImageMemoryBarriers && i < call.imageMemoryBarrierCount; ++i) {
    add(call.pImageMemoryBarriers[i], {edited, "pImageMemoryBarriers[{}].", {i}, MaskForm::kOriginal});
  }
  return all;
}

void barrier(Execution& execution, args::vkCmdPipelineBarrier& call) {
  std::vector<Dependency> all = original_dependencies_of(execution, call, Source::kBarrier);
  Signature signature = signature_of_place(execution);
  for (const Dependency& each : all) add_identity(execution, each, signature);

  BarrierGroup group(execution);
  for (Dependency& each : all) {
    each.signature = signature.value();
    group.add(std::move(each));
  }
  group.apply(true);
}

void barrier2(Execution& execution, args::vkCmdPipelineBarrier2& call) {
  const Signature place = signature_of_place(execution);
  BarrierGroup group(execution);
  for (Dependency& each : dependencies_of(execution, *call.pDependencyInfo, Source::kBarrier)) {
    Signature signature = place;
    add_identity(execution, each, signature);
    each.signature = signature.value();
    group.add(std::move(each));
  }
  group.apply(false);
}

// Null if the event does not exist. `stages` are the first scope of a set or a reset, or the second of a wait.
TrackedEvent* operate_on(Execution& execution, VkEvent handle, EventOperation::Kind kind, StageMask stages) {
  const state::Object* event = execution.use(id_of(handle), VK_OBJECT_TYPE_EVENT);
  if (!event) return nullptr;

  const QueueOrder& order = execution.queue.order;
  const bool is_wait = kind == EventOperation::Kind::kWait;
  const StageMask named = stages & ~mask_of(Stage::kStart);
  const Point point{order.lane(), order.now() + (is_wait ? 1 : 0), is_wait || named == 0 ? stages : named};
  order_event_operation(execution.world, *event, {kind, execution.command(), point},
                        is_wait ? Clock() : order.waited_for_in(stages));
  return &tracked<TrackedEvent>(*event);
}

void set_after(Execution& execution, VkEvent handle, const std::vector<StageMask>& scopes) {
  const StageMask all = std::reduce(scopes.begin(), scopes.end(), mask_of(Stage::kStart), std::bit_or());
  TrackedEvent* event = operate_on(execution, handle, EventOperation::Kind::kSet, all);

  // Setting an event that is set does nothing.
  if (event && !std::exchange(event->is_set, true)) {
    event->setter = execution.queue.order.lane();
    event->first_scopes.clear();
    for (const StageMask scope : scopes) event->first_scopes.push_back(execution.queue.order.first_scope(scope));
  }
  execution.queue.order.advance();
  ++execution.world.revision;
}

void set_event(Execution& execution, args::vkCmdSetEvent& call) {
  set_after(execution, call.event, {first_scope_of(call.stageMask)});
}

void set_event2(Execution& execution, args::vkCmdSetEvent2& call) {
  std::vector<StageMask> scopes;
  BarrierGroup first_halves(execution);
  for (const Dependency& each : dependencies_of(execution, *call.pDependencyInfo, Source::kEvent)) {
    scopes.push_back(each.first_scope);

    // Writes are made available here, whether or not anything waits.
    Dependency half{.source = Source::kImplicit, .region = each.region};
    half.set_masks({each.masks.src_stages, each.masks.src_accesses});
    first_halves.add(half);
  }
  set_after(execution, call.event, scopes);
  first_halves.apply(false);
}

template <class Args>
void reset_event(Execution& execution, Args& call) {
  TrackedEvent* event = operate_on(execution, call.event, EventOperation::Kind::kReset, first_scope_of(call.stageMask));
  if (event) event->is_set = false;
  execution.queue.order.advance();
  ++execution.world.revision;
}

std::span<const Clock> wait_for(Execution& execution, VkEvent handle, StageMask second_scope) {
  const TrackedEvent* event = operate_on(execution, handle, EventOperation::Kind::kWait, second_scope);
  return event ? event->first_scopes_for(execution.queue.order.lane()) : std::span<const Clock>();
}

void wait_events(Execution& execution, args::vkCmdWaitEvents& call) {
  Clock first;
  for (const VkEvent handle : elements(call.pEvents, call.eventCount)) {
    for (const Clock& scope : wait_for(execution, handle, second_scope_of(call.dstStageMask))) first.join(scope);
  }

  BarrierGroup group(execution);
  for (Dependency& each : original_dependencies_of(execution, call, Source::kEvent)) group.add(std::move(each), &first);
  group.apply(true);
}

void wait_events2(Execution& execution, args::vkCmdWaitEvents2& call) {
  BarrierGroup group(execution);
  for (uint32_t i = 0; call.pEvents && call.pDependencyInfos && i < call.eventCount; ++i) {
    std::vector<Dependency> all = dependencies_of(execution, call.pDependencyInfos[i], Source::kEvent);
    StageMask second_scope = mask_of(Stage::kEnd);
    for (const Dependency& each : all) second_scope |= each.second_scope;

    // One that the host set has one scope for all.
    const Clock nothing;
    const std::span<const Clock> scopes = wait_for(execution, call.pEvents[i], second_scope);
    for (size_t index = 0; Dependency & each : all)
      group.add(std::move(each), scopes.empty() ? &nothing : &scopes[std::min(index++, scopes.size() - 1)]);
  }
  group.apply(false);
}

}  // namespace

constinit const Effects kBarrierEffects =
    Effects::of<barrier, barrier2, set_event, set_event2, reset_event<args::vkCmdResetEvent>,
                reset_event<args::vkCmdResetEvent2>, wait_events, wait_events2>();

}  // namespace reprise::analysis
