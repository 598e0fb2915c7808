#include "capture_layer/memory/pending_writes.h"

namespace reprise::layer {
namespace {

using state::RangeSet;
using state::WrittenRanges;

// A program may submit for ever and never wait.
constexpr size_t kMostEntries = 256;

}  // namespace

void PendingWrites::add(state::Milestone until, const WrittenRanges& written) {
  if (entries_.size() >= kMostEntries) merge_oldest();

  entries_.push_back({until, written, Clock::now()});
  overwritten_ |= written.every_byte;
  contested_ |= written.some_bytes;
}

// The oldest takes in the next of its queue. The host may learn sooner that the first is done, and write there.
void PendingWrites::merge_oldest() {
  const ObjectId queue = entries_.front().until.queue;
  const auto heir = std::find_if(entries_.begin() + 1, entries_.end(),
                                 [&](const Entry& later) { return later.until.queue == queue; });
  if (heir == entries_.end()) {
    // It is its queue's only one, so the next time is another queue's turn.
    std::rotate(entries_.begin(), entries_.begin() + 1, entries_.end());
    return;
  }

  Entry merged = std::move(entries_.front());
  const RangeSet doubted = std::exchange(merged.written.every_byte, std::move(heir->written.every_byte));
  merged.until = heir->until;
  merged.written.some_bytes |= doubted | heir->written.some_bytes;
  merged.written.unrepeatable |= heir->written.unrepeatable;
  *heir = std::move(merged);
  entries_.pop_front();

  contested_ |= doubted;
  recount(overwritten_, &WrittenRanges::every_byte, doubted);
}

// Takes `gone` out of a sum, but for what other entries have.
void PendingWrites::recount(RangeSet& sum, RangeSet WrittenRanges::*part, const RangeSet& gone) const {
  if (gone.empty()) return;

  sum -= gone;
  for (const Entry& entry : entries_) sum |= entry.written.*part & gone;
}

WrittenRanges PendingWrites::finished(const state::Model& model) const {
  WrittenRanges sum;
  for (const Entry& entry : entries_) {
    if (!state::is_done(model, entry.until)) continue;
    sum.every_byte |= entry.written.every_byte;
    sum.some_bytes |= entry.written.some_bytes;
    sum.unrepeatable = (std::move(sum.unrepeatable) - entry.written.every_byte) | entry.written.unrepeatable;
  }
  return sum;
}

WrittenRanges PendingWrites::take_finished(const state::Model& model) {
  WrittenRanges gone = finished(model);
  std::erase_if(entries_, [&](const Entry& entry) { return state::is_done(model, entry.until); });
  recount(overwritten_, &WrittenRanges::every_byte, gone.every_byte);
  recount(contested_, &WrittenRanges::some_bytes, gone.some_bytes);
  return gone;
}

void PendingWrites::make_uncertain() {
  for (Entry& entry : entries_) entry.written.some_bytes |= std::exchange(entry.written.every_byte, {});
  contested_ |= std::exchange(overwritten_, {});
}

}  // namespace reprise::layer
