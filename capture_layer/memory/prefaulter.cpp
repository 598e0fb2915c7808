#include "capture_layer/memory/prefaulter.h"

#include <sys/mman.h>

#include <algorithm>
#include <system_error>

#include "capture_layer/memory/write_protection.h"
#include "format/thread.h"

namespace reprise::layer {
namespace {

using state::Range;

// A trail this long is expected to go on for as long again, which is the most memory that a wrong guess wastes.
constexpr uint64_t kLead = 4 * kHugePageSize;

}  // namespace

void Prefaulter::note_written(Range range) {
  if (range.end <= trail_.end) return;
  trail_ = {range.begin <= trail_.end + kPageSize ? trail_.begin : range.begin, range.end};
  if (trail_.size() < kLead || faulted_end_ > trail_.end + kLead / 2 || is_busy_) return;

  const Range ahead = Range{std::max(faulted_end_, trail_.end), trail_.end + kLead} & Range{0, memory_.size()};
  if (ahead.empty()) return;
  faulted_end_ = ahead.end;

  if (thread_.joinable()) thread_.join();
  is_busy_ = true;
  try {
    thread_ = start_thread("reprise-fault", [this, ahead] { fault_in(ahead); });
  } catch (const std::system_error&) {
    // It stays busy, and the writer takes its own faults from now on.
  }
}

// A step at a time, since the program cannot map or unmap anything during one.
void Prefaulter::fault_in(Range range) {
  yield_to_the_program();
  for (uint64_t at = range.begin / kPageSize * kPageSize; at < range.end && !is_stopping_; at += kHugePageSize)
    madvise(&memory_[at], std::min(kHugePageSize, range.end - at), MADV_POPULATE_WRITE);
  is_busy_ = false;
}

Prefaulter::~Prefaulter() {
  is_stopping_ = true;
  if (thread_.joinable()) thread_.join();
}

}  // namespace reprise::layer
