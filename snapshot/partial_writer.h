#pragma once

#include "format/codec/sink.h"
#include "format/file/writer.h"

namespace reprise::snapshot {

// Writes a partial capture: a snapshot, and then a range of frames. Its functions throw Error.
class PartialWriter final : public format::Sink {
 public:
  // What is added from now on is the snapshot.
  PartialWriter(format::Output output, const format::Header& header, format::Pace pace);

  void add(const format::RecordType& type, format::Bytes encoded, uint32_t thread, bool ends_frame) override;

  // `calls_before` is how many calls the program had made.
  void end_snapshot(uint64_t calls_before);
  // After the last frame. Where that ended with a submit, its results come in the next frame, so records are still
  // taken, and kept as far as the last readback before the next submit.
  void end_range();
  bool takes_more() const { return phase_ != Phase::kOver; }

  // Returns a description, such as "frames 3-4 (120 calls) to 'x.rpr' (1.2 MB)".
  std::string finish();

  format::Writer& writer() { return writer_; }

 private:
  enum class Phase { kSnapshot, kRange, kTail, kOver };

  format::Writer writer_;
  const uint64_t first_frame_;
  Phase phase_ = Phase::kSnapshot;
  uint64_t calls_before_ = 0;
  uint64_t snapshot_calls_ = 0;
  bool has_ended_on_submit_ = false;
  format::RecordQueue tail_;
};

}  // namespace reprise::snapshot
