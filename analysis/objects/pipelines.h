// What a draw or a dispatch touches, as far as its pipeline decides.
#pragma once

#include "analysis/objects/tracked.h"
#include "state/spirv/reflection.h"

namespace reprise::analysis {

// Of a shader that has run.
Stage stage_of(VkShaderStageFlagBits shader);

struct ShaderAccess : state::DescriptorUse {
  Stage stage;
};

struct VertexBinding {
  struct Attribute {
    uint32_t location;
    Range bytes;  // within one element
  };

  uint32_t number = 0;
  uint64_t stride = 0;
  bool is_instanced = false;
  uint32_t divisor = 1;
  std::vector<Attribute> attributes;
};

// From a pipeline's or a command's descriptions.
template <class Binding, class Attribute>
std::vector<VertexBinding> vertex_bindings_of(std::span<const Binding> bindings, std::span<const Attribute> attributes);

// The state that decides what a draw does to its attachments. Each is a bit, and most can be dynamic.
using Switches = uint64_t;
constexpr Switches kDiscard = 1 << 0;
constexpr Switches kDepthTest = 1 << 1;
constexpr Switches kDepthWrite = 1 << 2;
constexpr Switches kDepthBoundsTest = 1 << 3;
constexpr Switches kStencilTest = 1 << 4;
// Each of these two has the bit of the back face after that of the front.
constexpr Switches kFrontHasWriteMask = 1 << 5;
constexpr Switches kFrontChangesStencil = 1 << 7;
// Input attachments of that aspect are read in rasterization order.
constexpr Switches kOrdersColorReads = 1 << 9;
constexpr Switches kOrdersDepthReads = 1 << 10;
constexpr Switches kOrdersStencilReads = 1 << 11;
// Each of these two is followed by the bits of the other colour attachments.
constexpr uint32_t kMostColors = 16;
constexpr Switches kFirstColorIsMasked = 1 << 16;
constexpr Switches kFirstColorIsDisabled = kFirstColorIsMasked << kMostColors;

template <class Operations>
bool changes_stencil(const Operations& face) {
  return face.failOp != VK_STENCIL_OP_KEEP || face.passOp != VK_STENCIL_OP_KEEP ||
         face.depthFailOp != VK_STENCIL_OP_KEEP;
}

struct TrackedPipeline : Tracked {
  std::vector<ShaderAccess> descriptors;  // reads first
  StageMask reads_addresses = 0;
  StageMask writes_addresses = 0;
  std::string obstacle;  // why one of its shaders cannot be followed
  uint64_t code = 0;     // a hash of its compute shader

  // A bit for each location.
  uint64_t attributes_read = 0;
  uint64_t colors_written = 0;

  std::vector<VertexBinding> vertex_bindings;
  bool has_dynamic_strides = false;
  bool has_dynamic_vertex_input = false;

  Switches switches = 0;
  Switches dynamic_switches = 0;
};

}  // namespace reprise::analysis
