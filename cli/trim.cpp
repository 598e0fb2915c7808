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
  const auto trim_on = [&](const std::string& driver) {
    replayer::select_driver(driver);
    print(fmt::format("wrote {}\n", replayer::trim(capture, frames, open, bystander)));
    return kFine;
  };

  try {
    try {
      return trim_on(options.driver.empty() ? replayer::kExecutor : options.driver);
    } catch (const Error& error) {
      if (!options.driver.empty() || has_replayed || !replayer::has_system_driver()) throw;
      say(fmt::format("using the system's driver, since the executor cannot replay this: {}", error.what()));
    }
    return trim_on(replayer::kSystem);
  } catch (const Interruption&) {
    throw Error("interrupted; nothing was written");
  }
}

}  // namespace reprise::cli
