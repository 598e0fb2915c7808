// A clock takes each dependency to order all earlier commands with all later ones. Two kinds order less: those of a
// render pass reach only the subpasses that they name, and those by region only the same pixel. So where a clock says
// that two accesses are in order and such a dependency lies between them, the chain is followed through the queue's
// log.
#pragma once

#include "analysis/memory/range_state.h"
#include "analysis/order/dependency_log.h"

namespace reprise::analysis {

// Takes two accesses of one queue that its clocks find nothing wrong with, and gives what they lack after all.
Conflict judge_within_scopes(const Conflict& conflict, const Region& region, const DependencyLog& log);

}  // namespace reprise::analysis
