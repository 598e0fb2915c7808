#include "capture_layer/memory/direct_watch.h"

#include "capture_layer/memory/watches.h"

namespace reprise::layer {
namespace {

using format::Origin;
using state::Range;
using state::RangeSet;
using Precision = WriteBuilder::Precision;

}  // namespace

DirectWatch::DirectWatch(Watches& owner, state::Memory& memory, Kind kind, const ByteSource& view,
                         std::shared_ptr<Pages> pages)
    : Watch(owner, memory), kind_(kind), pages_(std::move(pages)) {
  view_ = view;
}

void DirectWatch::start() {
  open(view_, pages_.get());
  if (pages_) pages_->owner = memory_.id;
}

void DirectWatch::adopt_contents(ThreadLog& log) {
  if (!owner_.is_storing()) return;
  start();
  store(log, whole(), Origin::kBaseline, Precision::kBridged);
}

std::byte* DirectWatch::map() {
  if (!is_open() && owner_.is_storing()) start();
  return kind_ == Kind::kHostPointer ? nullptr : const_cast<std::byte*>(view_.bytes);
}

RangeSet DirectWatch::store(ThreadLog& log, const RangeSet& ranges, Origin origin, Precision precision) {
  WriteBuilder builder(*shadow_, origin, precision, emitter(log));
  const auto add = [&](const BlockChange& change, const std::byte* before) { builder.add(change, before); };
  RangeSet changed = shadow_->update(view_, ranges, add, origin == Origin::kAmbiguous);
  builder.flush();
  return changed;
}

void DirectWatch::collect(ThreadLog& log, const RangeSet& suspects) {
  const RangeSet wanted = ((suspects & memory_.mapped) - unknown_) - pending_.overwritten();
  if (wanted.empty() || !is_open() || !owner_.is_storing()) return;

  const RangeSet doubtful = (wanted & pending_.contested()) | (wanted & not_invalidated_) | (wanted & aliased_);
  const RangeSet from_host = wanted - doubtful;
  RangeSet changed = store(log, from_host - device_written_, Origin::kHost, Precision::kBridged);
  changed |= store(log, from_host & device_written_, Origin::kHost, Precision::kExact);
  changed |= store(log, doubtful, Origin::kAmbiguous, Precision::kExact);
  if (pages_) pages_->note_changed(changed);
}

void DirectWatch::before_flush(ThreadLog& log, Range range) {
  // The host wrote over device writes that it never fetched. The flush replaces whole lines of them.
  const RangeSet replaced =
      ((not_invalidated_ & (range & memory_.mapped)) - pending_.overwritten()) - pending_.contested();
  if (is_open()) store(log, replaced, Origin::kHost, Precision::kLines);
  collect_range(log, range);
}

// The kernel does not see a GPU's writes, which must not be found later beside the host's.
void DirectWatch::reconcile(ThreadLog& log, const RangeSet& ranges) {
  collect_untracked(log, ranges);
}

void DirectWatch::report_opaque_images(ThreadLog& log) const {
  if (kind_ == Kind::kFromDescriptor && !(unknown_.empty() && aliased_.empty()))
    log.add_loss("what the exporter of imported memory writes to an image with optimal tiling");
}

void DirectWatch::reveal(ThreadLog& log, const RangeSet& revealed, const RangeSet&) {
  report_opaque_images(log);
  refresh(revealed);
}

bool DirectWatch::shows_newest_writes() const {
  if (!is_open() || pending_.empty()) return false;
  const state::WrittenRanges& newest = pending_.newest();
  return shadow_->differs(view_, (newest.every_byte | newest.some_bytes) & memory_.mapped);
}

void DirectWatch::doubt(ThreadLog& log) {
  pending_.make_uncertain();
  // What the device has written so far is told apart from what the host may now write over it.
  reconcile(log, pending_.contested());
}

RangeSet DirectWatch::wake(ThreadLog& log) {
  start();
  stale_ = unread_ = {};

  memory_.rebound.add(whole());
  take_rebound();
  report_opaque_images(log);
  store(log, RangeSet(whole()) - unknown_, Origin::kBaseline, Precision::kBridged);

  // Invalidating would lose what the program has yet to flush.
  return is_coherent() ? RangeSet() : not_invalidated_ | pending_.all();
}

}  // namespace reprise::layer
