#pragma once

#include "replayer/experiments/diff.h"

namespace reprise::replayer {

// Goes back from an output that differs: to the write at which it began to, and on through any input of that command
// which differs already. Throws Error if the trail ends.
Culprit find_culprit(const format::Capture& capture, const DiffRequest& request, const Output& output);

}  // namespace reprise::replayer
