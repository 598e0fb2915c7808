// Commands set the state whatever pipeline is bound. A draw takes the parts that its pipeline leaves dynamic.

#include "executor/commands/command_buffer.h"

namespace reprise::executor {
namespace {

template <auto kMember, class Value>
void set(CommandBuffer& commands, Value value) {
  commands.bindings.state.change().*kMember = value;
}

template <auto kMember, class Value>
void set_test(CommandBuffer& commands, Value value) {
  commands.bindings.state.change().tests.*kMember = value;
}

template <auto kMember, class Value>
void set_output(CommandBuffer& commands, Value value) {
  commands.bindings.state.change().output.*kMember = value;
}

template <class T, size_t kSize>
std::span<T> part_of(T (&all)[kSize], uint32_t first, uint32_t count, const void* values) {
  if (uint64_t{first} + count > kSize) throw invalid("{} values from {} are past the limit of {}", count, first, kSize);
  if (count != 0 && !values) fail_on_null();
  return {all + first, count};
}

template <auto kMember, class Value>
void set_from(CommandBuffer& commands, uint32_t first, uint32_t count, const Value* values) {
  for (Value& value : part_of(commands.bindings.state.change().*kMember, first, count, values)) value = *values++;
}

template <auto kMember, class Value>
void set_with_count(CommandBuffer& commands, uint32_t count, const Value* values) {
  set_from<kMember>(commands, 0, count, values);
}

void set_blend_equations(CommandBuffer& commands, uint32_t first, uint32_t count,
                         const VkColorBlendEquationEXT* values) {
  for (AttachmentBlend& blend : part_of(commands.bindings.state.change().output.attachments, first, count, values))
    set_equations(blend, *values++);
}

template <auto kMember>
void set_blending(CommandBuffer& commands, uint32_t first, uint32_t count, const uint32_t* values) {
  for (AttachmentBlend& blend : part_of(commands.bindings.state.change().output.attachments, first, count, values))
    blend.*kMember = *values++ & 0xf;
}

template <class T>
void set_faces(T (&sides)[2], VkStencilFaceFlags faces, T value) {
  if (faces & VK_STENCIL_FACE_FRONT_BIT) sides[0] = value;
  if (faces & VK_STENCIL_FACE_BACK_BIT) sides[1] = value;
}

template <auto kMember>
void set_stencil_value(CommandBuffer& commands, VkStencilFaceFlags faces, uint32_t value) {
  set_faces(commands.bindings.state.change().*kMember, faces, value);
}

void set_stencil_operations(CommandBuffer& commands, VkStencilFaceFlags faces, VkStencilOp on_fail, VkStencilOp on_pass,
                            VkStencilOp on_depth_fail, VkCompareOp compare) {
  set_faces(commands.bindings.state.change().tests.stencil, faces,
            stencil_operations(on_fail, on_pass, on_depth_fail, compare));
}

void set_depth_bias(CommandBuffer& commands, float constant, float clamp, float slope) {
  commands.bindings.state.change().depth_bias = {constant, clamp, slope};
}

void set_depth_bounds(CommandBuffer& commands, float least, float most) {
  std::ranges::copy(std::array{least, most}, commands.bindings.state.change().depth_bounds);
}

void set_blend_constants(CommandBuffer& commands, const float* constants) {
  std::copy_n(constants, 4, commands.bindings.state.change().blend_constants);
}

void set_stipple(CommandBuffer& commands, uint32_t factor, uint16_t pattern) {
  commands.bindings.state.change().stipple = {factor, pattern};
}

void set_samples(CommandBuffer& commands, VkSampleCountFlagBits samples) {
  commands.bindings.state.change().samples = sample_count(samples);
}

void set_sample_mask(CommandBuffer& commands, VkSampleCountFlagBits, const VkSampleMask* mask) {
  commands.bindings.state.change().sample_mask = mask ? static_cast<uint8_t>(*mask) : UINT8_MAX;
}

void set_written_attachments(CommandBuffer& commands, uint32_t count, const VkBool32* is_enabled) {
  commands.bindings.state.change().written_attachments = written_attachments(elements(is_enabled, count));
}

void set_vertex_input(CommandBuffer& commands, uint32_t binding_count,
                      const VkVertexInputBindingDescription2EXT* bindings, uint32_t attribute_count,
                      const VkVertexInputAttributeDescription2EXT* attributes) {
  VertexInput input;
  for (const auto& given : elements(bindings, binding_count)) {
    input.add_binding(given.binding, given.stride, given.inputRate, given.divisor);
    commands.bindings.streams.change().bindings[given.binding].stride = given.stride;
  }

  GraphicsState& state = commands.bindings.state.change();
  std::ranges::fill(state.attributes, VertexAttribute{});
  for (const auto& given : elements(attributes, attribute_count))
    input.add_attribute({given.location, given.binding, given.format, given.offset}, state);
}

}  // namespace

const Entries kDynamicStateEntries = {
    REPRISE_ENTRY(vkCmdSetViewport, set_from<&GraphicsState::viewports, VkViewport>),
    REPRISE_ENTRY(vkCmdSetViewportWithCount, set_with_count<&GraphicsState::viewports, VkViewport>),
    REPRISE_ENTRY(vkCmdSetScissor, set_from<&GraphicsState::scissors, VkRect2D>),
    REPRISE_ENTRY(vkCmdSetScissorWithCount, set_with_count<&GraphicsState::scissors, VkRect2D>),
    REPRISE_ENTRY(vkCmdSetLineWidth, set<&GraphicsState::line_width, float>),
    REPRISE_ENTRY(vkCmdSetCullMode, set<&GraphicsState::cull_mode, VkCullModeFlags>),
    REPRISE_ENTRY(vkCmdSetFrontFace, set<&GraphicsState::front_face, VkFrontFace>),
    REPRISE_ENTRY(vkCmdSetPrimitiveTopology, set<&GraphicsState::topology, VkPrimitiveTopology>),
    REPRISE_ENTRY(vkCmdSetPrimitiveRestartEnable, set<&GraphicsState::restarts_primitives, bool>),
    REPRISE_ENTRY(vkCmdSetRasterizerDiscardEnable, set<&GraphicsState::discards_primitives, bool>),
    REPRISE_ENTRY(vkCmdSetDepthBiasEnable, set<&GraphicsState::has_depth_bias, bool>),
    REPRISE_ENTRY(vkCmdSetDepthBias, set_depth_bias),
    REPRISE_ENTRY(vkCmdSetDepthTestEnable, set_test<&FragmentTests::tests_depth, bool>),
    REPRISE_ENTRY(vkCmdSetDepthWriteEnable, set_test<&FragmentTests::writes_depth, bool>),
    REPRISE_ENTRY(vkCmdSetDepthCompareOp, set_test<&FragmentTests::depth_compare, uint8_t>),
    REPRISE_ENTRY(vkCmdSetDepthBoundsTestEnable, set_test<&FragmentTests::tests_bounds, bool>),
    REPRISE_ENTRY(vkCmdSetDepthBounds, set_depth_bounds),
    REPRISE_ENTRY(vkCmdSetStencilTestEnable, set_test<&FragmentTests::tests_stencil, bool>),
    REPRISE_ENTRY(vkCmdSetStencilCompareMask, set_stencil_value<&GraphicsState::stencil_compare_masks>),
    REPRISE_ENTRY(vkCmdSetStencilWriteMask, set_stencil_value<&GraphicsState::stencil_write_masks>),
    REPRISE_ENTRY(vkCmdSetStencilReference, set_stencil_value<&GraphicsState::stencil_references>),
    REPRISE_ENTRY(vkCmdSetStencilOp, set_stencil_operations),
    REPRISE_ENTRY(vkCmdSetBlendConstants, set_blend_constants),
    REPRISE_ENTRY(vkCmdSetLogicOpEXT, set_output<&ColorOutput::logic_op, uint8_t>),
    REPRISE_ENTRY(vkCmdSetLogicOpEnableEXT, set_output<&ColorOutput::has_logic_op, bool>),
    REPRISE_ENTRY(vkCmdSetAlphaToCoverageEnableEXT, set_output<&ColorOutput::has_alpha_to_coverage, bool>),
    REPRISE_ENTRY(vkCmdSetAlphaToOneEnableEXT, set_output<&ColorOutput::has_alpha_to_one, bool>),
    REPRISE_ENTRY(vkCmdSetColorBlendEnableEXT, set_blending<&AttachmentBlend::is_enabled>),
    REPRISE_ENTRY(vkCmdSetColorBlendEquationEXT, set_blend_equations),
    REPRISE_ENTRY(vkCmdSetColorWriteMaskEXT, set_blending<&AttachmentBlend::write_mask>),
    REPRISE_ENTRY(vkCmdSetColorWriteEnableEXT, set_written_attachments),
    REPRISE_ENTRY(vkCmdSetRasterizationSamplesEXT, set_samples),
    REPRISE_ENTRY(vkCmdSetSampleMaskEXT, set_sample_mask),
    REPRISE_ENTRY(vkCmdSetVertexInputEXT, set_vertex_input),
    REPRISE_ENTRY(vkCmdSetLineStippleEXT, set_stipple),
    REPRISE_ENTRY(vkCmdSetLineStippleEnableEXT, set<&GraphicsState::has_stipple, bool>),
    REPRISE_ENTRY(vkCmdSetLineRasterizationModeEXT, set<&GraphicsState::line_mode, VkLineRasterizationModeEXT>),
    REPRISE_ENTRY(vkCmdSetPatchControlPointsEXT, set<&GraphicsState::patch_size, uint32_t>),
    REPRISE_ENTRY(vkCmdSetTessellationDomainOriginEXT, set<&GraphicsState::domain_origin, VkTessellationDomainOrigin>),
    REPRISE_ENTRY(vkCmdSetProvokingVertexModeEXT, set<&GraphicsState::provoking_vertex, VkProvokingVertexModeEXT>),
    REPRISE_ENTRY(vkCmdSetRasterizationStreamEXT, set<&GraphicsState::rasterized_stream, uint32_t>),
    REPRISE_ENTRY(vkCmdSetPolygonModeEXT, set<&GraphicsState::polygon_mode, VkPolygonMode>),
    REPRISE_ENTRY(vkCmdSetDepthClampEnableEXT, set<&GraphicsState::clamps_depth, bool>),
    REPRISE_ENTRY(vkCmdSetDepthClipEnableEXT, set<&GraphicsState::depth_clip, bool>),
    REPRISE_ENTRY(vkCmdSetDepthClipNegativeOneToOneEXT, set<&GraphicsState::has_signed_depth, bool>),

    // These are in VK_EXT_extended_dynamic_state3, but set the state of extensions that we lack.
    REPRISE_UNSUPPORTED(vkCmdSetConservativeRasterizationModeEXT),
    REPRISE_UNSUPPORTED(vkCmdSetExtraPrimitiveOverestimationSizeEXT),
    REPRISE_UNSUPPORTED(vkCmdSetSampleLocationsEnableEXT),
    REPRISE_UNSUPPORTED(vkCmdSetColorBlendAdvancedEXT),
    REPRISE_UNSUPPORTED(vkCmdSetViewportWScalingEnableNV),
    REPRISE_UNSUPPORTED(vkCmdSetViewportSwizzleNV),
    REPRISE_UNSUPPORTED(vkCmdSetCoverageToColorEnableNV),
    REPRISE_UNSUPPORTED(vkCmdSetCoverageToColorLocationNV),
    REPRISE_UNSUPPORTED(vkCmdSetCoverageModulationModeNV),
    REPRISE_UNSUPPORTED(vkCmdSetCoverageModulationTableEnableNV),
    REPRISE_UNSUPPORTED(vkCmdSetCoverageModulationTableNV),
    REPRISE_UNSUPPORTED(vkCmdSetShadingRateImageEnableNV),
    REPRISE_UNSUPPORTED(vkCmdSetRepresentativeFragmentTestEnableNV),
    REPRISE_UNSUPPORTED(vkCmdSetCoverageReductionModeNV),
};

}  // namespace reprise::executor
