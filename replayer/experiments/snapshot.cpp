#include "replayer/experiments/snapshot.h"

#include "replayer/experiments/trim/needs.h"
#include "replayer/fit/placement.h"
#include "replayer/read_ahead.h"
#include "state/effects.h"
#include "state/host_memory.h"

namespace reprise::replayer {
namespace {

using format::RecordId;
using state::Range;

}  // namespace

Snapshot::Snapshot(const format::Capture& capture, const format::Capture* from, uint64_t frame, Observer& observer)
    : frame_(frame), options_{.shortcut = from, .takes_snapshot = true}, player_(capture, options_, observer) {
  ReadAhead reader(capture, from);
  while (const format::RecordBatch* batch = reader.next()) {
    for (const format::Record& record : batch->records) {
      if (record.frame >= frame) return;
      play(record);
      if (record.type->times_offset != 0) observer.on_progress(record.call);
    }
    observer.on_progress(last_call_);
  }
}

// The player edits what it plays, so it comes last.
void Snapshot::play(const format::Record& record) {
  last_call_ = record.call;
  if (record.id() != RecordId::MemoryWrite && record.id() != RecordId::ResourceData) {
    const format::Bytes encoded = encoder_.encode(*record.type, record.args);
    try {
      journal_.add(*record.type, encoded, record.thread, record.call);
    } catch (const format::Malformed& fault) {
      throw Error("'{}' is damaged at call {} ({}); get a new copy", player_.capture().name(), number(record.call),
                  fault.what());
    }

    auto* buffer = state::has_effects(record.id())
                       ? player_.model().find<state::CommandBuffer>(format::load<VkCommandBuffer>(record.args))
                       : nullptr;
    if (buffer) buffer->commands.add(*record.type, encoded);
  }
  player_.play({&record, 1});
}

format::Header Snapshot::header() {
  format::Header header = player_.capture().header();
  header.first_frame = frame_;
  header.readbacks_before = player_.readbacks();
  if (!player_.summary().is_on_recording_driver) header.snapshot_device = player_.summary().device.c_str();
  return header;
}

void Snapshot::write(snapshot::PartialWriter& partial, const Needs* needs) {
  sink_ = &partial;
  needs_ = needs;
  if (needs) used_ = journal_.with_all_they_use(needs->used);
  const snapshot::Journal::Choice choice =
      needs ? snapshot::Journal::Choice{&used_, &needs->named} : snapshot::Journal::Choice{.has_numbers = true};

  journal_.write_objects(partial, choice);
  for (const state::Device* device : player_.model().devices()) {
    const LiveDevice& live = LiveDevice::of(*device);
    {
      const StallWatchdog::Watched watched(player_.watchdog());
      format::check(live.table.vkDeviceWaitIdle(live.device), "wait for the work before the snapshot");
    }
    snapshot::Saver(live.access(), *device, partial).save_all(*this);
  }
  journal_.write_waiting_work(partial, choice);
  partial.end_snapshot(number(last_call_));
}

bool Snapshot::wants(const state::Object& object) const {
  return !needs_ || used_.contains(object.id);
}

state::RangeSet Snapshot::wanted_bytes(const state::Memory& memory) const {
  if (!needs_) return Range{0, memory.size};
  return needs_->bytes.contains(memory.id) ? needs_->bytes.at(memory.id) & Range{0, memory.size} : state::RangeSet();
}

bool Snapshot::wants_texels(const state::Image& image) const {
  return !needs_ || !needs_->overwritten.contains(image.id);
}

state::RangeSet Snapshot::save_host_view(state::Memory& memory) {
  LiveMemory& live = *memory.private_data_as<LiveMemory>();
  if (!live.bytes()) return Range{0, memory.size};

  state::RangeSet linear;
  state::RangeSet opaque;
  for (const auto& [range, resource] : memory.resources.all()) {
    if (!resource->is_linear) opaque.add(range);
    if (resource->is_linear && wants(*resource)) linear.add(range);
  }

  const state::RangeSet ranges = linear | (wanted_bytes(memory) - opaque);

  live.fetch(ranges);
  for (const Range range : ranges) {
    state::for_each_baseline_write(memory.id, range.begin, {live.bytes() + range.begin, range.size()},
                                   [&](const format::MemoryWrite& write) { sink_->add_own(write); });
  }
  return {};
}

}  // namespace reprise::replayer
