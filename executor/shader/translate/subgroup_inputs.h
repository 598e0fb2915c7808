#pragma once

#include <spirv/unified1/spirv.hpp>

#include "executor/jit/value.h"

namespace reprise::executor {

// A word of one of the built-ins that are the same in every stage. Any other is zero, which is right for DeviceIndex.
jit::Value subgroup_input(spv::BuiltIn built_in, uint32_t component);

}  // namespace reprise::executor
