#include <zstd.h>

#include <vector>

#include "format/file/layout.h"
#include "format/file/stored_frame.h"
#include "tests/fuzz/memory_file.h"
#include "tests/fuzz/mutations.h"

namespace reprise::fuzz {
namespace {

using format::Bytes;
using format::WireBuffer;

WireBuffer compressed(Bytes bytes) {
  const MemoryFile file;
  format::Output output = file.output();
  format::write_stored_frame(output, bytes);
  return file.contents();
}

WireBuffer changed_frame(const format::Input& input, uint64_t offset, Dice& dice) {
  const WireBuffer content = input.decompress_frame(offset, input.measure_frame(offset).value_or(0));
  if (content.empty()) throw Error("a frame is empty");

  std::vector<std::byte> bytes(content.bytes().begin(), content.bytes().end());
  do {
    // The root, the sequence and the columns' offsets are at the start.
    const size_t size = dice.one_in(2) ? bytes.size() : std::min<size_t>(bytes.size(), 16 << dice.below(10));
    change_field(std::span(bytes).first(size), dice);
  } while (dice.one_in(2));
  return compressed(bytes);
}

void add_index(WireBuffer& file, Bytes frame) {
  const format::IndexFooter footer{file.size()};
  const format::IndexPrefix prefix{format::IndexPrefix::kMagic, static_cast<uint32_t>(frame.size() + sizeof(footer))};
  file.append(std::as_bytes(std::span(&prefix, 1)));
  file.append(frame);
  file.append(std::as_bytes(std::span(&footer, 1)));
}

}  // namespace

WireBuffer change_chunks(Bytes capture, Dice& dice) {
  const MemoryFile file(capture);
  const format::Input input(file.path());
  std::vector<uint64_t> starts = {0};
  while (const std::optional<uint32_t> size = input.measure_frame(starts.back()))
    starts.push_back(starts.back() + *size);
  if (starts.size() < 2) throw Error("it has no frame");

  const size_t chosen = dice.below(starts.size() - 1);
  WireBuffer result;
  result.append(capture.first(starts[chosen]));
  if (ZSTD_MAGICNUMBER != format::load<uint32_t>(&capture[starts[chosen]])) {
    add_index(result, changed_frame(input, starts[chosen] + sizeof(format::IndexPrefix), dice).bytes());
    return result;
  }

  // The index now has the wrong offset, so the reader scans.
  result.append(changed_frame(input, starts[chosen], dice).bytes());
  result.append(capture.subspan(starts[chosen + 1]));
  return result;
}

}  // namespace reprise::fuzz
