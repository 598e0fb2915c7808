#include "format/file/capture.h"

#include <unistd.h>
#include <zstd.h>

#include "format/codec/decoder.h"
#include "format/file/index_builder.h"
#include "format/file/layout.h"
#include "format/text/escape.h"
#include "format/text/quantities.h"

namespace reprise::format {
namespace {

bool starts_with(const Input& input, uint64_t offset, uint32_t magic) {
  const WireBuffer first = input.read(offset, sizeof(magic));
  return first.empty() || std::memcmp(first.bytes().data(), &magic, first.size()) == 0;
}

// Adds up what an index holds, one chunk after another.
struct Scan {
  void add(const Chunk& chunk, uint64_t offset, uint32_t size) {
    chunks.push_back({offset, calls + 1, frame, size, chunk.kind()});
    if (chunk.kind() != ChunkKind::kRecords) return;

    arena.reset();
    const Sequence& sequence = chunk.read_sequence(arena);
    chunks.back().first_frame = sequence.first_frame;
    frame = sequence.first_frame + sequence.frame_end_count;
    frames += sequence.frame_end_count;
    for (const uint16_t id : std::span(sequence.order, sequence.record_count)) {
      const RecordType* type = find_record_type(id);
      calls += !type || type->is_call() ? 1 : 0;
    }

    const RecordType& type = record_type(RecordId::Requirement);
    const WireView::Vector column = chunk.column(type);
    for (uint32_t i = 0; i < column.length; ++i) {
      index.add(*decoder.decode(type, chunk.wire(), chunk.position_in(column, type, i)).get_if<Requirement>());
    }
  }

  std::vector<ChunkEntry> chunks;
  uint64_t calls = 0;
  uint64_t frames = 0;
  uint64_t frame = 0;
  IndexBuilder index;
  Arena arena;
  Decoder decoder{arena, Purpose::kInspect};
};

}  // namespace

Capture::Capture(const std::filesystem::path& path) : input_(path) {
  read_header();
  is_complete_ = read_index();
  if (!is_complete_) scan();
  refuse_unknown();
}

std::string Capture::frames_text() const {
  const std::string count = count_of(frames(), "frame");
  return first_frame() == 1 || frames() == 0 ? count : fmt::format("{} ({}-{})", count, first_frame(), last_frame());
}

std::string Capture::incomplete_text() const {
  return fmt::format(
      "'{}' is incomplete: it was cut, or its recorder did not finish; using its first {} ({}). Copy or record it "
      "again for the rest",
      name(), count_of(calls(), "call"), count_of(frames(), "frame"));
}

Error Capture::damaged(uint64_t offset, const Malformed& fault) const {
  if (offset == 0) return Error("'{}' is damaged in its header ({}); get a new copy", name(), fault.what());
  return Error(
      "'{}' is damaged in the chunk at byte {} ({}); get a new copy, or keep what comes before with 'head -c {}'",
      name(), offset, fault.what(), offset);
}

void Capture::read_header() {
  const auto foreign = [&] { return Error("'{}' is not a Reprise capture; make one with 'reprise record'", name()); };
  if (size() == 0) throw Error("'{}' is empty; record or copy it again", name());
  if (!starts_with(input_, 0, ZSTD_MAGICNUMBER)) throw foreign();

  try {
    const std::optional<uint32_t> size = input_.measure_frame(0);
    if (!size) throw Error("'{}' is incomplete: it ends inside its header and holds no calls; record it again", name());

    // Another program's zstd file may not state its size.
    const WireBuffer start = input_.read(0, 32);
    if (ZSTD_getFrameContentSize(start.bytes().data(), start.size()) > kLargestChunk) throw foreign();
    WireBuffer bytes = input_.decompress_frame(0, *size);
    if (bytes.size() < sizeof(BufferPrefix) || std::memcmp(bytes.at(offsetof(BufferPrefix, identifier)),
                                                           kChunkIdentifier.data(), kChunkIdentifier.size()) != 0) {
      throw foreign();
    }

    first_chunk_ = std::make_shared<Chunk>(std::move(bytes));
    if (format_version() > kFormatVersion) {
      throw Error("'{}' has format version {}, and this Reprise reads up to {}; open it with a newer Reprise", name(),
                  format_version(), kFormatVersion);
    }

    const RecordType& type = record_type(RecordId::Header);
    const size_t position = first_chunk_->position_in(first_chunk_->column(type), type, 0);
    header_ = Decoder(arena_, Purpose::kInspect).decode(type, first_chunk_->wire(), position).get_if<Header>();
    if (header_->first_frame > kHighestFirstFrame) throw Malformed("it starts at frame {}", header_->first_frame);
  } catch (const Malformed& fault) {
    throw damaged(0, fault);
  }
}

bool Capture::read_index() {
  constexpr size_t kWrapping = sizeof(IndexPrefix) + sizeof(IndexFooter);
  if (size() < kWrapping) return false;

  const auto footer = format::load<IndexFooter>(input_.read(size() - sizeof(IndexFooter), sizeof(IndexFooter)).at(0));
  if (footer.offset >= size() - kWrapping || !starts_with(input_, footer.offset, IndexPrefix::kMagic)) return false;

  const uint64_t index_size = size() - kWrapping - footer.offset;
  if (index_size > kLargestChunk) return false;

  try {
    decode_index(input_.decompress_frame(footer.offset + sizeof(IndexPrefix), static_cast<uint32_t>(index_size)));
    return true;
  } catch (const Malformed&) {
    return false;
  }
}

void Capture::scan() {
  Scan scan;
  uint64_t offset = 0;
  try {
    while (!starts_with(input_, offset, IndexPrefix::kMagic)) {
      const std::optional<uint32_t> size = input_.measure_frame(offset);
      if (!size) break;
      scan.add(Chunk(input_.decompress_frame(offset, *size)), offset, *size);
      offset += *size;
    }
  } catch (const Malformed& fault) {
    throw damaged(offset, fault);
  }

  try {
    decode_index(scan.index.finish(scan.chunks, scan.calls, scan.frames));
  } catch (const Malformed& fault) {
    throw Error("'{}' is damaged ({}); get a new copy", name(), fault.what());
  }
}

void Capture::decode_index(WireBuffer bytes) {
  index_bytes_ = std::move(bytes);
  const size_t root = open_buffer(index_bytes_.bytes(), kIndexIdentifier);
  Decoder decoder(arena_, Purpose::kInspect);
  index_ = static_cast<const Index*>(decoder.decode(kIndexStruct, WireView(index_bytes_.bytes()), root));
  check_index();
}

// A RecordStream then holds each chunk to its entry.
void Capture::check_index() const {
  constexpr uint64_t kMostInChunk = kLargestChunk / sizeof(RecordId);
  const auto counts_on = [](uint64_t from, uint64_t to) { return to >= from && to - from <= kMostInChunk; };

  ChunkEntry last{.first_call = 1};
  for (const ChunkEntry& entry : chunks()) {
    const bool is_in_place =
        entry.offset == last.offset + last.size && entry.size != 0 && entry.kind <= ChunkKind::kPayloads;
    if (!is_in_place || !counts_on(last.first_call, entry.first_call) ||
        !(ends_snapshot(last.first_frame, entry.first_frame) || counts_on(last.first_frame, entry.first_frame)))
      throw Malformed("its chunks do not follow one another");
    last = entry;
  }

  const bool starts_well = !chunks().empty() && chunks().front().first_call == 1 &&
                           chunks().front().first_frame == (is_partial() ? 0 : 1) &&
                           chunks().front().kind == ChunkKind::kRecords;
  if (!starts_well || last.offset + last.size > size() || !counts_on(last.first_call, calls() + 1) ||
      !counts_on(std::max(last.first_frame, first_frame()), first_frame() + frames()))
    throw Malformed("its counts of calls and frames are wrong");
}

void Capture::refuse_unknown() const {
  for (const Requirement& requirement : requirements()) {
    const bool is_unknown = (requirement.kind == RequirementKind::kRecord && !find_record_type(requirement.number)) ||
                            (requirement.kind == RequirementKind::kStructure &&
                             !find_chained(static_cast<VkStructureType>(requirement.number)));
    if (is_unknown) {
      throw Error(
          "'{}' holds {}, which is newer than this build; open it with a Reprise built from newer Vulkan headers",
          name(), printable(or_empty(requirement.name)));
    }
  }
}

std::shared_ptr<const Chunk> Capture::load(const ChunkEntry& entry) const {
  try {
    return std::make_shared<Chunk>(input_.decompress_frame(entry.offset, entry.size));
  } catch (const Malformed& fault) {
    throw damaged(entry.offset, fault);
  }
}

void refuse_to_replace_capture(const std::filesystem::path& output) {
  std::error_code ignored;
  if (!std::filesystem::is_regular_file(output, ignored) || access(output.c_str(), R_OK) != 0) return;

  const Input input(output);
  if (input.size() != 0 && starts_with(input, 0, ZSTD_MAGICNUMBER))
    throw Error("'{}' is a capture, and would be lost; name another output", printable(output.string()));
}

}  // namespace reprise::format
