#include "replayer/experiments/trim.h"

#include "cli/console.h"
#include "cli/subcommands.h"
#include "format/error.h"
#include "format/text/escape.h"
#include "replayer/driver.h"

namespace reprise::cli {
namespace {

// Fails now rather than after the replay.
format::Output open_output(const TrimOptions& options) {
  std::error_code ignored;
  if (std::filesystem::equivalent(options.file, options.output, ignored))
    throw Error("'{}' is the capture to trim; name another file with -o", format::printable(options.output));

  return format::Output::replacing(options.output);
}

}  // namespace

int trim(const TrimOptions& options) {
  const format::Capture capture(options.file);
  const format::FrameRange frames = frames_within(capture, options.frames, "--frames", true);
  format::Output output = open_output(options);
  warn_if_incomplete(capture);
  // A pipe leaves nothing to tidy up, and its reader may keep a write waiting.
  if (!output.is_stream()) catch_interrupt();

  Progress progress("trimming", capture.calls());
  replayer::Bystander bystander(
      [&](CallIndex call) {
        stop_if_interrupted();
        progress.update(number(call));
      },
      [](const std::string& warning) { say("warning: " + warning); });

  bool has_replayed = false;
  const auto open = [&] {
    has_replayed = true;
    return std::move(output);
  };
  const auto trim_on = [&](const std::string& driver, replayer::Checksums checksums) {
    replayer::select_driver(driver);
    print(fmt::format("wrote {}\n", replayer::trim(capture, frames, checksums, open, bystander)));
    return kFine;
  };

  try {
    if (!options.driver.empty()) return trim_on(options.driver, replayer::Checksums::kKept);
    const char* recording_driver = replayer::recording_driver(capture);
    replayer::select_driver(recording_driver);
    if (replayer::has_recording_device(capture)) return trim_on(recording_driver, replayer::Checksums::kKept);

    // Rounding differs between drivers, and with it all that rests on what the earlier frames drew.
    const bool draws_earlier_frames = frames.first > capture.first_frame();
    const auto checksums = draws_earlier_frames ? replayer::Checksums::kLeftOut : replayer::Checksums::kKept;
    if (draws_earlier_frames) {
      say(fmt::format("the device that recorded this is not here, so another draws the earlier frames{}",
                      capture.header().checksums ? ", and the checksums are left out" : ""));
    }
    try {
      return trim_on(replayer::kExecutor, checksums);
    } catch (const Error& error) {
      if (has_replayed || !replayer::has_system_driver()) throw;
      say(fmt::format("using the system's driver, since the executor cannot replay this: {}", error.what()));
    }
    return trim_on(replayer::kSystem, checksums);
  } catch (const Interruption&) {
    throw Error("interrupted; nothing was written");
  }
}

}  // namespace reprise::cli
