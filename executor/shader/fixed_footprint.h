#pragma once

#include "executor/shader/module.h"

namespace reprise::executor {

// Whether all invocations of one draw surely reach the same descriptors, and the same bytes of their buffers. They may
// still read different texels.
bool has_fixed_footprint(const Module& module);

}  // namespace reprise::executor
