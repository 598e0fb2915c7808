#include "replayer/replay.h"

#include <cstdlib>

#include "format/text/escape.h"
#include "replayer/player.h"
#include "replayer/read_ahead.h"

namespace reprise::replayer {

void select_driver(const std::string& driver) {
  if (driver == "system") return;
  if (driver == "executor")
    throw Error("this Reprise has no executor; use --driver system, or name a driver's manifest");

  std::error_code ignored;
  if (!std::filesystem::is_regular_file(driver, ignored)) {
    throw Error(
        "there is no driver manifest at '{}'; give --driver 'system' or a file such as those in "
        "/usr/share/vulkan/icd.d",
        format::printable(driver));
  }
  const std::filesystem::path manifest = std::filesystem::absolute(driver);
  setenv("VK_DRIVER_FILES", manifest.c_str(), 1);
  setenv("VK_ICD_FILENAMES", manifest.c_str(), 1);
}

Summary replay(const format::Capture& capture, const Options& options, Observer& observer) {
  ReadAhead reader(capture);
  Player player(capture, options, observer);
  while (const format::Batch* batch = reader.next()) {
    player.play(batch->records);
    if (!observer.on_progress(batch->records.back().call)) {
      player.summary().was_stopped = true;
      break;
    }
  }
  player.finish();
  return player.summary();
}

}  // namespace reprise::replayer
