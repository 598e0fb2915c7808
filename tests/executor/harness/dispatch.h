// Dispatches, each described by a small structure.
#pragma once

#include <array>

#include "tests/executor/harness/descriptors.h"

namespace reprise::executor_tests {

VkComputePipelineCreateInfo compute_info(VkShaderModule module, VkPipelineLayout layout);
VkPipeline compute_pipeline(Gpu& gpu, const Words& code, VkPipelineLayout layout,
                            const VkSpecializationInfo* specialization = nullptr, VkPipelineCreateFlags flags = 0);

struct Dispatch {
  std::string glsl;
  std::vector<Binding> bindings;
  std::array<uint32_t, 3> groups = {1, 1, 1};
  Words push_constants;
  Words spirv;  // In place of `glsl`.
  const VkSpecializationInfo* specialization = nullptr;
  Commands commands;  // In place of vkCmdDispatch.
};

Commands prepare(Gpu& gpu, const Dispatch& dispatch);
void compute(Gpu& gpu, const Dispatch& dispatch);

// The value of a GLSL expression for each input, which it knows as `vec4 p`, with the number `int i`. The
// declarations may use the bindings from 0 up.
std::vector<Vec4> evaluate(Gpu& gpu, const std::string& declarations, const std::string& expression,
                           const std::vector<Vec4>& inputs, std::vector<Binding> bindings = {},
                           const std::string& glsl_prefix = "");

// The smallest shader that leaves a trace.
constexpr const char* kCount = "layout(binding = 0) buffer Out { uint count; }; void main() { ++count; }";

// Of one workgroup.
Commands dispatch_of(VkPipeline pipeline, const DescriptorSet& set);

}  // namespace reprise::executor_tests
