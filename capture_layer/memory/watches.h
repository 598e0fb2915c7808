#pragma once

#include <map>

#include "capture_layer/memory/watch.h"
#include "state/device_uses.h"

namespace reprise::layer {

// The watches of one device's host-visible allocations, and when each has to look. All of it needs the recorder's lock.
class Watches : public state::PrivateData {
 public:
  Watches(Recorder& recorder, state::Device& device);
  static Watches& of(const state::Device& device) { return *device.private_data_as<Watches>(); }

  // The model has a submit, which the driver is about to get. Its batches are those after number `last_known`.
  // `was_blocked` is what `has_blocked_work` said before. Returns whether the program could poll what it writes.
  bool before_submit(ThreadLog& log, const state::Queue& queue, uint64_t last_known, bool was_blocked);
  // The host is about to signal something that work may be waiting for.
  void before_signal(ThreadLog& log);
  bool has_blocked_work() const;

  // The model has learned that more work is done. The wait is published between the two.
  void before_wait(ThreadLog& log);
  void after_wait(ThreadLog& log);
  // It changes when the host learns something.
  uint64_t batches_done() const;

  // Any pending write may be complete, and the program may know it.
  void doubt(ThreadLog& log);
  // Whether pending work sets this event, or ends one of these queries.
  bool is_progress_mark(ObjectId object, state::Range indices) const;
  // Whether the program has yet to get some of what pending work writes.
  bool has_staged_results() const;
  // Gives it what has been written so far.
  void show_staged_results(ThreadLog& log);

  // For the PollTimer. Returns whether it should come again soon.
  bool tick(ThreadLog& log);

  void sleep();

  // For the watches.
  bool is_storing() const;
  PagePool& program_pages();
  PagePool& shadow_pages() { return shadow_pages_; }
  void add_untracked(Watch& watch);
  void add_awaiting(Watch& watch) { awaiting_[watch.memory().id] = &watch; }
  void forget(ObjectId memory);
  bool take_may_have_polled() { return std::exchange(may_have_polled_, false); }
  void mention_large_download(const state::RangeSet& ranges) const;

  // Whether a fence or a semaphore is shared, so that a wait can tell the program more than the model sees.
  bool shares_signals = false;

 private:
  using Clock = std::chrono::steady_clock;
  // Without a value, anything may be used.
  using Uses = std::optional<state::DeviceUses>;

  struct BatchUses {
    state::Milestone until;
    Uses uses;
  };

  Watch* find(ObjectId memory) const;
  void look(ThreadLog& log, const Uses& uses);
  Uses uses_of(const state::SubmittedBatch& batch) const;
  void notice_direct_results();
  void show_results_so_far(Clock::time_point now);

  Recorder& recorder_;
  state::Device& device_;
  PagePool program_pages_;
  PagePool shadow_pages_;

  // By id, so that their writes come in the same order in every run.
  std::map<ObjectId, Watch*> untracked_;  // the kernel does not watch them
  std::map<ObjectId, Watch*> awaiting_;   // pending work may write them
  std::deque<BatchUses> pending_uses_;    // while any is untracked

  bool may_have_polled_ = false;
  Clock::time_point last_release_;
  Clock::time_point last_pollable_submit_;
  Clock::time_point last_poll_;
  Clock::time_point next_poll_;
  Clock::time_point next_idle_look_;
};

}  // namespace reprise::layer
