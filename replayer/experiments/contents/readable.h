#pragma once

#include "format/codec/record.h"
#include "replayer/experiments/contents.h"

namespace reprise::replayer::contents {

// Edits a record before it is played, so that the subject can be copied out and no pass throws it away.
void make_readable(const Subject& subject, const format::Record& record);

}  // namespace reprise::replayer::contents
