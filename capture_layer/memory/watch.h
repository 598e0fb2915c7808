#pragma once

#include <optional>

#include "capture_layer/memory/page_tracker.h"
#include "capture_layer/memory/shadow.h"
#include "capture_layer/thread_log.h"
#include "state/device_writes.h"
#include "state/queues.h"

namespace reprise::layer {

class Watches;

// The layer's view of a whole allocation.
struct Mapping {
  std::byte* bytes = nullptr;
  bool is_coherent = true;
  bool is_cached = true;
  bool is_shared = false;  // other mappings of it may exist, which the kernel's tracking would miss
  bool is_from_descriptor = false;
};

// Finds the host's writes to one allocation, and tells them from the device's. All of it needs the recorder's lock.
//
// A changed byte cannot say who wrote it, so that is decided by where it is:
//   - where pending work writes every byte, the host has no business: it is not looked at until the work is done;
//   - where pending work may write some bytes, a change is ambiguous;
//   - under an optimal image, bytes mean nothing to the host: they are not looked at;
//   - anywhere else, it was the host.
class Watch : public state::Companion {
 public:
  Watch(Watches& owner, state::Memory& memory, const Mapping& mapping);
  ~Watch() override;

  // Other memory starts as zeros.
  bool is_imported() const { return mapping_.is_from_descriptor || memory_.is_host_pointer; }

  // The program has mapped it, or has had it all along.
  void on_map(ThreadLog& log);
  void collect(ThreadLog& log) { collect(log, memory_.mapped); }
  void before_flush(ThreadLog& log, state::Range range);
  void before_invalidate(ThreadLog& log, state::Range range);
  void after_invalidate(ThreadLog& log, state::Range range);

  // Blocked work may start at any later time, and until it does the host is free to write.
  void expect(state::Milestone until, const state::WrittenRanges& written, bool is_blocked);
  // Takes in the work that the host now knows to be done. It follows a `collect`.
  void settle(ThreadLog& log);
  // The host may now know of any pending work that it is done.
  void doubt(ThreadLog& log);

  // For a partial capture, between which nothing is watched. `wake` stores all that the host can see, and returns the
  // ranges where the device may see other bytes.
  state::RangeSet wake(ThreadLog& log);
  void sleep();

  bool has_pending() const { return !pending_.empty(); }
  // Whether `collect` can find anything.
  bool needs_collecting() const;

 private:
  struct Pending {
    state::Milestone until;
    state::WrittenRanges written;
  };

  void collect(ThreadLog& log, const state::RangeSet& ranges);
  void start_watching(ThreadLog& log);
  std::pair<state::RangeSet, state::RangeSet> linear_and_opaque() const;
  state::RangeSet take_newly_opaque(ThreadLog& log);
  void follow_bindings(ThreadLog& log);
  void catch_up(ThreadLog& log);
  void add_readbacks(ThreadLog& log, const state::RangeSet& readable);
  void sum_pending();
  Shadow::Emit emitter(ThreadLog& log) const;

  Watches& owner_;
  state::Memory& memory_;
  const Mapping mapping_;
  std::optional<Shadow> shadow_;  // from the first map on
  std::unique_ptr<PageTracker> tracker_;

  std::vector<Pending> pending_;
  state::RangeSet overwritten_;  // by pending work
  state::RangeSet contested_;    // pending work may write some of it

  state::RangeSet device_written_;   // ever; a replay on another driver may hold other bytes there
  state::RangeSet stale_;            // finished work wrote it, and the shadow has yet to follow
  state::RangeSet unread_;           // finished work wrote it, and it has yet to be a readback
  state::RangeSet not_invalidated_;  // finished work wrote it, and the host's cache may not show that yet

  uint64_t seen_binding_changes_ = 0;
  state::RangeSet unknown_;  // a replay's bytes may differ from the shadow's, so differences would not do
  state::RangeSet aliased_;  // under both an optimal image and something linear
};

}  // namespace reprise::layer
