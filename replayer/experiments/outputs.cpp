#include "replayer/experiments/outputs.h"

#include "analysis/report/edits.h"
#include "format/file/layout.h"

namespace reprise::replayer {

OutputStream::OutputStream(const format::Capture& capture, const Options& options,
                           std::function<void(CallIndex)> on_progress)
    : options_(options),
      on_progress_(std::move(on_progress)),
      stream_(capture, options.shortcut),
      player_(capture, options_, *this) {}

void OutputStream::on_frame(const Frame& frame) {
  outputs_.push_back({.frame = frame.number,
                      .swapchain = frame.swapchain,
                      .picture_format = frame.format,
                      .extent = frame.extent,
                      .hash = format::checksum_of(frame.texels),
                      .bytes = {frame.texels.begin(), frame.texels.end()},
                      .call = frame.call,
                      .object = frame.image});
}

void OutputStream::on_readback(const Readback& readback) {
  outputs_.push_back({.frame = readback.frame,
                      .readback = readback.number,
                      .resource = readback.resource,
                      .hash = format::checksum_of(readback.bytes),
                      .bytes = {readback.bytes.begin(), readback.bytes.end()},
                      .call = readback.call,
                      .object = readback.owner,
                      .offset = readback.offset});
}

void OutputStream::on_warning(const std::string& text) {
  warnings_.push_back(text);
}

std::optional<Output> OutputStream::next() {
  while (outputs_.empty() && !is_over_) {
    if (played_ < batch_.records.size()) {
      const format::Record& record = batch_.records[played_++];
      player_.play({&record, 1});
      if (record.ends_frame || played_ == batch_.records.size()) on_progress_(record.call);
    } else if (stream_.read(batch_)) {
      played_ = 0;
      if (options_.edits) options_.edits->apply(batch_);
    } else {
      is_over_ = true;
      player_.finish();
    }
  }
  if (outputs_.empty()) return std::nullopt;

  Output output = std::move(outputs_.front());
  outputs_.pop_front();
  return output;
}

}  // namespace reprise::replayer
