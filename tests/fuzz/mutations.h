// Changes to a capture that leave its checksums right, so that they reach the code behind them.
#pragma once

#include <random>

#include "format/codec/wire_buffer.h"

namespace reprise::fuzz {

class Dice {
 public:
  explicit Dice(uint64_t seed) : engine_(seed) {}

  uint64_t below(uint64_t limit) { return limit == 0 ? 0 : engine_() % limit; }
  bool one_in(uint64_t count) { return below(count) == 0; }

 private:
  std::mt19937_64 engine_;
};

// Changes one field, in place.
void change_field(std::span<std::byte> bytes, Dice& dice);

// These throw Error for a capture that they cannot take apart.

// Changes the FlatBuffers of chunks or of the index, in any way.
format::WireBuffer change_chunks(format::Bytes capture, Dice& dice);
// Changes, drops, repeats and moves records, or takes some from `donor`. Each can still be decoded.
format::WireBuffer change_records(format::Bytes capture, format::Bytes donor, Dice& dice);

}  // namespace reprise::fuzz
