// The parts of a capture file that the schema does not describe. See docs/format.md.
#pragma once

#include <string_view>

#include "format/codec/wire_view.h"

namespace reprise::format {

inline constexpr uint32_t kFormatVersion = 1;
inline constexpr std::string_view kChunkIdentifier = "RPRS";
inline constexpr std::string_view kIndexIdentifier = "RPRX";
inline constexpr size_t kLargestChunk = size_t{1} << 30;
inline constexpr uint64_t kHighestFirstFrame = uint64_t{1} << 48;

// The field ids of the table Chunk.
enum ChunkField : size_t { kVersionField, kSequenceField, kRecordsField, kPayloadsField, kChunkFieldCount };

// A size-prefixed FlatBuffer starts with these.
struct BufferPrefix {
  uint32_t size;  // of all that follows this member
  uint32_t root;
  char identifier[4];
};

// The index is a skippable zstd frame: this, an ordinary frame that holds the FlatBuffer, and the footer.
struct IndexPrefix {
  static constexpr uint32_t kMagic = 0x184D2A5E;
  uint32_t magic;
  uint32_t size;  // of the inner frame and the footer
};

struct IndexFooter {
  uint64_t offset;  // of the skippable frame in the file
};

// Of a frame or a readback: XXH3-64 with no seed.
uint64_t checksum_of(Bytes bytes);

// Empties `out` and writes a prefix. Link its root with `out.link(kRootField, ...)`, and close it with `end_buffer`.
void begin_buffer(WireBuffer& out, std::string_view identifier);
void end_buffer(WireBuffer& out);
inline constexpr size_t kRootField = offsetof(BufferPrefix, root);

// The position of the root table.
size_t open_buffer(Bytes bytes, std::string_view identifier);

}  // namespace reprise::format
