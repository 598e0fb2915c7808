#pragma once

#include <list>
#include <optional>
#include <vector>

#include "format/codec/decoder.h"
#include "format/file/capture.h"

namespace reprise::format {

// Some consecutive records, with all that they point to.
struct RecordBatch {
  void clear();

  std::vector<Record> records;
  Arena arena;
  std::vector<std::shared_ptr<const Chunk>> chunks;
  size_t payload_bytes = 0;
};

// Whether the `data` of a MemoryWrite or a ResourceData is fetched from its payload chunk, or left null.
enum class Payloads { kLoad, kSkip };

// Reads a capture's records in order, in memory that does not grow with its length.
class RecordStream {
 public:
  RecordStream(const Capture& capture, Purpose purpose, Payloads payloads = Payloads::kLoad);

  // Skips whole chunks that end before `frame`.
  void seek(uint64_t frame);
  // To one of Capture::chunks. Both are for a stream that has not been read yet.
  void seek_chunk(size_t chunk) { next_chunk_ = chunk; }

  // Replaces what `batch` holds, and returns false at the end. Throws Error at a damaged chunk and, for
  // Purpose::kCall, at a record that lacks a pointer.
  bool read(RecordBatch& batch);

  template <class Visit>
  void for_each(Visit visit) {
    for (RecordBatch batch; read(batch);) {
      for (const Record& record : batch.records) visit(record);
    }
  }

 private:
  struct Column {
    WireView::Vector records;
    uint32_t next = 0;
  };
  struct CachedPayloads {
    uint32_t number;
    std::shared_ptr<const Chunk> chunk;
    bool is_revisited;
  };

  bool stop_before_last(RecordBatch& batch);
  void check_chunk_end() const;
  bool open_next_chunk();
  Record decode_next(Decoder& decoder);
  template <class Bulky>
  void gather_data(Bulky& record, RecordBatch& batch);
  void drop_stale_payloads();
  const std::shared_ptr<const Chunk>& payload_chunk(uint32_t number);

  const Capture& capture_;
  Purpose purpose_;
  Payloads payloads_;
  size_t next_chunk_ = 0;
  std::optional<Error> refusal_;
  std::list<CachedPayloads> cache_;  // the most recently used first

  // The place in the open chunk.
  std::shared_ptr<const Chunk> chunk_;
  Arena sequence_arena_;
  std::vector<Column> columns_;
  std::span<const uint16_t> order_;
  std::span<const ThreadRun> threads_;
  std::span<const uint32_t> frame_ends_;
  uint32_t position_ = 0;
  uint32_t done_in_run_ = 0;
  uint64_t last_call_ = 0;
  uint64_t frame_ = 1;
};

}  // namespace reprise::format
