#pragma once

#include "viewer/model/call_reader.h"
#include "viewer/model/index.h"

namespace reprise::viewer {

// Its strings are from the capture, and not escaped.
struct Shader {
  VkShaderStageFlagBits stage{};
  ObjectId module{};  // none if the code was given with the pipeline
  std::string entry;
  std::span<const uint32_t> code;  // until the reader is trimmed; empty if the capture lacks it
};

// Those of a pipeline, with its libraries', or that of a shader module.
std::vector<Shader> shaders_of(ObjectId object, const History& history, CallReader& reader);

// As SPIR-V assembly, or a sentence that says why not.
std::string disassemble(std::span<const uint32_t> code);

}  // namespace reprise::viewer
