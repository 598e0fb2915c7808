#pragma once

#include "format/spool/drain.h"

namespace reprise::snapshot {

// Drains a program's spool: into one capture, or, if the layer captures only some frames, into a journal and a file for
// each range. Throws Error as format::drain does.
void drain(const format::Segment& segment, const format::DrainJob& job);

// For how many frames a snapshot waits for swapchain images that were not the program's to read when it was taken.
inline constexpr uint64_t kFramesForImages = 8;

}  // namespace reprise::snapshot
