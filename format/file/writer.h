#pragma once

#include "format/codec/decoder.h"
#include "format/file/chunk_builder.h"
#include "format/file/compressor.h"
#include "format/file/effort.h"
#include "format/file/index_builder.h"
#include "format/file/payload_builder.h"

namespace reprise::format {

// Writes a capture. Every function throws Error when the disk fails; the chunks written by then stay readable.
class Writer {
 public:
  // `header` is an encoded Header. A live recording's output is kept once that is on the disk, and any other once it is
  // finished.
  Writer(Output output, Bytes header, Pace pace = Pace::kLive);

  void add(const RecordType& type, Bytes encoded, uint32_t thread) {
    if (records_.size() >= kFullRecordChunk || payloads_.size() >= kFullPayloadChunk) flush();
    if (!type.is_call()) return add_event(type, encoded, thread);
    records_.add(type, encoded, thread);
  }

  template <class Args>
  void add(const Args& args, uint32_t thread = 0) {
    add(record_type(Args::kId), Encoder().encode(args), thread);
  }

  // The last call that was added ends a frame.
  void end_frame() { records_.end_frame(); }

  // Ends the current chunk early.
  void flush();
  // Flushes, and blocks until all is written.
  void sync();
  // Writes the index, which makes the capture complete.
  void finish();

  const Output& output() const { return output_; }
  uint64_t calls() const { return records_.calls(); }
  uint64_t frames() const { return records_.frames(); }

 private:
  static constexpr size_t kFullRecordChunk = 2 << 20;
  static constexpr size_t kFullPayloadChunk = 4 << 20;

  void add_event(const RecordType& type, Bytes encoded, uint32_t thread);
  template <class Bulky>
  void add_bulky(const RecordType& type, Bytes encoded, uint32_t thread, size_t block_size);
  void* decode(const RecordType& type, Bytes encoded);

  Output output_;
  Compressor compressor_;
  ChunkBuilder records_;
  PayloadBuilder payloads_;
  Effort record_effort_;
  Effort payload_effort_;
  IndexBuilder index_;
  Pace pace_;
  uint64_t first_frame_ = 0;  // after the snapshot
  uint32_t chunk_count_ = 0;
  std::vector<PayloadPlace> pieces_;

  Arena arena_;
  Decoder decoder_{arena_, Purpose::kInspect};
  Encoder encoder_;
};

}  // namespace reprise::format
