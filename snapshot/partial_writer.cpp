#include "snapshot/partial_writer.h"

#include "format/codec/decoder.h"
#include "format/text/escape.h"
#include "format/text/quantities.h"

namespace reprise::snapshot {

using format::Boundary;
using format::BoundaryKind;
using format::RecordId;

PartialWriter::PartialWriter(format::Output output, const format::Header& header, format::Pace pace)
    : writer_(std::move(output), format::Encoder().encode(header), pace), first_frame_(header.first_frame) {
  writer_.add(Boundary{BoundaryKind::kSnapshotBegin});
}

void PartialWriter::add(const format::RecordType& type, format::Bytes encoded, uint32_t thread, bool ends_frame) {
  if (phase_ == Phase::kTail && ends_frame) phase_ = Phase::kOver;
  if (phase_ == Phase::kOver) return;

  if (phase_ == Phase::kTail) {
    tail_.add(type, encoded, thread, false);
    if (type.id != RecordId::Readback) return;
    phase_ = Phase::kRange;
    tail_.pass_to(*this);
    phase_ = Phase::kTail;
    return;
  }

  if (type.id == RecordId::LateResult) {
    format::Arena arena;
    auto late = *format::Decoder(arena, format::Purpose::kInspect).decode(type, encoded).get_if<format::LateResult>();
    if (late.call <= calls_before_) return;
    late.call = late.call - calls_before_ + snapshot_calls_;
    return writer_.add(late, thread);
  }

  writer_.add(type, encoded, thread);
  if (!ends_frame) return;
  writer_.end_frame();
  has_ended_on_submit_ = type.id != RecordId::vkQueuePresentKHR;
}

void PartialWriter::end_snapshot(uint64_t calls_before) {
  writer_.add(Boundary{BoundaryKind::kSnapshotEnd});
  calls_before_ = calls_before;
  snapshot_calls_ = writer_.calls();
  phase_ = Phase::kRange;
}

void PartialWriter::end_range() {
  phase_ = has_ended_on_submit_ ? Phase::kTail : Phase::kOver;
}

std::string PartialWriter::finish() {
  if (phase_ == Phase::kTail || phase_ == Phase::kOver) writer_.add(Boundary{BoundaryKind::kRangeEnd});
  writer_.finish();

  const uint64_t count = writer_.frames();
  const std::string frames = count == 0   ? fmt::format("a part of frame {}", first_frame_)
                             : count == 1 ? fmt::format("frame {}", first_frame_)
                                          : fmt::format("frames {}-{}", first_frame_, first_frame_ + count - 1);
  return fmt::format("{} ({}) to '{}' ({})", frames, format::count_of(writer_.calls(), "call"),
                     format::printable(writer_.output().path().string()), format::size_text(writer_.output().size()));
}

}  // namespace reprise::snapshot
