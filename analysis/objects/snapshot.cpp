// The snapshot of a partial capture. All earlier work is over and is known to be, so only state is taken from it.

#include "analysis/memory/layouts.h"
#include "analysis/objects/resources.h"
#include "analysis/queues/events.h"
#include "analysis/queues/queues.h"
#include "analysis/world.h"
#include "state/queues.h"

namespace reprise::analysis {
namespace {

void cross(World& world, format::Boundary&) {
  world.is_partial = true;
  world.findings.note_unchecked(
      "the frames that this partial capture leaves out: hazards with their work, and so advice, since they may need a "
      "barrier that these do not");
}

void restore_signal(World& world, format::SignalState& state) {
  const auto signal = std::make_shared<Signal>(Signal{.has_run = true, .value = state.value});
  const bool is_signaled = state.value != state::kUnsignaled;

  if (const auto* fence = world.model.find<state::Fence>(state.object))
    tracked<TrackedFence>(*fence).signal = is_signaled ? signal : nullptr;

  if (const auto* event = world.model.find<state::Event>(state.object)) {
    tracked<TrackedEvent>(*event).is_set = is_signaled;
    tracked<TrackedEvent>(*event).first_scopes = {Clock()};
  }

  if (const auto* semaphore = world.model.find<state::Semaphore>(state.object)) {
    auto& kept = tracked<TrackedSemaphore>(*semaphore);
    if (kept.timeline) kept.timeline->signals = {signal};
    if (!kept.timeline) kept.signal = is_signaled ? signal : nullptr;
  }
}

void restore_bytes(World& world, format::ResourceData& data) {
  const auto* buffer = world.model.find<state::Buffer>(data.resource);
  if (buffer) note_written(*buffer, Range::of(data.offset, data.data_size));
  const auto* memory = world.model.find<state::Memory>(data.resource);
  if (memory) tracked<TrackedMemory>(*memory).written.add(Range::of(data.offset, data.data_size));
}

// Owners stay unknown: a snapshot has only those that barriers and render passes show.
void restore_layouts(World& world, format::ResourceState& state) {
  const auto* image = world.model.find<state::Image>(state.resource);
  if (!image) return;

  const auto& kept = tracked<TrackedImage>(*image);
  for (const format::PartState& part : elements(state.parts, state.part_count)) {
    for_each_run(*image, {image->id, {}, kept.clipped(part.subresources)},
                 [&](Space& space, Range indices, auto region_at) {
                   space.states.change(indices, [&](Range run, RangeState& own) {
                     if (own.layout == kUnknownLayout) return;
                     own.layout = part.layout;
                     own.layout_source = world.host_command();
                     if (world.observer) world.observer->on_change(region_at(run), own);
                   });
                 });
  }
}

}  // namespace

constinit const Steps kSnapshotSteps = Steps::of<cross, restore_signal, restore_bytes, restore_layouts>();

}  // namespace reprise::analysis
