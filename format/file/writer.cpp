#include "format/file/writer.h"

#include "format/file/layout.h"

namespace reprise::format {
namespace {

// Smaller data stays in its record, where zstd finds the repeats for less than a PayloadPlace costs.
constexpr size_t kSmallestPayload = 1024;
constexpr int kIndexLevel = 6;

template <class T>
Bytes bytes_of(const T& value) {
  return std::as_bytes(std::span(&value, 1));
}

}  // namespace

Writer::Writer(Output output, Bytes header) : output_(std::move(output)), compressor_(output_) {
  add(record_type(RecordId::Header), header, 0);
  flush();
  compressor_.wait();
  output_.keep();
}

void Writer::add_event(const RecordType& type, Bytes encoded, uint32_t thread) {
  if (type.id == RecordId::MemoryWrite) return add_memory_write(type, encoded, thread);
  // Each thread of the program reports its own first uses.
  if (type.id == RecordId::Requirement && !index_.add(*static_cast<Requirement*>(decode(type, encoded)))) return;
  records_.add(type, encoded, thread);
}

void Writer::add_memory_write(const RecordType& type, Bytes encoded, uint32_t thread) {
  auto& write = *static_cast<MemoryWrite*>(decode(type, encoded));
  if (write.data_size >= kSmallestPayload) {
    payload_effort_.spend(write.data_size);
    const std::span<const PayloadPlace> pieces = payloads_.add(
        {static_cast<const std::byte*>(write.data), write.data_size}, chunk_count_, payload_effort_.is_thorough());
    write.piece_count = static_cast<uint32_t>(pieces.size());
    write.pieces = pieces.data();
    write.data = nullptr;
    encoded = encoder_.encode(write);
  }
  records_.add(type, encoded, thread);
}

void* Writer::decode(const RecordType& type, Bytes encoded) {
  arena_.reset();
  return decoder_.decode(type, encoded).args;
}

void Writer::flush() {
  if (records_.empty()) return;

  WireBuffer chunk = compressor_.take_spare(ChunkKind::kRecords);
  const ChunkEntry entry = records_.finish(chunk);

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
}

}  // namespace reprise::format
