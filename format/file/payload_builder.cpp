#include "format/file/payload_builder.h"

#include <xxhash.h>

#include "format/file/layout.h"

namespace reprise::format {

PayloadPlace PayloadBuilder::add(Bytes payload, uint32_t chunk) {
  const XXH128_hash_t hash = XXH3_128bits(payload.data(), payload.size());
  const Digest digest{hash.low64, hash.high64};
  const auto [entry, is_new] = places_.try_emplace(digest);
  if (!is_new) return entry->second;

  if (buffer_.empty()) begin_chunk();
  const size_t position = buffer_.append(payload);
  generations_.back().digests.push_back(digest);
  entry->second = {chunk, static_cast<uint32_t>(position - first_byte_), static_cast<uint32_t>(payload.size())};
  return entry->second;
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
