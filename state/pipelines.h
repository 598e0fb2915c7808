// Shaders and pipelines.
#pragma once

#include "state/descriptors.h"
#include "state/spirv/reflection.h"

namespace reprise::state {

struct ShaderModule : Object {
  static constexpr VkObjectType kType = VK_OBJECT_TYPE_SHADER_MODULE;

  ShaderReflection reflection;
};

// The shaders that a draw or a dispatch runs, with the layouts of their sets.
struct ShaderSet {
  std::vector<std::shared_ptr<const EntryPoint>> shaders;
  std::vector<std::shared_ptr<const SetLayout>> set_layouts;
  bool may_write = false;
};

struct Pipeline : Object, ShaderSet {
  static constexpr VkObjectType kType = VK_OBJECT_TYPE_PIPELINE;

  std::vector<ShaderReflection> inline_shaders;  // of the stages that came with code instead of a module
};

}  // namespace reprise::state
