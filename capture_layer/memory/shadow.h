#pragma once

#include <functional>
#include <vector>

#include "capture_layer/memory/blocks.h"
#include "capture_layer/memory/page_pool.h"
#include "capture_layer/memory/prefaulter.h"
#include "format/codec/wire_buffer.h"

namespace reprise::layer {

// Where the bytes of an allocation, or of a part of one, can be read.
struct ByteSource {
  const std::byte* at(uint64_t offset) const { return bytes + (offset - first_offset); }
  void read(std::byte* target, state::Range range) const;

  const std::byte* bytes = nullptr;
  bool is_cached = true;
  uint64_t first_offset = 0;
};

// What an allocation held when the layer last looked. Its differences from the program's pages are the host's writes,
// and those from the driver's mapping are the device's. A source is only ever read, and each byte that is taken is read
// once, since other threads and the device may be writing it.
class Shadow {
 public:
  // `before` is what the block held, if that was asked for.
  using OnChange = std::function<void(const BlockChange& change, const std::byte* before)>;

  // It starts as zeros, and takes memory only where it is written.
  Shadow(PagePool& pool, uint64_t size);

  // Brings `ranges` up to date, and reports each block that changed, in rising order. Returns those blocks.
  state::RangeSet update(const ByteSource& source, const state::RangeSet& ranges, const OnChange& on_change,
                         bool wants_old_bytes = false);
  // The same in silence.
  void refresh(const ByteSource& source, const state::RangeSet& ranges);

  bool differs(const ByteSource& source, const state::RangeSet& ranges) const;
  // Leaves out blocks that are up to date, if there are so many that several threads should look. Changes nothing.
  state::RangeSet narrow(const ByteSource& source, const state::RangeSet& ranges) const;

  format::Bytes bytes(state::Range range) const { return {pages_.bytes() + range.begin, range.size()}; }
  // The blocks that may hold more than zeros.
  state::RangeSet written() const;

 private:
  // Null if the block is up to date. `fetched` has room for a block.
  const std::byte* read_if_changed(const ByteSource& source, state::Range block, std::byte* fetched) const;

  Pages pages_;
  uint64_t size_;
  // For each block. The others are zeros and are not read, since on some kernels even that takes memory.
  std::vector<bool> is_written_;
  Prefaulter prefaulter_;
};

}  // namespace reprise::layer
