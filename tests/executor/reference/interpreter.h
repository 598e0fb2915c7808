// Runs a SPIR-V compute shader one invocation and one scalar at a time, to judge the executor's compiler.
//
// Floats round to nearest even after every operation and keep their denormals. Nothing is fused, and sums run from
// left to right. It knows what `generate_shader` needs: no images, barriers or subgroups, no matrices in buffers, and
// no value of more than 16 scalars.
#pragma once

#include <cstddef>
#include <cstdint>
#include <span>
#include <vector>

namespace reprise::executor_tests {

// Runs a row of workgroups, with `buffers` as the bindings of set 0. Throws at an unknown instruction, and at one whose
// result the specification leaves undefined.
void interpret(std::span<const uint32_t> spirv, uint32_t group_count, const std::vector<std::span<std::byte>>& buffers);

}  // namespace reprise::executor_tests
