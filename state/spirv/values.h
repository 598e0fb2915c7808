// Where a shader's indices and coordinates come from.
#pragma once

#include "state/spirv/module.h"
#include "state/spirv/reflection.h"

namespace reprise::state::spirv {

// By id: whether it depends on what an atomic operation returned, as a slot that a counter hands out does.
std::vector<bool> find_values_from_atomics(const Module& module);

// Which texel an integer coordinate names, beside the fragment that computes it.
Pixels pixels_at(const Module& module, Id coordinate);

}  // namespace reprise::state::spirv
