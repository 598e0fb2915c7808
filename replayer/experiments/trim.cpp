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

void copy_range(const format::Capture& capture, format::FrameRange frames, Checksums checksums, state::Excerpt& excerpt,
                Observer& observer) {
  format::Encoder encoder;
  format::RecordStream stream(capture, format::Purpose::kInspect);
  stream.seek(frames.first);

  for (format::Batch batch; excerpt.takes_more() && stream.read(batch);) {
    for (const format::Record& record : batch.records) {
      const bool is_of_file = record.id() == format::RecordId::Header || record.id() == format::RecordId::Boundary;
      if (record.frame < frames.first || is_of_file) continue;

      if (checksums == Checksums::kLeftOut) leave_out_checksums(record);
      excerpt.add(*record.type, encoder.encode(*record.type, record.args), record.thread, record.ends_frame);
      if (record.ends_frame && record.frame == frames.last) excerpt.end_range();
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
  state::Excerpt excerpt(open(), header, format::Pace::kThorough);
  snapshot.write(excerpt, &needs);
  copy_range(capture, frames, checksums, excerpt, observer);
  return excerpt.finish();
}

}  // namespace reprise::replayer
