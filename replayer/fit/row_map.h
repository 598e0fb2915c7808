#pragma once

#include <vector>

#include "format/records.h"
#include "state/range_set.h"

namespace reprise::replayer {

// Where the bytes of a buffer or a linear image are on the replay's device, by where they were when it was recorded.
// Offsets count from the start of the resource.
class RowMap {
 public:
  struct Row {
    state::Range recorded;
    uint64_t replayed;
  };

  // For a resource whose bytes are where they were.
  explicit RowMap(uint64_t size = 0) : rows_{{{0, size}, 0}} {}
  // The two lists name the same subresources. `depth` is that of the first mip level.
  RowMap(std::span<const format::LinearSubresource> recorded, std::span<const VkSubresourceLayout> replayed,
         uint32_t depth);

  bool is_identity() const;

  // Calls `visit(Row)` for each part of `range` that has a place. The padding of a row may have none.
  template <class Visit>
  void for_each(state::Range range, Visit visit) const {
    auto row = std::partition_point(rows_.begin(), rows_.end(),
                                    [&](const Row& own) { return own.recorded.end <= range.begin; });
    for (; row != rows_.end() && row->recorded.begin < range.end; ++row) {
      const state::Range part = row->recorded & range;
      if (!part.empty()) visit(Row{part, row->replayed + (part.begin - row->recorded.begin)});
    }
  }

 private:
  std::vector<Row> rows_;  // sorted
};

}  // namespace reprise::replayer
