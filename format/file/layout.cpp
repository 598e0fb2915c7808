#include "format/file/layout.h"

#include "format/file/hashing.h"

namespace reprise::format {

uint64_t checksum_of(Bytes bytes) {
  return XXH3_64bits(bytes.data(), bytes.size());
}

void begin_buffer(WireBuffer& out, std::string_view identifier) {
  out.clear();
  out.add_zeros(offsetof(BufferPrefix, identifier), 1);
  out.append(std::as_bytes(std::span(identifier)));
}

void end_buffer(WireBuffer& out) {
  out.add_zeros(0, 8);
  if (out.size() > kLargestChunk) throw Error("a call's parameters take more than 1 GiB, which a capture cannot hold");
  out.set(0, static_cast<uint32_t>(out.size() - sizeof(uint32_t)));
}

size_t open_buffer(Bytes bytes, std::string_view identifier) {
  const WireView wire(bytes);
  const auto prefix = wire.get<BufferPrefix>(0);
  if (std::string_view(prefix.identifier, sizeof(prefix.identifier)) != identifier) {
    throw Malformed("its identifier is not {}", identifier);
  }
  if (prefix.size != bytes.size() - sizeof(uint32_t)) throw Malformed("its size prefix is wrong");
  return wire.follow(kRootField);
}

}  // namespace reprise::format
