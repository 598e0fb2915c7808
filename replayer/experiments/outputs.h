#pragma once

#include <deque>

#include "replayer/output/picture.h"
#include "replayer/player.h"
#include "replayer/route.h"

namespace reprise::replayer {

// A frame, or a readback.
struct Output {
  bool is_frame() const { return readback == 0; }
  Picture picture() const { return Picture::of({.format = picture_format, .extent = extent, .texels = bytes}); }

  uint64_t frame = 0;
  uint32_t swapchain = 0;
  VkFormat picture_format{};
  VkExtent2D extent{};

  uint64_t readback = 0;
  std::string resource;  // fit to print

  uint64_t hash = 0;
  std::vector<std::byte> bytes;

  CallIndex call{};     // the present, or the last before the readback
  ObjectId object{};    // that holds it
  uint64_t offset = 0;  // in a buffer
};

// A replay that goes only as far as its outputs are asked for.
class OutputStream final : Observer {
 public:
  // `on_progress` may throw.
  OutputStream(const format::Capture& capture, const Options& options, std::function<void(CallIndex)> on_progress);

  // None at the end. Throws Error.
  std::optional<Output> next();

  // Both are fit to print.
  const std::string& device() { return player_.summary().device; }
  const std::vector<std::string>& warnings() const { return warnings_; }

 private:
  bool wants_frame(uint64_t /*number*/) const override { return true; }
  void on_frame(const Frame& frame) override;
  void on_readback(const Readback& readback) override;
  void on_warning(const std::string& text) override;

  const Options options_;
  const std::function<void(CallIndex)> on_progress_;
  Route stream_;
  format::RecordBatch batch_;
  size_t played_ = 0;  // of the batch
  bool is_over_ = false;
  std::deque<Output> outputs_;
  std::vector<std::string> warnings_;
  Player player_;
};

}  // namespace reprise::replayer
