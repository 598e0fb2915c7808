#pragma once

#include <functional>
#include <optional>
#include <vector>

#include "capture_layer/memory/prefaulter.h"
#include "format/codec/wire_buffer.h"
#include "format/records.h"
#include "state/range_set.h"

namespace reprise::layer {

// What an allocation holds as far as the capture says. Its differences from the real memory are the writes to record.
// The real memory is only ever read, and each byte once, since other threads and the device may be writing it.
class Shadow {
 public:
  enum class Precision {
    kExact,
    kBridged,  // where changes are dense, short unchanged gaps are stored too, which is smaller and faster
    kLines,    // whole cache lines, as a flush writes them back
  };

  // Receives writes without their `memory`.
  using Emit = std::function<void(format::MemoryWrite&)>;

  // It starts as zeros, and takes memory only where it is written.
  Shadow(const std::byte* memory, uint64_t size, bool is_cached);
  Shadow(const Shadow&) = delete;
  ~Shadow();

  // Brings `ranges` up to date and emits what changed. Returns the blocks that did.
  state::RangeSet collect(const state::RangeSet& ranges, format::Origin origin, Precision precision, const Emit& emit);
  // Brings them up to date and emits all their bytes.
  void emit_baseline(const state::RangeSet& ranges, const Emit& emit);
  // Brings them up to date in silence.
  void refresh(const state::RangeSet& ranges);

  format::Bytes bytes(state::Range range) const { return {copy_ + range.begin, range.size()}; }

 private:
  void read(std::byte* target, state::Range range) const;

  const std::byte* memory_;
  std::byte* copy_;
  uint64_t size_;
  bool is_cached_;
  // For each block of `copy_`. The others are zeros and are not read, since on some kernels even that takes memory.
  std::vector<bool> is_written_;
  std::optional<Prefaulter> prefaulter_;
};

}  // namespace reprise::layer
