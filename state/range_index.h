#pragma once

#include <compare>
#include <map>
#include <vector>

#include "format/api/ids.h"
#include "state/range_set.h"

namespace reprise::state {

struct Resource;

// The resources that are bound to one allocation, by place. Their ranges may overlap.
//
// They are sorted by the power of two of their size, and then by offset. So a search looks back only as far as a range
// of each size can reach, and one buffer over the whole allocation does not slow the search for the small ones.
class RangeIndex {
 public:
  struct Entry {
    Range range;
    Resource* resource;
  };

  void add(Range range, Resource& resource);
  void remove(Range range, const Resource& resource);

  // By offset, and then by age.
  std::vector<Entry> overlapping(Range range) const;
  // Empty ranges too, in no useful order.
  std::vector<Entry> all() const;

 private:
  struct Key {
    auto operator<=>(const Key&) const = default;  // NOLINT(modernize-use-nullptr): a fault of clang-tidy 14

    uint32_t size_bits;
    uint64_t begin = 0;
    uint64_t end = 0;
    ObjectId resource{};
  };

  static Key key_of(Range range, const Resource& resource);

  std::multimap<Key, Resource*> entries_;
};

}  // namespace reprise::state
