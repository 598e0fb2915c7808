#pragma once

#include "format/file/output.h"

namespace reprise::format {

// Writes `bytes` as a checksummed zstd frame that compresses nothing. The library would copy them first.
void write_stored_frame(Output& output, Bytes bytes);

}  // namespace reprise::format
