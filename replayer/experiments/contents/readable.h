#pragma once

#include "format/codec/record.h"

namespace reprise::replayer::contents {

// Edits a record before it is played, so that anything can be copied out and no pass throws it away.
void make_readable(const format::Record& record);

}  // namespace reprise::replayer::contents
