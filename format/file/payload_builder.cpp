#include "format/file/payload_builder.h"

#include <algorithm>
#include <array>

#include "format/file/hashing.h"
#include "format/file/layout.h"

namespace reprise::format {
namespace {

constexpr size_t kShortestPiece = 2048;
constexpr size_t kLongestPiece = 32768;
// A piece ends where these bits of a rolling hash are zero, so 4 KiB after the shortest on average.
constexpr uint64_t kBoundaryBits = ~uint64_t{0} << 52;

constexpr std::array<uint64_t, 256> kByteHashes = [] {
  std::array<uint64_t, 256> hashes{};
  uint64_t state = 1;
  for (uint64_t& hash : hashes) {
    state = state * 6364136223846793005 + 1442695040888963407;
    hash = state ^ state >> 29;
  }
  return hashes;
}();

// The end depends only on the 64 bytes before it, so equal data is cut at equal places wherever it starts.
size_t first_piece_size(Bytes bytes) {
  const size_t limit = std::min(bytes.size(), kLongestPiece);
  uint64_t hash = 0;
  for (size_t i = kShortestPiece; i < limit; ++i) {
    hash = (hash << 1) + kByteHashes[std::to_integer<size_t>(bytes[i])];
    if ((hash & kBoundaryBits) == 0) return i;
  }
  return limit;
}

}  // namespace

std::span<const PayloadPlace> PayloadBuilder::add(Bytes payload, uint32_t chunk, bool is_thorough) {
  pieces_.clear();
  while (!payload.empty()) {
    const size_t size = is_thorough ? first_piece_size(payload) : payload.size();
    add_piece(payload.first(size), chunk);
    payload = payload.subspan(size);
  }
  return pieces_;
}

void PayloadBuilder::add_piece(Bytes piece, uint32_t chunk) {
  const XXH128_hash_t hash = XXH3_128bits(piece.data(), piece.size());
  const Digest digest{hash.low64, hash.high64};
  const auto [entry, is_new] = places_.try_emplace(digest);
  PayloadPlace& place = entry->second;
  if (is_new) {
    if (buffer_.empty()) begin_chunk();
    place = {chunk, static_cast<uint32_t>(buffer_.append(piece) - first_byte_), static_cast<uint32_t>(piece.size())};
    generations_.back().digests.push_back(digest);
  }

  const bool continues = !pieces_.empty() && pieces_.back().chunk == place.chunk &&
                         pieces_.back().offset + pieces_.back().size == place.offset;
  if (continues) {
    pieces_.back().size += place.size;
  } else {
    pieces_.push_back(place);
  }
}

void PayloadBuilder::begin_chunk() {
  begin_buffer(buffer_, kChunkIdentifier);
  SmallTable root(buffer_, kChunkFieldCount, 2);
  buffer_.link(kRootField, root.position());
  buffer_.set(root.add(kVersionField), kFormatVersion);
  buffer_.begin_vector(root.add(kPayloadsField), 0, 8);
  first_byte_ = buffer_.size();
  generations_.emplace_back();
}

WireBuffer PayloadBuilder::finish(WireBuffer spare) {
  buffer_.set(first_byte_ - sizeof(uint32_t), static_cast<uint32_t>(buffer_.size() - first_byte_));
  end_buffer(buffer_);

  generations_.back().bytes = buffer_.size();
  remembered_bytes_ += buffer_.size();
  forget_old_chunks();

  spare.clear();
  return std::exchange(buffer_, std::move(spare));
}

void PayloadBuilder::forget_old_chunks() {
  while (remembered_bytes_ > kPayloadReach) {
    for (const Digest& digest : generations_.front().digests) places_.erase(digest);
    remembered_bytes_ -= generations_.front().bytes;
    generations_.pop_front();
  }
}

}  // namespace reprise::format
