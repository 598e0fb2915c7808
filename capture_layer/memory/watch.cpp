#include "capture_layer/memory/watch.h"

#include <queue>

#include "capture_layer/memory/watches.h"
#include "format/file/layout.h"
#include "state/host_memory.h"

namespace reprise::layer {
namespace {

using state::Range;
using state::RangeSet;

// Cuts a range into pieces. Each starts in the smallest buffer or linear image that holds its first byte, and ends with
// it. `visit(ObjectId, Range)` gets no id for bytes that none holds.
template <class Visit>
void for_each_owner(const state::Memory& memory, Range rest, Visit visit) {
  std::vector<state::RangeIndex::Entry> bound = memory.resources.overlapping(rest);
  std::erase_if(bound, [](const state::RangeIndex::Entry& entry) { return !entry.resource->is_linear; });

  using Candidate = std::tuple<uint64_t, ObjectId, uint64_t>;  // size, id and end
  std::priority_queue<Candidate, std::vector<Candidate>, std::greater<>> begun;
  for (auto next = bound.begin(); !rest.empty();) {
    for (; next != bound.end() && next->range.begin <= rest.begin; ++next)
      begun.emplace(next->range.size(), next->resource->id, next->range.end);
    while (!begun.empty() && std::get<2>(begun.top()) <= rest.begin) begun.pop();

    const auto [size, owner, end] =
        begun.empty() ? Candidate{0, ObjectId::kNone, next == bound.end() ? rest.end : next->range.begin} : begun.top();
    visit(owner, rest & Range{0, end});
    rest.begin = end;
  }
}

}  // namespace

Watch::Watch(Watches& owner, state::Memory& memory) : owner_(owner), memory_(memory) {}

Watch::~Watch() {
  owner_.forget(memory_.id);
}

void Watch::open(const ByteSource& view, const Pages* pages) {
  shadow_.emplace(owner_.shadow_pages(), memory_.size);
  view_ = view;
  own_pages_ = pages;
  if (!pages || !pages->is_tracked()) owner_.add_untracked(*this);
}

WriteBuilder::Emit Watch::emitter(ThreadLog& log) const {
  return [this, &log](format::MemoryWrite& write) {
    write.memory = memory_.id;
    write.after_polling = write.origin == format::Origin::kHost && owner_.take_may_have_polled();
    log.add_write(write);
  };
}

// A replay starts with zeros, so only what differs from them is stored.
void Watch::emit_shadow(ThreadLog& log, const RangeSet& ranges) const {
  for (const Range range : shadow_->written() & ranges) {
    state::for_each_baseline_write(memory_.id, range.begin, shadow_->bytes(range),
                                   [&](const format::MemoryWrite& write) { log.add_write(write); });
  }
}

void Watch::collect_range(ThreadLog& log, Range range) {
  if (!is_open()) return;
  follow_bindings(log);

  range = range & memory_.mapped;
  if (own_pages_ && own_pages_->is_tracked()) {
    collect(log, own_pages_->peek(range));
  } else {
    collect_untracked(log, range);
  }
}

void Watch::collect_untracked(ThreadLog& log, const RangeSet& ranges) {
  if (is_open()) collect(log, shadow_->narrow(view_, (ranges & memory_.mapped) - unknown_));
}

RangeSet Watch::take_rebound() {
  const RangeSet rebound = std::exchange(memory_.rebound, {});
  unknown_ |= std::exchange(memory_.newly_opaque, {});
  if (unknown_.empty() && aliased_.empty()) return {};

  const auto [linear, opaque] = memory_.coverage_of(rebound);
  const RangeSet aliased = linear & opaque;
  unknown_ |= ((aliased_ & rebound) | opaque) - aliased;
  aliased_ -= rebound;
  aliased_ |= aliased;

  RangeSet revealed = ((unknown_ & linear) - aliased) - pending_.overwritten();
  unknown_ -= linear;
  return revealed;
}

void Watch::follow_bindings(ThreadLog& log) {
  if (!is_open() || memory_.rebound.empty()) return;

  const RangeSet rebound = memory_.rebound;
  const RangeSet was_aliased = aliased_ & rebound;
  const RangeSet revealed = take_rebound();
  reveal(log, revealed, (aliased_ & rebound) - was_aliased);
  stale_ -= revealed;
  if (has_aliased_images()) owner_.add_awaiting(*this);
  if (!owner_.is_storing()) return;

  // Zeros too, since a replay has what the image left.
  constexpr uint64_t kLargestWrite = 256 << 10;
  for (const Range range : revealed) {
    for (uint64_t offset = range.begin; offset < range.end; offset += kLargestWrite) {
      const format::Bytes bytes = shadow_->bytes(Range::of(offset, kLargestWrite) & range);
      const format::Run run{0, static_cast<uint32_t>(bytes.size())};
      log.add_write({memory_.id, offset, format::Origin::kBaseline, 0, 1, &run, run.size, bytes.data()});
    }
  }
}

void Watch::before_invalidate(ThreadLog& log, Range range) {
  if (!is_coherent()) collect_range(log, range);
}

void Watch::after_invalidate(ThreadLog& log, Range range) {
  const RangeSet fetched = not_invalidated_ & (range & memory_.mapped);
  if (shows_driver_mapping()) stale_ |= fetched;
  not_invalidated_ -= fetched;
  catch_up(log);
}

void Watch::expect(state::Milestone until, state::WrittenRanges written, bool is_blocked) {
  if (is_blocked) written.some_bytes |= std::exchange(written.every_byte, {});
  before_device_writes(written);

  pending_.add(until, written);
  device_written_ |= written.every_byte;
  device_written_ |= written.some_bytes;
}

void Watch::before_wait(ThreadLog& log) {
  if (is_open()) reconcile(log, (pending_.finished(log.model()).some_bytes | aliased_) & memory_.mapped);
}

void Watch::after_wait(ThreadLog& log) {
  const auto [every_byte, some_bytes, unrepeatable] = pending_.take_finished(log.model());
  stale_ |= every_byte;
  // `before_wait` has dealt with what is uncertain and mapped.
  stale_ |= (some_bytes | aliased_) - (is_open() ? memory_.mapped : Range{});
  unknown_ -= every_byte;
  memory_.newly_opaque -= every_byte;

  const RangeSet written = every_byte | some_bytes;
  if (written.empty()) return;
  unread_ |= written;
  unread_ -= unrepeatable;
  if (!is_coherent()) not_invalidated_ |= written;
  catch_up(log);
}

void Watch::catch_up(ThreadLog& log) {
  if (!is_open() || memory_.mapped.empty()) return;

  refresh(stale_ & memory_.mapped);
  stale_.remove(memory_.mapped);
  follow_bindings(log);

  RangeSet readable = unread_ & memory_.mapped;
  const RangeSet meaningless = (readable & unknown_) | (readable & aliased_);
  readable = (((std::move(readable) - meaningless) - not_invalidated_) - pending_.overwritten()) - pending_.contested();
  unread_ -= meaningless | readable;
  if (!owner_.is_storing()) return;
  for (const Range range : readable) add_readbacks(log, range);
}

// The checksum is of the shadow: another thread may already be writing to the real thing.
void Watch::add_readbacks(ThreadLog& log, Range readable) const {
  for_each_owner(memory_, readable, [&](ObjectId resource, Range range) {
    format::Readback readback{resource, memory_.id, range.begin, range.size(), {}};
    if (log.recorder().settings().checksums) readback.checksum = {format::checksum_of(shadow_->bytes(range)), VK_TRUE};
    log.add_event(readback);
  });
}

}  // namespace reprise::layer
