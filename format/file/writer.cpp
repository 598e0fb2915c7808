#include "format/file/writer.h"

#include "format/file/layout.h"

namespace reprise::format {
namespace {

// Smaller data stays in its record, where zstd finds the repeats for less than a PayloadPlace costs.
constexpr size_t kSmallestPayload = 1024;
// Even in a hurry, blocks of a snapshot that are equal, as those of zeros are, are stored once.
constexpr size_t kSnapshotBlock = 64 << 10;

constexpr int kIndexLevel = 6;

template <class T>
Bytes bytes_of(const T& value) {
  return std::as_bytes(std::span(&value, 1));
}

}  // namespace

Writer::Writer(Output output, Bytes header, Pace pace)
    : output_(std::move(output)),
      compressor_(output_),
      record_effort_(ChunkKind::kRecords, pace),
      payload_effort_(ChunkKind::kPayloads, pace),
      pace_(pace) {
  first_frame_ = static_cast<Header*>(decode(record_type(RecordId::Header), header))->first_frame;
  if (first_frame_ != 0) records_.set_frame(0);

  add(record_type(RecordId::Header), header, 0);
  flush();
  compressor_.wait();
  if (pace == Pace::kLive) output_.keep();
}

template <class Bulky>
void Writer::add_bulky(const RecordType& type, Bytes encoded, uint32_t thread, size_t block_size) {
  auto& record = *static_cast<Bulky*>(decode(type, encoded));
  if (record.data_size < kSmallestPayload) return records_.add(type, encoded, thread);

  payload_effort_.spend(record.data_size);
  pieces_.clear();
  for (Bytes rest(static_cast<const std::byte*>(record.data), record.data_size); !rest.empty();) {
    const Bytes block = rest.first(std::min(block_size, rest.size()));
    const std::span<const PayloadPlace> places = payloads_.add(block, chunk_count_, payload_effort_.is_thorough());
    pieces_.insert(pieces_.end(), places.begin(), places.end());
    rest = rest.subspan(block.size());
  }

  record.piece_count = static_cast<uint32_t>(pieces_.size());
  record.pieces = pieces_.data();
  record.data = nullptr;
  records_.add(type, encoder_.encode(record), thread);
}

void Writer::add_event(const RecordType& type, Bytes encoded, uint32_t thread) {
  if (type.id == RecordId::MemoryWrite) return add_bulky<MemoryWrite>(type, encoded, thread, SIZE_MAX);
  if (type.id == RecordId::ResourceData) return add_bulky<ResourceData>(type, encoded, thread, kSnapshotBlock);

  // Each thread of the program reports its own first uses.
  if (type.id == RecordId::Requirement && !index_.add(*static_cast<Requirement*>(decode(type, encoded)))) return;
  records_.add(type, encoded, thread);

  // A snapshot has chunks of its own.
  if (type.id == RecordId::Boundary &&
      static_cast<Boundary*>(decode(type, encoded))->kind == BoundaryKind::kSnapshotEnd) {
    flush();
    records_.set_frame(first_frame_);
  }
}

void* Writer::decode(const RecordType& type, Bytes encoded) {
  arena_.reset();
  return decoder_.decode(type, encoded).args;
}

void Writer::flush() {
  if (records_.empty()) return;

  WireBuffer chunk = compressor_.take_spare(ChunkKind::kRecords);
  const ChunkEntry entry = records_.finish(chunk);

  // With no backlog, the compressor does its best.
  if (pace_ == Pace::kThorough) compressor_.wait();

  // Payloads go first, so that a file cut between the two holds no record without its bytes.
  if (!payloads_.empty()) {
    ChunkEntry payload_entry = entry;
    payload_entry.kind = ChunkKind::kPayloads;
    compressor_.push(payloads_.finish(compressor_.take_spare(ChunkKind::kPayloads)), payload_entry,
                     payload_effort_.is_thorough());
    ++chunk_count_;
  }
  record_effort_.spend(chunk.size());
  compressor_.push(std::move(chunk), entry, record_effort_.is_thorough());
  ++chunk_count_;
}

void Writer::sync() {
  flush();
  compressor_.wait();
}

void Writer::finish() {
  flush();
  const WireBuffer index = index_.finish(compressor_.wait(), calls(), frames());

  const Bytes frame = compressor_.compress(index.bytes(), kIndexLevel);

  const IndexFooter footer{output_.size()};
  output_.write(bytes_of(IndexPrefix{IndexPrefix::kMagic, static_cast<uint32_t>(frame.size() + sizeof(footer))}));
  output_.write(frame);
  output_.write(bytes_of(footer));
  output_.keep();
}

}  // namespace reprise::format
