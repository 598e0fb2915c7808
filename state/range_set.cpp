#include "state/range_set.h"

namespace reprise::state {

std::span<const Range> RangeSet::overlapping(Range range) const {
  if (range.empty()) return {};
  const auto first = std::partition_point(begin(), end(), [&](Range own) { return own.end <= range.begin; });
  const auto last = std::partition_point(first, end(), [&](Range own) { return own.begin < range.end; });
  return {first, last};
}

bool RangeSet::overlaps(Range range) const {
  return !overlapping(range).empty();
}

void RangeSet::add(Range range) {
  if (range.empty()) return;

  const auto first = std::partition_point(begin(), end(), [&](Range own) { return own.end < range.begin; });
  const auto last = std::partition_point(first, end(), [&](Range own) { return own.begin <= range.end; });
  if (first != last) range = {std::min(range.begin, first->begin), std::max(range.end, (last - 1)->end)};
  ranges_.insert(ranges_.erase(first, last), range);
}

void RangeSet::remove(Range range) {
  const std::span<const Range> hit = overlapping(range);
  if (hit.empty()) return;

  const Range before{hit.front().begin, range.begin};
  const Range after{range.end, hit.back().end};
  const auto first = begin() + (hit.data() - ranges_.data());
  auto place = ranges_.erase(first, first + std::ssize(hit));
  if (!after.empty()) place = ranges_.insert(place, after);
  if (!before.empty()) ranges_.insert(place, before);
}

RangeSet& RangeSet::operator|=(const RangeSet& other) {
  for (const Range range : other) add(range);
  return *this;
}

RangeSet& RangeSet::operator-=(const RangeSet& other) {
  for (const Range range : other) remove(range);
  return *this;
}

RangeSet RangeSet::operator&(const RangeSet& other) const {
  RangeSet result;
  for (const Range range : ranges_) {
    for (const Range hit : other.overlapping(range)) result.ranges_.push_back(range & hit);
  }
  return result;
}

}  // namespace reprise::state
