// From text to SPIR-V, and from that to the stage of a pipeline.
#pragma once

#include "tests/executor/harness/gpu.h"

namespace reprise::executor_tests {

// `stage` is glslang's name for it, such as "comp". The source gets a version line and the common extensions.
Words compile_glsl(const std::string& stage, const std::string& source);
Words assemble(const std::string& text);

VkShaderModuleCreateInfo module_info(const Words& code);
VkShaderModule shader_module(Gpu& gpu, const Words& code);
VkPipelineShaderStageCreateInfo stage_info(VkShaderStageFlagBits stage, VkShaderModule module);

// Leaves a pipeline for `gpu` to destroy.
VkPipeline keep(Gpu& gpu, VkPipeline pipeline);

}  // namespace reprise::executor_tests
