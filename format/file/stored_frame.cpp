// The layout is that of RFC 8878, section 3.1.1.
#include "format/file/stored_frame.h"

#include <zstd.h>

#include <algorithm>
#include <cassert>
#include <vector>

#include "format/file/hashing.h"

namespace reprise::format {
namespace {

struct [[gnu::packed]] FrameHeader {
  uint32_t magic = ZSTD_MAGICNUMBER;
  uint8_t descriptor = 0x84;        // a content size of four bytes, and a checksum
  uint8_t window = (17 - 10) << 3;  // 2^17 bytes, which is one block
  uint32_t content_size;
};

constexpr size_t kBlockHeaderSize = 3;

}  // namespace

void write_stored_frame(Output& output, Bytes bytes) {
  assert(!bytes.empty() && bytes.size() <= UINT32_MAX);
  const FrameHeader header{.content_size = static_cast<uint32_t>(bytes.size())};
  const auto checksum = static_cast<uint32_t>(XXH64(bytes.data(), bytes.size(), 0));

  std::vector<Bytes> parts{std::as_bytes(std::span(&header, 1))};
  std::vector<uint32_t> block_headers((bytes.size() - 1) / ZSTD_BLOCKSIZE_MAX + 1);
  for (uint32_t& block_header : block_headers) {
    const Bytes block = bytes.first(std::min<size_t>(bytes.size(), ZSTD_BLOCKSIZE_MAX));
    bytes = bytes.subspan(block.size());

    // Bit 0 marks the last block, and the next two are zero for a raw one.
    block_header = static_cast<uint32_t>(block.size() << 3) | (bytes.empty() ? 1 : 0);
    parts.push_back(std::as_bytes(std::span(&block_header, 1)).first(kBlockHeaderSize));
    parts.push_back(block);
  }
  parts.push_back(std::as_bytes(std::span(&checksum, 1)));
  output.write(parts);
}

}  // namespace reprise::format
