#include "replayer/experiments/trim.h"

#include "format/file/record_stream.h"
#include "replayer/experiments/snapshot.h"
#include "replayer/experiments/trim/needs.h"

namespace reprise::replayer {
namespace {

void leave_out_checksums(const format::Record& record) {
  if (auto* readback = record.get_if<format::Readback>()) readback->checksum = {};
  if (auto* present = record.get_if<format::args::vkQueuePresentKHR>()) {
    present->checksumCount = 0;
    present->pChecksums = nullptr;
  }
}

void copy_range(const format::Capture& capture, format::FrameRange frames, Checksums checksums,
                snapshot::PartialWriter& partial, Observer& observer) {
  format::Encoder encoder;
  format::RecordStream stream(capture, format::Purpose::kInspect);
  stream.seek(frames.first);

  for (format::RecordBatch batch; partial.takes_more() && stream.read(batch);) {
    for (const format::Record& record : batch.records) {
      const bool is_of_file = record.id() == format::RecordId::Header || record.id() == format::RecordId::Boundary;
      if (record.frame < frames.first || is_of_file) continue;

      if (checksums == Checksums::kLeftOut) leave_out_checksums(record);
      partial.add(*record.type, encoder.encode(*record.type, record.args), record.thread, record.ends_frame);
      if (record.ends_frame && record.frame == frames.last) partial.end_range();
    }
    observer.on_progress(batch.records.back().call);
  }
}

}  // namespace

std::string trim(const format::Capture& capture, format::FrameRange frames, Checksums checksums,
                 const std::function<format::Output()>& open, Observer& observer) {
  Snapshot snapshot(capture, nullptr, frames.first, observer);
  const Needs needs = Needs::of(capture, frames, [&](CallIndex call) { observer.on_progress(call); });

  format::Header header = snapshot.header();
  if (checksums == Checksums::kLeftOut) header.checksums = VK_FALSE;
  snapshot::PartialWriter partial(open(), header, format::Pace::kThorough);
  snapshot.write(partial, &needs);
  copy_range(capture, frames, checksums, partial, observer);
  return partial.finish();
}

}  // namespace reprise::replayer
