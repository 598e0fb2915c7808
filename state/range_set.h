#pragma once

#include <algorithm>
#include <cstdint>
#include <set>

namespace reprise::state {

// The bytes from `begin` up to, and without, `end`.
struct Range {
  uint64_t begin = 0;
  uint64_t end = 0;

  // Saturates, so VK_WHOLE_SIZE reaches to the end of whatever the range is later clipped to.
  static Range of(uint64_t offset, uint64_t size) { return {offset, size > ~offset ? UINT64_MAX : offset + size}; }

  bool empty() const { return begin >= end; }
  uint64_t size() const { return empty() ? 0 : end - begin; }
  Range operator&(Range other) const { return {std::max(begin, other.begin), std::min(end, other.end)}; }
  bool operator==(const Range&) const = default;
};

// A set of bytes, as sorted ranges that do not touch. `&` and `-` cost what the smaller set and the result hold, so a
// large set may be asked about a small one at every submit.
class RangeSet {
 public:
  RangeSet() = default;
  RangeSet(Range range) { add(range); }

  void add(Range range);
  void remove(Range range);
  bool overlaps(Range range) const;

  bool empty() const { return ranges_.empty(); }
  size_t range_count() const { return ranges_.size(); }
  // Visits every range.
  uint64_t byte_count() const;
  auto begin() const { return ranges_.begin(); }
  auto end() const { return ranges_.end(); }

  RangeSet& operator|=(const RangeSet& other);
  RangeSet& operator-=(const RangeSet& other);
  friend RangeSet operator|(RangeSet left, const RangeSet& right) { return std::move(left |= right); }
  friend RangeSet operator-(RangeSet left, const RangeSet& right) { return std::move(left -= right); }
  RangeSet operator&(const RangeSet& other) const;
  bool operator==(const RangeSet&) const = default;

 private:
  struct ByEnd {
    bool operator()(Range left, Range right) const { return left.end < right.end; }
  };
  using Ranges = std::set<Range, ByEnd>;

  Ranges::const_iterator first_ending_after(uint64_t offset) const { return ranges_.upper_bound({0, offset}); }

  Ranges ranges_;
};

}  // namespace reprise::state
