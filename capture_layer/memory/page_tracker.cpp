#include "capture_layer/memory/page_tracker.h"

#include <atomic>

#include "format/codec/wire_buffer.h"

namespace reprise::layer {
namespace {

using state::Range;
using state::RangeSet;

// Less than this is quicker to compare than to ask about.
constexpr uint64_t kLeastWorthScanning = 64 << 10;
// A page that changes at least this often is cheaper to compare each time.
constexpr uint32_t kHotInterval = 32;
constexpr uint64_t kLeastSweep = 4 * kPageSize;
constexpr size_t kMostSweeps = 8;
// A sweep that comes early or late costs faults, so it must keep time this often before it is relied on.
constexpr uint32_t kSteadyBeats = 6;

Range pages_within(Range range) {
  return {format::round_up(range.begin, kPageSize), range.end / kPageSize * kPageSize};
}
Range pages_around(Range range, uint64_t page_size = kPageSize) {
  return {range.begin / page_size * page_size, format::round_up(range.end, page_size)};
}

}  // namespace

std::unique_ptr<PageTracker> PageTracker::attach(std::shared_ptr<const WriteProtection> kernel, std::byte* bytes,
                                                 uint64_t size) {
  auto tracker = std::make_unique<PageTracker>(std::move(kernel), bytes, size);
  return tracker->works() ? std::move(tracker) : nullptr;
}

PageTracker::PageTracker(std::shared_ptr<const WriteProtection> kernel, std::byte* bytes, uint64_t size)
    : kernel_(std::move(kernel)),
      base_(reinterpret_cast<uint64_t>(bytes)),
      enrolled_(pages_within(addresses_of({0, size}))),
      pages_(enrolled_.size() / kPageSize),
      now_(2 * kHotInterval) {}

// The kernel accepts a driver's own mappings, and then reports nothing about them. Only a trial tells.
bool PageTracker::works() {
  const Range first = Range::of(enrolled_.begin, kPageSize);
  RangeSet while_protected;
  if (enrolled_.empty() || !kernel_->enroll(enrolled_) || !kernel_->protect(first) ||
      !kernel_->find_unprotected(first, while_protected)) {
    return false;
  }

  // An atomic write of nothing, since the device may be at work on this word.
  std::atomic_ref(*reinterpret_cast<uint32_t*>(first.begin)).fetch_add(0);
  RangeSet after_write;
  return kernel_->find_unprotected(first, after_write) && while_protected.empty() && after_write == first;
}

RangeSet PageTracker::narrow(const RangeSet& wanted) {
  if (wanted.empty() || is_broken_) return wanted;
  const Range span = pages_around(addresses_of({wanted.begin()->begin, (wanted.end() - 1)->end})) & enrolled_;
  if (span.size() < kLeastWorthScanning) return wanted;

  // The program may have closed every descriptor.
  RangeSet open;
  is_broken_ = !kernel_->find_unprotected(span, open);
  if (is_broken_) return wanted;

  ++now_;
  RangeSet unchanged(Range{span.begin - base_, span.end - base_});
  for (const Range pages : open) unchanged.remove({pages.begin - base_, pages.end - base_});
  RangeSet result = wanted - unchanged;

  // Protecting comes before comparing, so a write in between is seen now or next time.
  protect_expired(result);
  open_ahead();
  return result;
}

void PageTracker::protect_expired(const RangeSet& open) {
  RangeSet expired;
  for (const Range range : open) {
    const Range pages = pages_within(addresses_of(range)) & enrolled_;
    for (uint64_t address = pages.begin; address < pages.end; address += kPageSize) {
      Page& page = page_at(address);
      // A page that has just faulted is compared once more, since its writer is probably not done.
      if (page.lease_end == 0) page.lease_end = now_ + 1;
      if (page.lease_end > now_) continue;
      page.lease_end = 0;
      expired.add(Range::of(address, kPageSize));
    }
  }
  for (const Range pages : expired) kernel_->protect(pages);
}

void PageTracker::note_changed(const RangeSet& changed) {
  for (const Range range : changed) {
    const Range pages = pages_around(addresses_of(range)) & enrolled_;
    uint64_t cold_bytes = 0;
    for (uint64_t address = pages.begin; address < pages.end; address += kPageSize) {
      Page& page = page_at(address);
      const uint32_t interval = now_ - std::exchange(page.changed_at, now_);
      if (interval <= kHotInterval) {
        page.lease_end = std::max(page.lease_end, now_ + 2 * interval + 1);
      } else {
        page.lease_end = std::min(page.lease_end, now_ + 1);
        cold_bytes += kPageSize;
      }
    }
    if (cold_bytes >= kLeastSweep) look_ahead(pages);
  }
}

void PageTracker::look_ahead(Range sweep) {
  const auto continues = [&](const Sweep& earlier) {
    return now_ - earlier.time <= kHotInterval && sweep.begin <= earlier.end + kLeastSweep &&
           earlier.end <= sweep.begin + kLeastSweep;
  };
  const auto earlier = std::find_if(sweeps_.begin(), sweeps_.end(), continues);
  Sweep latest{.end = sweep.end, .time = now_};
  if (earlier != sweeps_.end()) {
    latest.period = now_ - earlier->time;
    latest.ahead = Range::of(sweep.end, sweep.size()) & enrolled_;
    latest.beats = latest.period == earlier->period ? earlier->beats + 1 : 0;
    sweeps_.erase(earlier);
  }

  if (sweeps_.size() == kMostSweeps) sweeps_.erase(sweeps_.begin());
  sweeps_.push_back(latest);
  open_ahead();
}

// The pages ahead of a steady sweep are open from one look to the next, and so are compared just once.
void PageTracker::open_ahead() {
  for (Sweep& sweep : sweeps_) {
    const bool is_steady = sweep.beats >= kSteadyBeats && sweep.period != 0;
    if (sweep.ahead.empty() || (is_steady && now_ - sweep.time + 1 < sweep.period)) continue;

    // Protecting part of a huge page splits it for good, and then each scan has 512 entries to read in place of one.
    Range ahead = std::exchange(sweep.ahead, {});
    if (is_steady && ahead.size() >= kHugePageSize / 2) ahead = pages_around(ahead, kHugePageSize) & enrolled_;

    kernel_->unprotect(ahead);
    const uint32_t lease_end = now_ + 1 + (is_steady ? 0 : 2 * sweep.period);
    for (uint64_t address = ahead.begin; address < ahead.end; address += kPageSize)
      page_at(address).lease_end = lease_end;
  }
}

}  // namespace reprise::layer
