#pragma once

#include <chrono>
#include <deque>

#include "state/device_writes.h"
#include "state/queues.h"

namespace reprise::layer {

// What submitted work may still write in one allocation, as far as the host knows.
class PendingWrites {
 public:
  using Clock = std::chrono::steady_clock;

  void add(state::Milestone until, const state::WrittenRanges& written);
  // What the work that is now known to be done has written.
  state::WrittenRanges finished(const state::Model& model) const;
  state::WrittenRanges take_finished(const state::Model& model);
  // Takes every byte of it as one that the host may write too.
  void make_uncertain();

  bool empty() const { return entries_.empty(); }
  // Of the oldest. There must be one.
  Clock::time_point since() const { return entries_.front().since; }
  const state::WrittenRanges& newest() const { return entries_.back().written; }

  const state::RangeSet& overwritten() const { return overwritten_; }  // every byte of these
  const state::RangeSet& contested() const { return contested_; }      // some bytes of these
  state::RangeSet all() const { return overwritten_ | contested_; }

 private:
  struct Entry {
    state::Milestone until;
    state::WrittenRanges written;
    Clock::time_point since;
  };

  void merge_oldest();
  void recount(state::RangeSet& sum, state::RangeSet state::WrittenRanges::*part, const state::RangeSet& gone) const;

  std::deque<Entry> entries_;
  state::RangeSet overwritten_;
  state::RangeSet contested_;
};

}  // namespace reprise::layer
