#pragma once

#include <functional>
#include <set>

#include "analysis/findings/finding.h"
#include "format/file/capture.h"

namespace reprise::analysis {
class Edits;
}

namespace reprise::replayer {

// Checks a capture with what its shaders really touch, as a replay on the executor finds it. Only what shows in
// `frames` is reported, and `edits` may be null. Throws Error.
analysis::Report check_exactly(const format::Capture& capture, analysis::Range frames,
                               const std::set<std::string>& baseline, const analysis::Edits* edits,
                               const std::function<void(CallIndex)>& on_progress);

}  // namespace reprise::replayer
