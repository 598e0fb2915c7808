#pragma once

#include "capture_layer/memory/pending_writes.h"
#include "capture_layer/memory/write_builder.h"
#include "capture_layer/thread_log.h"

namespace reprise::layer {

class Watches;

// Finds the host's writes to one host-visible allocation, and the readbacks of the device's. All of it needs the
// recorder's lock.
//
// This part follows what is bound and what is pending. StagedWatch and DirectWatch have the two ways in which the
// program's bytes reach the device. Under an optimal image, bytes mean nothing to the host, and neither looks there.
class Watch : public state::PrivateData {
 public:
  ~Watch() override;

  // What the program gets for a map of the whole. Null if it has to ask the driver.
  virtual std::byte* map() = 0;
  // Whether the program has the driver's mapping, and so its flushes and invalidations are for the driver.
  virtual bool shows_driver_mapping() const = 0;
  // Whether the program's writes are being found.
  bool is_open() const { return shadow_.has_value(); }
  // Shows the program what finished work has written in what is mapped, and stores that as readbacks.
  void catch_up(ThreadLog& log);

  // Stores the host's writes to bytes that it may have changed.
  virtual void collect(ThreadLog& log, const state::RangeSet& suspects) = 0;
  // The same for any bytes of a range, which the kernel may narrow down.
  void collect_range(ThreadLog& log, state::Range range);
  // The same for bytes that the kernel does not watch.
  void collect_untracked(ThreadLog& log, const state::RangeSet& ranges);
  // When something linear is bound where an optimal image has been, a replay is given the bytes that are there.
  void follow_bindings(ThreadLog& log);

  virtual void before_flush(ThreadLog& log, state::Range range) { collect_range(log, range); }
  void before_invalidate(ThreadLog& log, state::Range range);
  void after_invalidate(ThreadLog& log, state::Range range);

  // Blocked work may start at any later time, and until it does the host is free to write.
  void expect(state::Milestone until, state::WrittenRanges written, bool is_blocked);
  // These take in the work that the host now knows to be done, before and after the wait is published.
  void before_wait(ThreadLog& log);
  void after_wait(ThreadLog& log);
  // The program may have learned that work has finished without a wait, as by reading a query. So any pending write may
  // be complete.
  virtual void doubt(ThreadLog& log) = 0;

  // For a partial capture, between which nothing is stored. `wake` stores all that the host can see, and returns the
  // ranges where the device may see other bytes.
  virtual state::RangeSet wake(ThreadLog& log) = 0;
  virtual void sleep() {}

  const state::Memory& memory() const { return memory_; }
  const PendingWrites& pending() const { return pending_; }
  // Whether the device can change bytes that the host sees at the end of any work.
  bool has_aliased_images() const { return !aliased_.empty(); }

 protected:
  Watch(Watches& owner, state::Memory& memory);

  // The program's bytes are at `view`. `pages` is null if they are not the layer's.
  void open(const ByteSource& view, const Pages* pages);
  // Applies what `state::Memory::rebound` says to `unknown_` and `aliased_`, and returns what has been revealed.
  state::RangeSet take_rebound();
  WriteBuilder::Emit emitter(ThreadLog& log) const;
  void emit_shadow(ThreadLog& log, const state::RangeSet& ranges) const;
  bool is_coherent() const { return (memory_.properties & VK_MEMORY_PROPERTY_HOST_COHERENT_BIT) != 0; }
  state::Range whole() const { return {0, memory_.size}; }

  // Brings the shadow up to date where finished work has written and the host cannot have.
  virtual void refresh(const state::RangeSet& ranges) = 0;
  // The same where either may have.
  virtual void reconcile(ThreadLog& log, const state::RangeSet& ranges) = 0;
  // The same where an optimal image has been, and where one is that something linear has come to share.
  virtual void reveal(ThreadLog& log, const state::RangeSet& revealed, const state::RangeSet& newly_aliased) = 0;
  virtual void before_device_writes(const state::WrittenRanges& /*written*/) {}

  Watches& owner_;
  state::Memory& memory_;
  ByteSource view_;
  std::optional<Shadow> shadow_;  // from the first map on
  PendingWrites pending_;

  state::RangeSet device_written_;   // ever; a replay on another driver may hold other bytes there
  state::RangeSet stale_;            // finished work wrote it, and the shadow has yet to follow
  state::RangeSet unread_;           // finished work wrote it, and it has yet to be a readback
  state::RangeSet not_invalidated_;  // finished work wrote it, and the program has yet to invalidate it
  state::RangeSet unknown_;          // a replay's bytes may differ from the shadow's, so differences would not do
  state::RangeSet aliased_;          // under both an optimal image and something linear

 private:
  void add_readbacks(ThreadLog& log, state::Range readable) const;

  const Pages* own_pages_ = nullptr;
};

}  // namespace reprise::layer
