#pragma once

#include <deque>

#include "format/file/record_stream.h"
#include "replayer/experiments/prove.h"
#include "replayer/player.h"

namespace reprise::replayer {

// A replay that goes only as far as its outputs are asked for.
class OutputStream final : Observer {
 public:
  // `on_progress` may throw.
  OutputStream(const format::Capture& capture, const Options& options, std::function<void(CallIndex)> on_progress);

  // None at the end. Throws Error.
  std::optional<Output> next();

 private:
  bool wants_frame(uint64_t /*number*/) const override { return true; }
  void on_frame(const Frame& frame) override;
  void on_readback(const Readback& readback) override;

  const Options options_;
  const std::function<void(CallIndex)> on_progress_;
  format::RecordStream stream_;
  format::Batch batch_;
  size_t played_ = 0;  // of the batch
  bool is_over_ = false;
  std::deque<Output> outputs_;
  Player player_;
};

}  // namespace reprise::replayer
