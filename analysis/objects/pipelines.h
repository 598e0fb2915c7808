// What a draw or a dispatch touches, as far as its pipeline decides.
#pragma once

#include "analysis/objects/shader_uses.h"
#include "analysis/objects/tracked.h"

namespace reprise::analysis {

struct TrackedShader : Tracked {
  std::vector<EntryPoint> entry_points;
};

// Of a shader that has run.
Stage stage_of(VkShaderStageFlagBits shader);

struct ShaderAccess : DescriptorUse {
  Stage stage;
};

struct VertexBinding {
  uint32_t number = 0;
  uint64_t stride = 0;
  bool is_instanced = false;
  uint32_t divisor = 1;
  Range attributes;  // within one element
};

// From a pipeline's or a command's descriptions. A binding that has no attribute is left out.
template <class Binding, class Attribute>
std::vector<VertexBinding> vertex_bindings_of(std::span<const Binding> bindings, std::span<const Attribute> attributes);

// Each is a bit of a mask, and can be dynamic.
enum Switch : uint8_t { kDepthTest = 1, kDepthWrite = 2, kStencilTest = 4, kStencilWrite = 8, kDiscard = 16 };

struct TrackedPipeline : Tracked {
  std::vector<ShaderAccess> descriptors;  // reads first
  StageMask reads_addresses = 0;
  StageMask writes_addresses = 0;
  uint64_t code = 0;  // a hash of its compute shader

  std::vector<VertexBinding> vertex_bindings;
  bool has_dynamic_strides = false;
  bool has_dynamic_vertex_input = false;
  uint8_t switches = 0;
  uint8_t dynamic_switches = 0;
  uint32_t masked_colors = 0;  // a bit for each colour attachment that it never writes
};

}  // namespace reprise::analysis
