#pragma once

#include <functional>
#include <optional>

#include "format/file/capture.h"

namespace reprise::analysis {
class Edits;
}

namespace reprise::replayer {

struct Course;

struct Options {
  std::optional<uint32_t> gpu;  // without it, the device most like the one that recorded
  bool validate = false;        // with the Khronos validation layer
  const analysis::Edits* edits = nullptr;
  const Course* course = nullptr;
  const format::Capture* shortcut = nullptr;  // see Route
  bool takes_snapshot = false;
};

// An image as it is presented. The texels are packed, layer after layer, and last only for the call that is given them.
struct Frame {
  uint64_t number;
  uint32_t swapchain;  // its position in the present
  CallIndex call;
  VkFormat format;
  VkExtent2D extent;
  format::Bytes texels;
  std::optional<uint64_t> recorded_checksum;
  ObjectId image{};
};

struct Readback {
  uint64_t number;  // from 1
  uint64_t frame;
  CallIndex call;        // the last one before it
  std::string resource;  // fit to print
  format::Bytes bytes;
  std::optional<uint64_t> recorded_checksum;
  ObjectId owner{};     // a buffer, an image, or else the memory
  uint64_t offset = 0;  // in that
};

// Watches a replay, on the thread that started it unless it says otherwise.
class Observer {
 public:
  // Reading a frame makes the replay wait for it.
  virtual bool wants_frame(uint64_t number) const = 0;
  virtual void on_frame(const Frame& /*frame*/) {}
  virtual void on_readback(const Readback& /*readback*/) {}

  // The text is fit to print.
  virtual void on_warning(const std::string& /*text*/) {}
  // On any thread. `call` is the one being replayed.
  virtual void on_validation(CallIndex /*call*/, bool /*is_error*/, const std::string& /*text*/) {}
  // Returns false to stop.
  virtual bool on_progress(CallIndex /*call*/) { return true; }

 protected:
  ~Observer() = default;
};

// One that only hears how far the replay has come, and its warnings.
class Bystander final : public Observer {
 public:
  explicit Bystander(std::function<void(CallIndex)> progress, std::function<void(const std::string&)> warning = {})
      : progress_(std::move(progress)), warning_(std::move(warning)) {}

  bool wants_frame(uint64_t /*number*/) const override { return false; }

  void on_warning(const std::string& text) override {
    if (warning_) warning_(text);
  }

  bool on_progress(CallIndex call) override {
    progress_(call);
    return true;
  }

 private:
  std::function<void(CallIndex)> progress_;
  std::function<void(const std::string&)> warning_;
};

struct Summary {
  std::string device;  // fit to print
  bool is_on_recording_driver = true;
  uint64_t calls = 0;
  uint64_t frames = 0;
  // Ambiguous bytes that the replay's device did not write, and that were therefore taken from the capture.
  uint64_t ambiguous_bytes_changed = 0;
  bool was_stopped = false;
};

// Runs the capture once, and destroys whatever it leaves. Throws Error, which names the call.
Summary replay(const format::Capture& capture, const Options& options, Observer& observer);

}  // namespace reprise::replayer
