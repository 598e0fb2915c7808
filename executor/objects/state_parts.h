#pragma once

#include <array>
#include <span>

#include "executor/raster/graphics_state.h"

namespace reprise::executor {

// Those of a pipeline library.
constexpr VkFlags kVertexInputSubset = VK_GRAPHICS_PIPELINE_LIBRARY_VERTEX_INPUT_INTERFACE_BIT_EXT;
constexpr VkFlags kPreRasterizationSubset = VK_GRAPHICS_PIPELINE_LIBRARY_PRE_RASTERIZATION_SHADERS_BIT_EXT;
constexpr VkFlags kFragmentShaderSubset = VK_GRAPHICS_PIPELINE_LIBRARY_FRAGMENT_SHADER_BIT_EXT;
constexpr VkFlags kOutputSubset = VK_GRAPHICS_PIPELINE_LIBRARY_FRAGMENT_OUTPUT_INTERFACE_BIT_EXT;
constexpr VkFlags kEverySubset = kVertexInputSubset | kPreRasterizationSubset | kFragmentShaderSubset | kOutputSubset;

// A piece of GraphicsState that a pipeline can leave dynamic, or take from a library.
struct StatePart {
  // Throws Error for one that we lack.
  static const StatePart& named(VkDynamicState name);
  static std::span<const StatePart> all();

  VkDynamicState name;
  VkGraphicsPipelineLibraryFlagsEXT subset;
  void (*copy)(const GraphicsState& from, GraphicsState& to);
};

// From the API's forms, for pipelines and commands alike. They throw Error for what is past the limits.
StencilOperations stencil_operations(VkStencilOp on_fail, VkStencilOp on_pass, VkStencilOp on_depth_fail,
                                     VkCompareOp compare);
BlendEquation blend_equation(VkBlendFactor source, VkBlendFactor destination, VkBlendOp operation);
// `given` is a VkPipelineColorBlendAttachmentState or a VkColorBlendEquationEXT.
template <class Given>
void set_equations(AttachmentBlend& blend, const Given& given) {
  blend.color = blend_equation(given.srcColorBlendFactor, given.dstColorBlendFactor, given.colorBlendOp);
  blend.alpha = blend_equation(given.srcAlphaBlendFactor, given.dstAlphaBlendFactor, given.alphaBlendOp);
}
uint8_t sample_count(VkSampleCountFlagBits samples);
uint8_t written_attachments(std::span<const VkBool32> is_enabled);

// Vertex attributes, from their two kinds of description.
class VertexInput {
 public:
  void add_binding(uint32_t binding, uint32_t stride, VkVertexInputRate rate, uint32_t divisor = 1);
  void set_divisor(uint32_t binding, uint32_t divisor) { by_binding_[binding % kMaxVertexBindings].divisor = divisor; }
  // After its binding.
  void add_attribute(const VkVertexInputAttributeDescription& given, GraphicsState& state) const;

  std::array<uint32_t, kMaxVertexBindings> strides{};

 private:
  std::array<VertexAttribute, kMaxVertexBindings> by_binding_;
};

}  // namespace reprise::executor
