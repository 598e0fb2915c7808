// Comparing and copying memory a block at a time, with a bit for each byte that differs.
#pragma once

#include <array>
#include <cstddef>
#include <cstdint>

#include "state/range_set.h"

namespace reprise::layer {

inline constexpr size_t kBlockSize = 4096;
inline constexpr size_t kLineSize = 64;

// One word for each line of a block, counted from the block's first byte.
using ByteMask = std::array<uint64_t, kBlockSize / kLineSize>;

// The bytes that changed in one block, or in the part of it that was asked about.
struct BlockChange {
  state::Range block;
  bool is_whole;  // every byte of a whole block
  ByteMask mask;
};

// Calls `visit(Range)` for each part of the range that lies in one block.
template <class Visit>
void for_each_block(state::Range range, Visit visit) {
  for (state::Range block{range.begin, range.begin}; block.end < range.end;) {
    block = {block.end, std::min(range.end, (block.end / kBlockSize + 1) * kBlockSize)};
    visit(block);
  }
}

// Copies `change.block.size()` bytes, reading each once, and fills in the rest of `change`.
void take_block(std::byte* known, const std::byte* real, BlockChange& change);

// Which bytes may be stored along with those that changed.
enum class Grain {
  kBytes,  // none, since someone else may be writing them
  kLines,  // the rest of each line, which is much faster
};

// `target` and `source` are the block's first byte in each.
void store_changes(std::byte* target, const std::byte* source, const BlockChange& change, Grain grain);

// memcpy for a source that is write-combined.
void copy_from_uncached(std::byte* target, const std::byte* source, size_t size);

}  // namespace reprise::layer
