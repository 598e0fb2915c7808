#include "capture_layer/memory/page_tracker.h"

#include <sys/mman.h>

#include "format/codec/wire_buffer.h"

namespace reprise::layer {
namespace {

using state::Range;
using state::RangeSet;

// Less than this is quicker to compare than to ask about.
constexpr uint64_t kLeastWorthScanning = 64 << 10;
// A page that changes at least this often is cheaper to compare each time than to fault on.
constexpr uint32_t kHotPeriod = 7;
// One that keeps a period as long as this is cheaper to open for each change.
constexpr uint32_t kShortestSteadyPeriod = 3;
constexpr uint32_t kLongestPeriod = 1024;

constexpr uint64_t kLeastSweep = 4 * kPageSize;
constexpr size_t kMostSweeps = 8;
constexpr uint32_t kLongestSweepPause = 32;
// A sweep that comes early or late costs faults, so it must keep time this often before it is relied on.
constexpr uint32_t kSteadyBeats = 6;

// A fault splits a huge page, and then each scan reads 512 entries in place of one. Joining them again costs about as
// much as this many scans.
constexpr uint32_t kRestBeforeCollapse = 1024;
constexpr int kCollapseAdvice = 25;  // MADV_COLLAPSE, which Debian 12's C library predates

Range pages_around(Range range, uint64_t page_size = kPageSize) {
  return {range.begin / page_size * page_size, format::round_up(range.end, page_size)};
}

}  // namespace

std::unique_ptr<PageTracker> PageTracker::attach(std::shared_ptr<const WriteProtection> kernel, std::byte* bytes,
                                                 uint64_t size) {
  const Range addresses = Range::of(reinterpret_cast<uint64_t>(bytes), size);
  RangeSet ignored;
  if (!kernel->enroll(addresses) || !kernel->find_unprotected(Range::of(addresses.begin, kPageSize), ignored))
    return nullptr;
  return std::make_unique<PageTracker>(std::move(kernel), bytes, size);
}

PageTracker::PageTracker(std::shared_ptr<const WriteProtection> kernel, std::byte* bytes, uint64_t size)
    : kernel_(std::move(kernel)),
      base_(reinterpret_cast<uint64_t>(bytes)),
      whole_{0, size},
      pages_(size / kPageSize),
      now_(2 * kLongestPeriod),
      untouched_(whole_),
      open_at_(size / kHugePageSize) {}

bool PageTracker::find_open(Range range, RangeSet& open) const {
  RangeSet addresses;
  if (!kernel_->find_unprotected(addresses_of(range), addresses)) return false;
  for (const Range pages : addresses) open.add({pages.begin - base_, pages.end - base_});
  return true;
}

bool PageTracker::notice_first_touches(uint64_t end) {
  RangeSet addresses;
  for (const Range range : untouched_& Range{0, end}) {
    if (!kernel_->find_populated(addresses_of(range), addresses)) return false;
  }
  for (const Range pages : addresses)
    untouched_.remove(pages_around({pages.begin - base_, pages.end - base_}, kHugePageSize));
  return true;
}

RangeSet PageTracker::look(uint64_t end) {
  const Range used = pages_around({0, end}, kHugePageSize);

  // The program may have closed every descriptor.
  RangeSet open;
  is_broken_ = is_broken_ || !notice_first_touches(used.end) || !find_open(used, open);
  if (is_broken_) return used;

  ++now_;
  open -= untouched_;
  // Protecting comes before comparing, so a write in between is seen now or next time.
  protect_expired(open);
  open.add(collapse_a_resting_page(used.end));
  open_expected();
  return open;
}

RangeSet PageTracker::peek(Range range) const {
  RangeSet open;
  if (range.size() < kLeastWorthScanning || is_broken_ || !find_open(pages_around(range), open)) return range;

  // Kernels differ on whether a page that is absent counts as unprotected.
  for (const Range absent : untouched_& pages_around(range)) {
    RangeSet populated;
    if (!kernel_->find_populated(addresses_of(absent), populated)) return range;
    if (populated.empty()) open.remove(absent);
  }
  return open & range;
}

void PageTracker::protect_expired(const RangeSet& open) {
  RangeSet expired;
  for (const Range pages : open) {
    for (uint64_t offset = pages.begin; offset < pages.end; offset += kPageSize) {
      open_at_[offset / kHugePageSize] = now_;
      Page& page = page_at(offset);
      // A page that has just faulted is compared once more, since its writer is probably not done.
      if (page.lease_end == 0) page.lease_end = now_ + 1;
      if (page.lease_end > now_) continue;
      page.lease_end = 0;
      expired.add(Range::of(offset, kPageSize));
    }
  }
  for (const Range pages : expired) kernel_->protect(addresses_of(pages));
}

// Returns the pages that were unprotected meanwhile.
Range PageTracker::collapse_a_resting_page(uint64_t end) {
  if (end == 0) return {};
  next_to_collapse_ = (next_to_collapse_ + 1) % (end / kHugePageSize);
  uint32_t& open_at = open_at_[next_to_collapse_];
  if (open_at == 0 || now_ - open_at < kRestBeforeCollapse) return {};

  open_at = 0;
  const Range pages = Range::of(next_to_collapse_ * kHugePageSize, kHugePageSize);
  kernel_->unprotect(addresses_of(pages));
  madvise(reinterpret_cast<void*>(base_ + pages.begin), kHugePageSize, kCollapseAdvice);
  kernel_->protect(addresses_of(pages));
  return pages;
}

void PageTracker::note_changed(const RangeSet& changed) {
  for (const Range range : changed) {
    const Range pages = pages_around(range);
    uint64_t unexpected_bytes = 0;
    for (uint64_t offset = pages.begin; offset < pages.end; offset += kPageSize) {
      Page& page = page_at(offset);
      const uint32_t period = now_ - std::exchange(page.changed_at, now_);
      if (period == 0) continue;

      const bool is_steady =
          std::exchange(page.period, period) == period && period >= kShortestSteadyPeriod && period <= kLongestPeriod;
      if (period <= kHotPeriod && !is_steady) {
        page.lease_end = std::max(page.lease_end, now_ + 2 * period + 1);
        continue;
      }

      page.lease_end = std::min(page.lease_end, now_ + 1);
      if (is_steady) {
        expected_[now_ + period].add(Range::of(offset, kPageSize));
      } else {
        unexpected_bytes += kPageSize;
      }
    }
    if (unexpected_bytes >= kLeastSweep) look_ahead(pages);
  }
}

// Opens the pages until that many looks have passed, or longer if they were open already.
void PageTracker::lease(Range pages, uint32_t looks) {
  bool is_any_protected = false;
  for (uint64_t offset = pages.begin; offset < pages.end; offset += kPageSize) {
    uint32_t& lease_end = page_at(offset).lease_end;
    is_any_protected |= lease_end == 0;
    lease_end = std::max(lease_end, now_ + looks);
  }
  if (is_any_protected) kernel_->unprotect(addresses_of(pages));
}

void PageTracker::open(const RangeSet& ranges) {
  for (const Range range : ranges) lease(pages_around(range), 1);
}

void PageTracker::forget(Range range) {
  untouched_.add({format::round_up(range.begin, kHugePageSize), range.end / kHugePageSize * kHugePageSize});
  for (const Range absent : untouched_& range)
    std::fill_n(open_at_.data() + absent.begin / kHugePageSize, absent.size() / kHugePageSize, 0);
  std::fill_n(&page_at(range.begin), range.size() / kPageSize, Page{});
}

void PageTracker::look_ahead(Range sweep) {
  const auto continues = [&](const Sweep& earlier) {
    return now_ - earlier.time <= kLongestSweepPause && sweep.begin <= earlier.end + kLeastSweep &&
           earlier.end <= sweep.begin + kLeastSweep;
  };
  const auto earlier = std::find_if(sweeps_.begin(), sweeps_.end(), continues);
  Sweep latest{.end = sweep.end, .time = now_};
  if (earlier != sweeps_.end()) {
    latest.period = now_ - earlier->time;
    latest.ahead = Range::of(sweep.end, sweep.size()) & whole_;
    latest.beats = latest.period == earlier->period ? earlier->beats + 1 : 0;
    sweeps_.erase(earlier);
  }

  if (sweeps_.size() == kMostSweeps) sweeps_.erase(sweeps_.begin());
  sweeps_.push_back(latest);
  open_expected();
}

// Pages that keep time are open from one look to the next, and so are compared just once.
void PageTracker::open_expected() {
  if (const auto due = expected_.extract(now_ + 1)) open(due.mapped());

  for (Sweep& sweep : sweeps_) {
    const bool is_steady = sweep.beats >= kSteadyBeats && sweep.period != 0;
    if (sweep.ahead.empty() || (is_steady && now_ - sweep.time + 1 < sweep.period)) continue;

    // Protecting part of a huge page would split it.
    Range ahead = std::exchange(sweep.ahead, {});
    if (is_steady && ahead.size() >= kHugePageSize / 2) ahead = pages_around(ahead, kHugePageSize);
    lease(ahead, 1 + (is_steady ? 0 : 2 * sweep.period));
  }
}

}  // namespace reprise::layer
