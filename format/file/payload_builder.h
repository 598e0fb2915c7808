#pragma once

#include <deque>
#include <unordered_map>
#include <vector>

#include "format/codec/wire_buffer.h"
#include "format/records.h"

namespace reprise::format {

// Gathers the bulk bytes of memory writes into payload chunks, and stores equal ones once.
class PayloadBuilder {
 public:
  // `chunk` is the number that the chunk being built will have in the file.
  // With `is_thorough` it also finds the parts of a payload that an earlier one has, at any offset.
  // The places last until the next call.
  std::span<const PayloadPlace> add(Bytes payload, uint32_t chunk, bool is_thorough);

  size_t size() const { return buffer_.size(); }
  bool empty() const { return buffer_.empty(); }

  // Returns the chunk, and builds the next one in `spare`.
  WireBuffer finish(WireBuffer spare);

 private:
  struct Digest {
    uint64_t low;
    uint64_t high;
    bool operator==(const Digest&) const = default;
  };
  struct HashDigest {
    size_t operator()(const Digest& digest) const { return digest.low; }
  };
  struct Generation {
    std::vector<Digest> digests;
    size_t bytes;
  };

  void add_piece(Bytes piece, uint32_t chunk);
  void begin_chunk();
  void forget_old_chunks();

  std::vector<PayloadPlace> pieces_;
  WireBuffer buffer_;
  size_t first_byte_ = 0;  // of the vector `payloads`
  std::unordered_map<Digest, PayloadPlace, HashDigest> places_;
  std::deque<Generation> generations_;  // one for each chunk that `places_` points into
  size_t remembered_bytes_ = 0;
};

// A record names only payload chunks among the most recent that hold this many bytes, so a reader that caches as much
// reads none a third time.
inline constexpr size_t kPayloadReach = size_t{128} << 20;

}  // namespace reprise::format
