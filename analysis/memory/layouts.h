#pragma once

#include "analysis/memory/range_state.h"
#include "analysis/order/dependency_log.h"

namespace reprise::analysis {

struct World;

// Whether an aspect in this layout cannot be written as an attachment.
bool is_read_only(VkImageLayout layout, VkImageAspectFlags aspect);

// Reports it if the subresources, which are of one aspect, are not in the layout that the access says. `barrier` is
// where it says so, if that is a barrier.
void check_layout(World& world, const RangeState& state, const Region& region, const Access& access,
                  VkImageLayout expected, const Dependency* barrier = nullptr);

}  // namespace reprise::analysis
