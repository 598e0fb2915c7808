#pragma once

#include <vector>

#include "format/codec/encoder.h"

namespace reprise::format {

// Gathers encoded records into a chunk. Each kind has its own vector, so that like bytes lie together for zstd.
class ChunkBuilder {
 public:
  ChunkBuilder() : columns_(kRecordIdCount) {}

  [[gnu::always_inline]] void add(const RecordType& type, Bytes encoded, uint32_t thread) {
    Column& column = columns_[static_cast<size_t>(type.id)];
    const size_t start = column.bytes.append(encoded);
    if (type.structure->form == Form::kTable) column.starts.push_back(static_cast<uint32_t>(start));

    order_.push_back(static_cast<uint16_t>(type.id));
    if (threads_.empty() || threads_.back().thread != thread) threads_.push_back({thread, 0});
    ++threads_.back().records;
    size_ += encoded.size();
    calls_ += type.is_call() ? 1 : 0;
  }

  // The last record that was added ends a frame.
  void end_frame();
  // Gives the next chunk's first frame another number. This must be empty.
  void set_frame(uint64_t frame) { first_frame_ = frame; }

  size_t size() const { return size_; }
  bool empty() const { return order_.empty(); }
  // Both count over all chunks.
  uint64_t calls() const { return calls_; }
  uint64_t frames() const { return frames_; }

  // Writes the chunk to `out`, starts the next one, and returns the index entry without its place in the file.
  ChunkEntry finish(WireBuffer& out);

 private:
  struct Column {
    WireBuffer bytes;
    std::vector<uint32_t> starts;  // of each table's vtable
  };

  void write_sequence(WireBuffer& out, size_t field);
  void write_columns(WireBuffer& out, size_t field);

  std::vector<Column> columns_;
  std::vector<uint16_t> order_;
  std::vector<ThreadRun> threads_;
  std::vector<uint32_t> frame_ends_;
  Encoder encoder_;
  size_t size_ = 0;
  uint64_t calls_ = 0;
  uint64_t frames_ = 0;
  uint64_t first_call_ = 1;
  uint64_t first_frame_ = 1;
};

}  // namespace reprise::format
