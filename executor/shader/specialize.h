#pragma once

#include <map>

#include "format/api/spirv_words.h"

namespace reprise::executor {

using SpecializationValues = std::map<uint32_t, uint64_t>;  // by specialization id

// Turns the specialization constants of a valid module into plain ones, so that lengths and branches are known. Left to
// the translator are operations on floats, insertions into what is not a vector, and all that is made from those.
// Throws Error if the operands of an operation do not fit it, which the validator does not check.
//
// SPIRV-Tools has a pass for this, but 2023.1 crashes on several valid modules and quantizes denormals wrongly.
SpirvWords specialize(std::span<const uint32_t> module, const SpecializationValues& values);

}  // namespace reprise::executor
