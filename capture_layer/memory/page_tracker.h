#pragma once

#include <map>
#include <vector>

#include "capture_layer/memory/write_protection.h"

namespace reprise::layer {

// Narrows down which of the layer's own pages need comparing. Ranges are offsets from the first of them.
//
// A fault costs as much as comparing a page seven times, and protecting many pages at once costs little. So a page that
// keeps changing is left open on a lease, and pages are opened just before they are expected to change: those that
// keep a steady period, and those ahead of writes that move through a ring. Time is counted in looks.
class PageTracker {
 public:
  // The memory must be anonymous, untouched, and made of whole huge pages. Null if the kernel refuses.
  static std::unique_ptr<PageTracker> attach(std::shared_ptr<const WriteProtection> kernel, std::byte* bytes,
                                             uint64_t size);

  PageTracker(std::shared_ptr<const WriteProtection> kernel, std::byte* bytes, uint64_t size);

  // The pages below `end` that may have changed since the last look. The caller must compare all that it cares about.
  state::RangeSet look(uint64_t end);
  // What that comparison found.
  void note_changed(const state::RangeSet& changed);

  // The part of a range that may have changed since the last look. It is no look itself.
  state::RangeSet peek(state::Range range) const;
  // Spares the layer the faults of writing to these bytes itself.
  void open(const state::RangeSet& ranges);
  // These pages have gone back to the kernel.
  void forget(state::Range range);

 private:
  struct Page {
    uint32_t changed_at = 0;
    uint32_t period = 0;     // between its last two changes
    uint32_t lease_end = 0;  // the look that protects it again; 0 if it is protected, as far as is known
  };

  struct Sweep {
    uint64_t end;
    uint32_t time;
    uint32_t period = 0;  // since the run that this one continues
    uint32_t beats = 0;   // how many runs in a row have kept that period
    state::Range ahead;   // what is expected next, until it is opened
  };

  bool find_open(state::Range range, state::RangeSet& open) const;
  bool notice_first_touches(uint64_t end);
  void protect_expired(const state::RangeSet& open);
  state::Range collapse_a_resting_page(uint64_t end);
  void lease(state::Range pages, uint32_t looks);
  void look_ahead(state::Range sweep);
  void open_expected();

  state::Range addresses_of(state::Range offsets) const { return {base_ + offsets.begin, base_ + offsets.end}; }
  Page& page_at(uint64_t offset) { return pages_[offset / kPageSize]; }

  std::shared_ptr<const WriteProtection> kernel_;
  uint64_t base_;
  state::Range whole_;
  std::vector<Page> pages_;
  uint32_t now_;
  bool is_broken_ = false;

  // Huge pages that nothing has read or written. They stay unprotected, so that the first write takes one fault.
  state::RangeSet untouched_;
  std::vector<uint32_t>
      open_at_;  // for each huge page, the last look that found any of it open; 0 if it is whole again
  size_t next_to_collapse_ = 0;

  std::vector<Sweep> sweeps_;                     // where recent runs of newly written pages ended
  std::map<uint32_t, state::RangeSet> expected_;  // by the look that should find them changed
};

}  // namespace reprise::layer
