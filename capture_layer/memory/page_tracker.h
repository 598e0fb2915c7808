#pragma once

#include <vector>

#include "capture_layer/memory/write_protection.h"

namespace reprise::layer {

// Narrows down which bytes of one allocation need comparing. Ranges are offsets in the allocation.
//
// A fault costs as much as comparing a page fifty times. So a page that keeps changing is left unprotected on a lease,
// and when writes move steadily through a ring, the pages ahead of them are unprotected before they arrive.
class PageTracker {
 public:
  // Null if the kernel cannot watch this memory.
  static std::unique_ptr<PageTracker> attach(std::shared_ptr<const WriteProtection> kernel, std::byte* bytes,
                                             uint64_t size);

  PageTracker(std::shared_ptr<const WriteProtection> kernel, std::byte* bytes, uint64_t size);
  PageTracker(const PageTracker&) = delete;
  ~PageTracker() { kernel_->withdraw(enrolled_); }

  // The part of `wanted` that may have changed since it was last returned. The caller must compare all of it.
  state::RangeSet narrow(const state::RangeSet& wanted);
  // What the comparison found.
  void note_changed(const state::RangeSet& changed);

 private:
  // Times count calls of `narrow`.
  struct Page {
    uint32_t changed_at = 0;
    uint32_t lease_end = 0;
  };

  bool works();
  void protect_expired(const state::RangeSet& open);
  void look_ahead(state::Range sweep);
  void open_ahead();
  state::Range addresses_of(state::Range offsets) const { return {base_ + offsets.begin, base_ + offsets.end}; }
  Page& page_at(uint64_t address) { return pages_[(address - enrolled_.begin) / kPageSize]; }

  std::shared_ptr<const WriteProtection> kernel_;
  uint64_t base_;
  state::Range enrolled_;  // addresses of the whole pages; a page at either end may be shared with something else
  std::vector<Page> pages_;
  uint32_t now_;
  bool is_broken_ = false;

  struct Sweep {
    uint64_t end;
    uint32_t time;
    uint32_t period = 0;  // since the run that this one continues
    uint32_t beats = 0;   // how many runs in a row have kept that period
    state::Range ahead;   // what is expected next, until it is unprotected
  };
  std::vector<Sweep> sweeps_;  // where recent runs of newly written pages ended
};

}  // namespace reprise::layer
