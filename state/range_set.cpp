#include "state/range_set.h"

namespace reprise::state {
namespace {

// For a change that keeps the order of the set.
Range& edit(const Range& element) {
  return const_cast<Range&>(element);
}

}  // namespace

bool RangeSet::overlaps(Range range) const {
  const auto first = first_ending_after(range.begin);
  return first != end() && !(*first & range).empty();
}

uint64_t RangeSet::byte_count() const {
  uint64_t count = 0;
  for (const Range range : ranges_) count += range.size();
  return count;
}

void RangeSet::add(Range range) {
  if (range.empty()) return;

  const auto first = ranges_.lower_bound({0, range.begin});
  if (first == end() || first->begin > range.end) {
    ranges_.insert(first, range);
    return;
  }

  for (auto next = std::next(first); next != end() && next->begin <= range.end; next = ranges_.erase(next))
    range.end = std::max(range.end, next->end);
  edit(*first) = {std::min(first->begin, range.begin), std::max(first->end, range.end)};
}

void RangeSet::remove(Range range) {
  if (range.empty()) return;

  for (auto own = first_ending_after(range.begin); own != end() && own->begin < range.end;) {
    const Range before{own->begin, range.begin};
    if (own->end > range.end) {
      edit(*own).begin = range.end;
      if (!before.empty()) ranges_.insert(own, before);
      return;
    }
    if (before.empty()) {
      own = ranges_.erase(own);
    } else {
      edit(*own++) = before;
    }
  }
}

RangeSet& RangeSet::operator|=(const RangeSet& other) {
  for (const Range range : other) add(range);
  return *this;
}

RangeSet& RangeSet::operator-=(const RangeSet& other) {
  if (other.range_count() > range_count()) {
    for (const Range range : *this& other) remove(range);
  } else {
    for (const Range range : other) remove(range);
  }
  return *this;
}

RangeSet RangeSet::operator&(const RangeSet& other) const {
  const bool is_smaller = range_count() <= other.range_count();
  const RangeSet& larger = is_smaller ? other : *this;

  RangeSet result;
  for (const Range range : is_smaller ? *this : other) {
    for (auto hit = larger.first_ending_after(range.begin); hit != larger.end() && hit->begin < range.end; ++hit)
      result.ranges_.insert(result.end(), range & *hit);
  }
  return result;
}

}  // namespace reprise::state
