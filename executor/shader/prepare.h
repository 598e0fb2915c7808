#pragma once

#include <string>

#include "executor/jit/digest.h"
#include "executor/shader/specialize.h"
#include "format/api/vulkan.h"

namespace reprise::executor {

// One stage of a pipeline, as the program gave it.
struct ShaderSource {
  ShaderSource(std::span<const uint32_t> words, const VkPipelineShaderStageCreateInfo& info);

  Digest digest() const;

  std::span<const uint32_t> words;
  VkShaderStageFlagBits stage;
  std::string entry_point;
  SpecializationValues constants;
  bool keeps_unused_loads = false;  // a race does not care whether the value is used
};

bool is_valid(std::span<const uint32_t> words);

// Throws Error, with the validator's reason, unless the source is SPIR-V. Returns a valid module that has only that
// entry point, specialized, inlined, and with its variables in SSA form.
SpirvWords prepare(const ShaderSource& source);

}  // namespace reprise::executor
