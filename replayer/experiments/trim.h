#pragma once

#include <functional>

#include "format/file/frame_range.h"
#include "format/file/output.h"
#include "replayer/replay.h"

namespace reprise::replayer {

enum class Checksums { kKept, kLeftOut };

// Writes the frames as a partial capture, with a snapshot of only what they touch. It replays the frames before them on
// the selected driver, and tells the observer of that; `open` is called only once that has worked. Returns a
// description of the file. Throws Error.
std::string trim(const format::Capture& capture, format::FrameRange frames, Checksums checksums,
                 const std::function<format::Output()>& open, Observer& observer);

}  // namespace reprise::replayer
