#pragma once

#include <functional>
#include <vector>

#include "capture_layer/memory/shadow.h"
#include "format/records.h"

namespace reprise::layer {

// Builds MemoryWrite records from the changes that a Shadow reports.
class WriteBuilder {
 public:
  enum class Precision {
    kExact,
    kBridged,  // where changes are dense, short unchanged gaps are stored too, which is smaller and faster
    kLines,    // whole cache lines, as a flush writes them back
  };

  // Receives writes without their `memory`.
  using Emit = std::function<void(format::MemoryWrite&)>;

  WriteBuilder(const Shadow& shadow, format::Origin origin, Precision precision, Emit emit)
      : shadow_(shadow), origin_(origin), precision_(precision), emit_(std::move(emit)) {}

  // Blocks must come in rising order. An ambiguous write needs `before`.
  void add(const BlockChange& change, const std::byte* before);
  // Emits what is left.
  void flush();

 private:
  void add_run(state::Range range, uint32_t slack);
  void add_exact(const BlockChange& change, const std::byte* before);
  void add_bridged(const BlockChange& change);
  void add_lines(const BlockChange& change);
  format::Bytes gather();

  const Shadow& shadow_;
  const format::Origin origin_;
  const Precision precision_;
  const Emit emit_;

  std::vector<format::Run> runs_;
  format::WireBuffer data_;
  format::WireBuffer old_bytes_;
  uint64_t offset_ = 0;
  uint64_t end_ = 0;
  uint64_t last_block_end_ = 0;
  uint64_t size_ = 0;
  uint32_t slack_ = 0;
};

}  // namespace reprise::layer
