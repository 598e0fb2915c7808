#include "state/range_index.h"

#include <bit>

#include "state/resources.h"

namespace reprise::state {

RangeIndex::Key RangeIndex::key_of(Range range, const Resource& resource) {
  return {static_cast<uint32_t>(std::bit_width(range.size())), range.begin, range.end, resource.id};
}

void RangeIndex::add(Range range, Resource& resource) {
  entries_.emplace(key_of(range, resource), &resource);
}

void RangeIndex::remove(Range range, const Resource& resource) {
  if (const auto found = entries_.find(key_of(range, resource)); found != entries_.end()) entries_.erase(found);
}

std::vector<RangeIndex::Entry> RangeIndex::overlapping(Range range) const {
  std::vector<Entry> found;
  for (auto entry = entries_.lower_bound({1}); entry != entries_.end();) {
    const uint32_t size_bits = entry->first.size_bits;
    const uint64_t longest = UINT64_MAX >> (64 - size_bits);

    entry = entries_.lower_bound({size_bits, range.begin - std::min(range.begin, longest)});
    for (; entry != entries_.end() && entry->first < Key{size_bits, range.end}; ++entry) {
      const Range own{entry->first.begin, entry->first.end};
      if (!(own & range).empty()) found.push_back({own, entry->second});
    }
    entry = entries_.lower_bound({size_bits + 1});
  }

  std::ranges::sort(found, {}, [](const Entry& each) { return std::pair(each.range.begin, each.resource->id); });
  return found;
}

std::vector<RangeIndex::Entry> RangeIndex::all() const {
  std::vector<Entry> found;
  found.reserve(entries_.size());
  for (const auto& [key, resource] : entries_) found.push_back({{key.begin, key.end}, resource});
  return found;
}

}  // namespace reprise::state
