#pragma once

#include <functional>
#include <map>

#include "format/file/capture.h"
#include "format/file/frame_range.h"
#include "snapshot/journal.h"

namespace reprise::replayer {

// What a range of frames takes from the time before it.
struct Needs {
  // `on_progress` may throw.
  static Needs of(const format::Capture& capture, format::FrameRange frames,
                  const std::function<void(CallIndex)>& on_progress);

  snapshot::ObjectSet used;
  snapshot::ObjectSet named;                  // it only destroys, names or writes to them, or records them anew
  snapshot::ObjectSet overwritten;            // images that it clears or fills whole before anything else
  std::map<ObjectId, state::RangeSet> bytes;  // by memory: those that it reads back, or binds something to
};

}  // namespace reprise::replayer
