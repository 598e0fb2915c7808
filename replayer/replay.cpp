#include "replayer/replay.h"

#include "analysis/report/edits.h"
#include "replayer/player.h"
#include "replayer/read_ahead.h"

namespace reprise::replayer {

Summary replay(const format::Capture& capture, const Options& options, Observer& observer) {
  ReadAhead reader(capture, options.shortcut);
  Player player(capture, options, observer);
  while (format::RecordBatch* batch = reader.next()) {
    if (options.edits) options.edits->apply(*batch);
    player.play(batch->records);
    if (!observer.on_progress(batch->records.back().call)) {
      player.summary().was_stopped = true;
      break;
    }
  }
  try {
    player.finish();
  } catch (const Error& error) {
    throw Error("'{}', after call {}, the last: {}", capture.name(), player.summary().calls, error.what());
  }
  return player.summary();
}

}  // namespace reprise::replayer
