#pragma once

#include "format/api/executor_extension.h"
#include "state/model.h"

namespace reprise::replayer {

// Tells from a decoded command's parameters alone how it is ordered. It shares only the table of stages with the
// analysis, so that a schedule and a finding can check each other.
CommandOrder order_of(const state::Model& model, const format::Record& command);

}  // namespace reprise::replayer
