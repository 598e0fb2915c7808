#include "replayer/fit/row_map.h"

namespace reprise::replayer {

using state::Range;

RowMap::RowMap(std::span<const format::LinearSubresource> recorded, std::span<const VkSubresourceLayout> replayed,
               uint32_t depth) {
  for (size_t i = 0; i < recorded.size(); ++i) {
    const VkSubresourceLayout& from = recorded[i].layout;
    const VkSubresourceLayout& to = replayed[i];
    if (from.rowPitch == 0 || to.rowPitch == 0) continue;

    // The pitch between slices is undefined for an image that has one.
    const uint32_t slices = std::max(1U, depth >> std::min(recorded[i].subresource.mipLevel, 31U));
    const uint64_t from_slice = slices > 1 ? from.depthPitch : from.size;
    const uint64_t to_slice = slices > 1 ? to.depthPitch : to.size;

    // Whichever pitch is smaller holds every texel of a row, and whichever slice is smaller holds every row.
    for (uint64_t slice = 0; slice < slices; ++slice) {
      for (uint64_t in = 0, out = 0; in < from_slice && out < to_slice; in += from.rowPitch, out += to.rowPitch) {
        const uint64_t size = std::min({from.rowPitch, to.rowPitch, from_slice - in, to_slice - out});
        rows_.push_back({Range::of(from.offset + slice * from_slice + in, size), to.offset + slice * to_slice + out});
      }
    }
  }
  std::sort(rows_.begin(), rows_.end(),
            [](const Row& left, const Row& right) { return left.recorded.begin < right.recorded.begin; });
}

bool RowMap::is_identity() const {
  return std::all_of(rows_.begin(), rows_.end(), [](const Row& row) { return row.recorded.begin == row.replayed; });
}

}  // namespace reprise::replayer
