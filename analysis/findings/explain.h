// Says why two accesses are not ordered, and finds the smallest edit that would order them.
#pragma once

#include "analysis/findings/finding.h"
#include "analysis/memory/range_state.h"
#include "analysis/order/dependency_log.h"

namespace reprise::analysis {

// Without its explanation.
Finding finding_of(const Conflict& hazard, Subject subject);

// `order` and `log` are of the queue of the second access, just as it is made.
Explanation explain(const Conflict& hazard, const Region& region, const QueueOrder& order, DependencyLog& log);

// Of the original form, which every device has.
Masks masks_to_order(const Access& first, const Access& second);
// "COPY/TRANSFER_WRITE to FRAGMENT_SHADER/SHADER_READ".
std::string words_for(const Masks& masks, MaskForm form);

}  // namespace reprise::analysis
