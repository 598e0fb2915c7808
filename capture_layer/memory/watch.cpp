#include "capture_layer/memory/watch.h"

#include "capture_layer/memory/watches.h"
#include "capture_layer/partial/shutter.h"
#include "format/file/layout.h"

namespace reprise::layer {
namespace {

using format::Origin;
using state::Range;
using state::RangeSet;
using Precision = Shadow::Precision;

// A program may submit for ever and never wait.
constexpr size_t kMostPending = 256;

void make_uncertain(state::WrittenRanges& written) {
  written.some_bytes |= std::exchange(written.every_byte, {});
}

// The smallest buffer or linear image that holds the start of `range`, and the part of the range that it holds.
std::pair<ObjectId, Range> first_owner(const state::Memory& memory, Range range) {
  std::pair<uint64_t, ObjectId> best{UINT64_MAX, ObjectId::kNone};
  uint64_t end = range.end;
  uint64_t next_start = range.end;
  for (const state::Resource* resource : memory.resources) {
    for (const state::Binding& binding : resource->bindings) {
      if (binding.memory != &memory || !resource->is_linear || (binding.range & range).empty()) continue;

      const std::pair candidate{binding.range.size(), resource->id};
      if (binding.range.begin > range.begin) {
        next_start = std::min(next_start, binding.range.begin);
      } else if (candidate < best) {
        best = candidate;
        end = std::min(range.end, binding.range.end);
      }
    }
  }
  return {best.second, {range.begin, best.second == ObjectId::kNone ? next_start : end}};
}

}  // namespace

Watch::Watch(Watches& owner, state::Memory& memory, const Mapping& mapping)
    : owner_(owner), memory_(memory), mapping_(mapping) {}

Watch::~Watch() {
  owner_.forget(memory_);
}

Shadow::Emit Watch::emitter(ThreadLog& log) const {
  return [&log, id = memory_.id](format::MemoryWrite& write) {
    write.memory = id;
    log.add_write(write);
  };
}

void Watch::on_map(ThreadLog& log) {
  const Shutter* shutter = log.recorder().shutter();
  if (!shadow_ && (!shutter || shutter->watches_memory())) {
    start_watching(log);
    // A replay starts with zeros, so only what differs from them is stored.
    if (is_imported()) shadow_->collect(Range{0, memory_.size}, Origin::kBaseline, Precision::kBridged, emitter(log));
  }
  catch_up(log);
}

void Watch::start_watching(ThreadLog& log) {
  shadow_.emplace(mapping_.bytes, memory_.size, mapping_.is_cached);
  if (!mapping_.is_shared) tracker_ = owner_.track(mapping_.bytes, memory_.size, log);
  owner_.start_collecting(memory_);
}

RangeSet Watch::wake(ThreadLog& log) {
  start_watching(log);
  stale_ = unread_ = {};
  seen_binding_changes_ = memory_.binding_changes;

  const auto [linear, opaque] = linear_and_opaque();
  aliased_ = linear & opaque;
  unknown_ = (unknown_ | take_newly_opaque(log) | opaque) - linear;
  shadow_->collect(RangeSet(Range{0, memory_.size}) - unknown_, Origin::kBaseline, Precision::kBridged, emitter(log));

  // Invalidating would lose what the program has yet to flush.
  return mapping_.is_coherent ? RangeSet() : not_invalidated_ | overwritten_ | contested_;
}

void Watch::sleep() {
  tracker_.reset();
  shadow_.reset();
}

std::pair<RangeSet, RangeSet> Watch::linear_and_opaque() const {
  RangeSet linear;
  RangeSet opaque;
  for (const state::Resource* resource : memory_.resources) {
    for (const state::Binding& binding : resource->bindings) {
      if (binding.memory == &memory_) (resource->is_linear ? linear : opaque).add(binding.range);
    }
  }
  return {std::move(linear), std::move(opaque)};
}

RangeSet Watch::take_newly_opaque(ThreadLog& log) {
  if (mapping_.is_from_descriptor && !memory_.newly_opaque.empty())
    log.add_loss("what the exporter of imported memory writes to an image with optimal tiling");
  return std::exchange(memory_.newly_opaque, {});
}

bool Watch::needs_collecting() const {
  return !memory_.mapped.empty() || seen_binding_changes_ != memory_.binding_changes;
}

// When something linear is bound where an optimal image has been, the replay is given the bytes that are there.
void Watch::follow_bindings(ThreadLog& log) {
  if (std::exchange(seen_binding_changes_, memory_.binding_changes) == memory_.binding_changes) return;
  unknown_ |= take_newly_opaque(log);
  if (unknown_.empty() && aliased_.empty()) return;

  const auto [linear, opaque] = linear_and_opaque();
  const RangeSet was_aliased = std::exchange(aliased_, linear & opaque);
  unknown_ |= (was_aliased | opaque) - aliased_;
  const RangeSet revealed = ((unknown_ & linear) - aliased_) - overwritten_;
  shadow_->emit_baseline(revealed, emitter(log));
  stale_ -= revealed;
  unknown_ -= linear;
}

void Watch::collect(ThreadLog& log, const RangeSet& ranges) {
  if (!shadow_) return;
  follow_bindings(log);

  const RangeSet wanted = ((ranges & memory_.mapped) - unknown_) - overwritten_;
  if (wanted.empty()) return;

  // The kernel does not see a GPU's writes, which must not be found later beside the host's.
  const RangeSet doubtful = wanted & (contested_ | not_invalidated_ | aliased_);
  RangeSet suspects = tracker_ ? tracker_->narrow(wanted) : wanted;
  if (!owner_.device_is_cpu()) suspects |= doubtful;

  const Shadow::Emit emit = emitter(log);
  const RangeSet from_host = suspects - doubtful;
  RangeSet changed = shadow_->collect(from_host - device_written_, Origin::kHost, Precision::kBridged, emit);
  changed |= shadow_->collect(from_host & device_written_, Origin::kHost, Precision::kExact, emit);
  changed |= shadow_->collect(suspects & doubtful, Origin::kAmbiguous, Precision::kExact, emit);
  if (tracker_) tracker_->note_changed(changed);
}

void Watch::before_flush(ThreadLog& log, Range range) {
  // The host wrote over device writes that it never fetched. The flush replaces whole lines of them.
  const RangeSet replaced = ((not_invalidated_ & (range & memory_.mapped)) - overwritten_) - contested_;
  if (shadow_ && !replaced.empty()) shadow_->collect(replaced, Origin::kHost, Precision::kLines, emitter(log));
  collect(log, range);
}

void Watch::before_invalidate(ThreadLog& log, Range range) {
  if (!mapping_.is_coherent) collect(log, range);
}

void Watch::after_invalidate(ThreadLog& log, Range range) {
  const RangeSet fetched = not_invalidated_ & (range & memory_.mapped);
  stale_ |= fetched;
  not_invalidated_ -= fetched;
  catch_up(log);
}

void Watch::expect(state::Milestone until, const state::WrittenRanges& written, bool is_blocked) {
  if (pending_.size() == kMostPending) {
    const auto heir = std::find_if(pending_.begin() + 1, pending_.end(), [&](const Pending& later) {
      return later.until.queue == pending_.front().until.queue;
    });
    if (heir != pending_.end()) {
      const state::WrittenRanges& oldest = pending_.front().written;
      heir->written.some_bytes |= oldest.every_byte | oldest.some_bytes;
      heir->written.unrepeatable |= oldest.unrepeatable;
      pending_.erase(pending_.begin());
      sum_pending();
    }
  }

  state::WrittenRanges& added = pending_.emplace_back(Pending{until, written}).written;
  if (is_blocked) make_uncertain(added);
  overwritten_ |= added.every_byte;
  contested_ |= added.some_bytes;
  device_written_ |= added.every_byte | added.some_bytes;
}

void Watch::sum_pending() {
  overwritten_ = contested_ = {};
  for (const Pending& pending : pending_) {
    overwritten_ |= pending.written.every_byte;
    contested_ |= pending.written.some_bytes;
  }
}

void Watch::doubt(ThreadLog& log) {
  for (Pending& pending : pending_) make_uncertain(pending.written);
  sum_pending();
  // What the device has written so far is told apart from what the host may now write over it.
  collect(log, contested_);
}

void Watch::settle(ThreadLog& log) {
  const size_t finished = std::erase_if(pending_, [&](const Pending& pending) {
    if (!state::is_done(log.model(), pending.until)) return false;

    // The last `collect` has dealt with what is uncertain and mapped.
    const auto& [every_byte, some_bytes, unrepeatable] = pending.written;
    stale_ |= every_byte | (some_bytes - memory_.mapped);
    unknown_ -= every_byte;
    memory_.newly_opaque -= every_byte;
    unread_ = (unread_ | every_byte | some_bytes) - unrepeatable;
    if (!mapping_.is_coherent) not_invalidated_ |= every_byte | some_bytes;
    if (tracker_) tracker_->note_changed(every_byte);
    return true;
  });
  if (finished == 0) return;

  sum_pending();
  catch_up(log);
}

void Watch::catch_up(ThreadLog& log) {
  if (!shadow_ || memory_.mapped.empty()) return;

  shadow_->refresh(stale_ & memory_.mapped);
  stale_.remove(memory_.mapped);
  if (unread_.empty()) return;

  follow_bindings(log);
  unread_ -= unknown_ | aliased_;
  add_readbacks(log, (((unread_ & memory_.mapped) - not_invalidated_) - overwritten_) - contested_);
}

// The checksum is of the shadow: another thread may already be writing to the real thing.
void Watch::add_readbacks(ThreadLog& log, const RangeSet& readable) {
  unread_ -= readable;
  for (Range rest : readable) {
    while (!rest.empty()) {
      const auto [resource, range] = first_owner(memory_, rest);
      format::Readback readback{resource, memory_.id, range.begin, range.size(), {}};
      if (log.recorder().settings().checksums)
        readback.checksum = {format::checksum_of(shadow_->bytes(range)), VK_TRUE};
      log.add_event(readback);
      rest.begin = range.end;
    }
  }
}

}  // namespace reprise::layer
