#include "replayer/replay.h"

#include <atomic>
#include <set>

#include "analysis/report/edits.h"
#include "analysis/report/findings_file.h"
#include "cli/console.h"
#include "cli/subcommands.h"
#include "format/file/layout.h"
#include "format/text/escape.h"
#include "format/text/quantities.h"
#include "replayer/driver.h"
#include "replayer/output/verifier.h"
#include "replayer/output/window.h"
#include "replayer/steering/course.h"

namespace reprise::cli {
namespace {

using format::count_of;

// Does with frames and readbacks what the options ask.
class Outputs final : public replayer::Observer {
 public:
  Outputs(const ReplayOptions& options, const format::Capture& capture)
      : options_(options),
        calls_(capture.calls()),
        snapshot_device_(format::or_empty(capture.header().snapshot_device)),
        progress_("replaying", capture.calls() * options.loops) {
    if (options.window) window_.emplace("Reprise: " + capture.name());
    if (options.screenshots.empty()) return;

    screenshots_ = frames_within(capture, options.screenshots, "--screenshots");
    folder_ = options.out.empty() ? "." : options.out;
    make_folder(folder_, "--out");
  }

  bool wants_frame(uint64_t number) const override { return wants_hashes() || window_ || wants_screenshot(number); }

  void on_frame(const replayer::Frame& frame) override {
    if (wants_hashes()) add_hash("frame", frame, format::checksum_of(frame.texels));
    if (!window_ && !wants_screenshot(frame.number)) return;

    const auto picture = replayer::Picture::of(frame);
    if (window_ && frame.swapchain == 0) window_->show(picture);
    if (wants_screenshot(frame.number)) {
      const std::string suffix = frame.swapchain == 0 ? "" : fmt::format("-{}", frame.swapchain + 1);
      picture.write_png(folder_ / fmt::format("frame-{:06}{}.png", frame.number, suffix));
      ++screenshot_count_;
    }
  }

  void on_readback(const replayer::Readback& readback) override {
    if (wants_hashes()) add_hash("readback", readback, format::checksum_of(readback.bytes));
  }

  void on_warning(const std::string& text) override {
    if (warnings_.insert(text).second) say("warning: " + text);
  }

  void on_validation(CallIndex call, bool is_error, const std::string& text) override {
    validation_errors_ += is_error ? 1 : 0;
    say(fmt::format("call {}: {}", number(call), text));
  }

  bool on_progress(CallIndex call) override {
    progress_.update(loop_ * calls_ + number(call));
    return !window_ || !window_->is_closed();
  }

  void next_loop() { ++loop_; }

  // Prints the outcome, and returns the exit status.
  int conclude(const replayer::Summary& summary) const {
    int status = kFine;
    if (screenshots_ && screenshot_count_ == 0) {
      say("no screenshot was written: those frames present no image; use --hashes for a program that has no window");
      status = kCannot;
    }
    if (options_.validate) print(fmt::format("validation: {}\n", count_of(validation_errors_, "error")));
    if (validation_errors_ != 0) status = kMismatch;
    return options_.verify ? std::max(status, conclude_verification(summary)) : status;
  }

 private:
  bool wants_hashes() const { return options_.verify || options_.hashes; }
  bool wants_screenshot(uint64_t number) const { return loop_ == 0 && screenshots_ && screenshots_->contains(number); }

  template <class Contents>
  void add_hash(const char* kind, const Contents& contents, uint64_t checksum) {
    if (options_.hashes) print(fmt::format("{} {} {:016x}\n", kind, contents.number, checksum));
    verifier_.add(contents, checksum);
  }

  int conclude_verification(const replayer::Summary& summary) const {
    const auto& frames = verifier_.frames();
    const auto& readbacks = verifier_.readbacks();
    if (!verifier_.first_difference().empty()) {
      print(fmt::format("{}\nin all, {} and {} differ, and {} and {} match\n", verifier_.first_difference(),
                        count_of(frames.differed, "frame"), count_of(readbacks.differed, "readback"),
                        count_of(frames.matched, "frame"), count_of(readbacks.matched, "readback")));
      if (!summary.is_on_recording_driver)
        say("this is not the driver that recorded, and rounding differs between drivers");
      if (!snapshot_device_.empty()) {
        say(
            fmt::format("the frames before this trim were replayed on {}, and rounding differs between drivers; trim "
                        "with --driver naming the one that recorded",
                        format::printable(snapshot_device_)));
      }
      return kMismatch;
    }
    if (frames.matched + readbacks.matched == 0) {
      say("nothing was verified: the capture holds no presented image and no readback, so it has no checksums");
      return kCannot;
    }

    print(fmt::format("verified: {} and {} match\n", count_of(frames.matched, "frame"),
                      count_of(readbacks.matched, "readback")));
    if (frames.unchecked != 0)
      print(fmt::format("not verified: {} with no checksum\n", count_of(frames.unchecked, "frame")));
    print(
        fmt::format("ambiguous writes changed {}{}\n", count_of(summary.ambiguous_bytes_changed, "byte"),
                    summary.ambiguous_bytes_changed == 0 ? "" : ", which came from the capture and are not verified"));
    return kFine;
  }

  const ReplayOptions& options_;
  uint64_t calls_;
  std::string_view snapshot_device_;
  uint64_t loop_ = 0;
  Progress progress_;
  replayer::Verifier verifier_;
  std::optional<replayer::ReplayWindow> window_;
  std::optional<format::FrameRange> screenshots_;
  std::filesystem::path folder_;
  uint64_t screenshot_count_ = 0;
  std::set<std::string> warnings_;
  std::atomic<uint64_t> validation_errors_ = 0;
};

// The outcome that the options ask for, with the analyses that it points into.
struct Steered {
  Steered(const ReplayOptions& options, const format::Capture& capture, const analysis::Edits* edits) {
    if (!options.schedule.empty()) course.set_schedule(options.schedule);
    const bool names_finding = !options.overtake.empty() || !options.poison_finding.empty();
    if (course.is_usual() && !options.poison && !names_finding) return;

    Progress progress("checking", capture.calls());
    const auto update = [&](CallIndex call) { progress.update(number(call)); };
    edited = analysis::Nondeterminism::of(capture, edits, update);
    refuse_deadlock(capture, edited.report);
    if (edits && names_finding) unedited = analysis::Nondeterminism::of(capture, nullptr, update);

    const analysis::Nondeterminism& recorded = edits ? unedited : edited;
    if (options.poison) course.poison_all(edited);
    if (!options.overtake.empty()) course.provoke(replayer::Means::kOvertaking, options.overtake, recorded, edited);
    if (!options.poison_finding.empty())
      course.provoke(replayer::Means::kPoison, options.poison_finding, recorded, edited);
  }

  analysis::Nondeterminism edited;
  analysis::Nondeterminism unedited;
  replayer::Course course;
};

void choose_driver(const ReplayOptions& options, const format::Capture& capture) {
  // Rounding alone differs between drivers, so only the one that recorded can verify.
  const std::string by_default = options.verify ? replayer::recording_driver(capture) : replayer::kExecutor;
  const std::string driver = options.driver.empty() ? by_default : options.driver;
  replayer::select_driver(driver);
  if (!options.threads) return;

  setenv("REPRISE_THREADS", std::to_string(*options.threads).c_str(), 1);
  if (driver == replayer::kSystem)
    say("warning: --threads is for the executor, and this replay is on the system's driver");
}

}  // namespace

int replay(const ReplayOptions& options) {
  const format::Capture capture(options.file);
  choose_driver(options, capture);
  if (options.verify && !capture.header().checksums) {
    throw Error("'{}' has no checksums to verify; record it with --checksums", capture.name());
  }
  warn_if_incomplete(capture);

  std::optional<analysis::Edits> edits;
  if (!options.apply.empty()) edits.emplace(analysis::FindingsFile::read(options.apply).edits).check_within(capture);
  const Steered steered(options, capture, edits ? &*edits : nullptr);
  const replayer::Options how{options.gpu, options.validate, edits ? &*edits : nullptr, &steered.course};

  Outputs outputs(options, capture);
  replayer::Summary total;
  const auto start = std::chrono::steady_clock::now();
  for (uint32_t loop = 0; loop < options.loops && !total.was_stopped; ++loop, outputs.next_loop()) {
    replayer::Summary summary = replayer::replay(capture, how, outputs);
    summary.calls += total.calls;
    summary.frames += total.frames;
    summary.ambiguous_bytes_changed += total.ambiguous_bytes_changed;
    total = summary;
  }
  const double seconds = std::chrono::duration<double>(std::chrono::steady_clock::now() - start).count();

  if (total.was_stopped) say("the window was closed before the end");
  const int status = outputs.conclude(total);

  // With --hashes, standard output is for comparing between runs, and a time would always differ.
  const std::string timing = fmt::format(
      "replayed {} ({}) in {:.2f} s, {:.1f} fps{}{}", count_of(total.frames, "frame"), count_of(total.calls, "call"),
      seconds, static_cast<double>(total.frames) / seconds, total.device.empty() ? "" : ", on ", total.device);
  if (options.hashes) {
    flush_results();
    say(timing);
  } else {
    print(timing + "\n");
  }
  return status;
}

}  // namespace reprise::cli
