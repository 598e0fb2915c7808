#include "executor/objects/state_parts.h"

#include <algorithm>
#include <cstring>

#include "executor/api/formats.h"
#include "executor/failure.h"
#include "executor/texture/texel_layout.h"

namespace reprise::executor {
namespace {

using State = GraphicsState;

// The path leads from member to member.
template <auto... kPath>
void copy_member(const State& from, State& to) {
  const auto& source = (from.*....*kPath);
  std::memcpy(static_cast<void*>(&(to.*....*kPath)), &source, sizeof(source));
}

template <auto... kMembers>
void copy_blending(const State& from, State& to) {
  for (uint32_t i = 0; i < kMaxColorAttachments; ++i)
    ((to.output.attachments[i].*kMembers = from.output.attachments[i].*kMembers), ...);
}

constexpr StatePart kStateParts[] = {
    {VK_DYNAMIC_STATE_VERTEX_INPUT_EXT, kVertexInputSubset, copy_member<&State::attributes>},
    {VK_DYNAMIC_STATE_VERTEX_INPUT_BINDING_STRIDE, kVertexInputSubset,
     [](const State&, State&) {}},  // it is kept with the buffers
    {VK_DYNAMIC_STATE_PRIMITIVE_TOPOLOGY, kVertexInputSubset, copy_member<&State::topology>},
    {VK_DYNAMIC_STATE_PRIMITIVE_RESTART_ENABLE, kVertexInputSubset, copy_member<&State::restarts_primitives>},
    {VK_DYNAMIC_STATE_PATCH_CONTROL_POINTS_EXT, kPreRasterizationSubset, copy_member<&State::patch_size>},
    {VK_DYNAMIC_STATE_TESSELLATION_DOMAIN_ORIGIN_EXT, kPreRasterizationSubset, copy_member<&State::domain_origin>},
    {VK_DYNAMIC_STATE_PROVOKING_VERTEX_MODE_EXT, kPreRasterizationSubset, copy_member<&State::provoking_vertex>},
    {VK_DYNAMIC_STATE_RASTERIZER_DISCARD_ENABLE, kPreRasterizationSubset, copy_member<&State::discards_primitives>},
    {VK_DYNAMIC_STATE_RASTERIZATION_STREAM_EXT, kPreRasterizationSubset, copy_member<&State::rasterized_stream>},
    {VK_DYNAMIC_STATE_DEPTH_CLIP_ENABLE_EXT, kPreRasterizationSubset, copy_member<&State::depth_clip>},
    {VK_DYNAMIC_STATE_DEPTH_CLIP_NEGATIVE_ONE_TO_ONE_EXT, kPreRasterizationSubset,
     copy_member<&State::has_signed_depth>},
    {VK_DYNAMIC_STATE_DEPTH_CLAMP_ENABLE_EXT, kPreRasterizationSubset, copy_member<&State::clamps_depth>},
    {VK_DYNAMIC_STATE_DEPTH_BIAS_ENABLE, kPreRasterizationSubset, copy_member<&State::has_depth_bias>},
    {VK_DYNAMIC_STATE_DEPTH_BIAS, kPreRasterizationSubset, copy_member<&State::depth_bias>},
    {VK_DYNAMIC_STATE_POLYGON_MODE_EXT, kPreRasterizationSubset, copy_member<&State::polygon_mode>},
    {VK_DYNAMIC_STATE_CULL_MODE, kPreRasterizationSubset, copy_member<&State::cull_mode>},
    {VK_DYNAMIC_STATE_FRONT_FACE, kPreRasterizationSubset, copy_member<&State::front_face>},
    {VK_DYNAMIC_STATE_LINE_WIDTH, kPreRasterizationSubset, copy_member<&State::line_width>},
    {VK_DYNAMIC_STATE_LINE_RASTERIZATION_MODE_EXT, kPreRasterizationSubset, copy_member<&State::line_mode>},
    {VK_DYNAMIC_STATE_LINE_STIPPLE_ENABLE_EXT, kPreRasterizationSubset, copy_member<&State::has_stipple>},
    {VK_DYNAMIC_STATE_LINE_STIPPLE_EXT, kPreRasterizationSubset, copy_member<&State::stipple>},
    {VK_DYNAMIC_STATE_VIEWPORT, kPreRasterizationSubset, copy_member<&State::viewports>},
    {VK_DYNAMIC_STATE_VIEWPORT_WITH_COUNT, kPreRasterizationSubset, copy_member<&State::viewports>},
    {VK_DYNAMIC_STATE_SCISSOR, kPreRasterizationSubset, copy_member<&State::scissors>},
    {VK_DYNAMIC_STATE_SCISSOR_WITH_COUNT, kPreRasterizationSubset, copy_member<&State::scissors>},
    {VK_DYNAMIC_STATE_DEPTH_TEST_ENABLE, kFragmentShaderSubset,
     copy_member<&State::tests, &FragmentTests::tests_depth>},
    {VK_DYNAMIC_STATE_DEPTH_WRITE_ENABLE, kFragmentShaderSubset,
     copy_member<&State::tests, &FragmentTests::writes_depth>},
    {VK_DYNAMIC_STATE_DEPTH_COMPARE_OP, kFragmentShaderSubset,
     copy_member<&State::tests, &FragmentTests::depth_compare>},
    {VK_DYNAMIC_STATE_DEPTH_BOUNDS_TEST_ENABLE, kFragmentShaderSubset,
     copy_member<&State::tests, &FragmentTests::tests_bounds>},
    {VK_DYNAMIC_STATE_DEPTH_BOUNDS, kFragmentShaderSubset, copy_member<&State::depth_bounds>},
    {VK_DYNAMIC_STATE_STENCIL_TEST_ENABLE, kFragmentShaderSubset,
     copy_member<&State::tests, &FragmentTests::tests_stencil>},
    {VK_DYNAMIC_STATE_STENCIL_OP, kFragmentShaderSubset, copy_member<&State::tests, &FragmentTests::stencil>},
    {VK_DYNAMIC_STATE_STENCIL_COMPARE_MASK, kFragmentShaderSubset, copy_member<&State::stencil_compare_masks>},
    {VK_DYNAMIC_STATE_STENCIL_WRITE_MASK, kFragmentShaderSubset, copy_member<&State::stencil_write_masks>},
    {VK_DYNAMIC_STATE_STENCIL_REFERENCE, kFragmentShaderSubset, copy_member<&State::stencil_references>},
    {VK_DYNAMIC_STATE_RASTERIZATION_SAMPLES_EXT, kOutputSubset, copy_member<&State::samples>},
    {VK_DYNAMIC_STATE_SAMPLE_MASK_EXT, kOutputSubset, copy_member<&State::sample_mask>},
    {VK_DYNAMIC_STATE_ALPHA_TO_COVERAGE_ENABLE_EXT, kOutputSubset,
     copy_member<&State::output, &ColorOutput::has_alpha_to_coverage>},
    {VK_DYNAMIC_STATE_ALPHA_TO_ONE_ENABLE_EXT, kOutputSubset,
     copy_member<&State::output, &ColorOutput::has_alpha_to_one>},
    {VK_DYNAMIC_STATE_LOGIC_OP_ENABLE_EXT, kOutputSubset, copy_member<&State::output, &ColorOutput::has_logic_op>},
    {VK_DYNAMIC_STATE_LOGIC_OP_EXT, kOutputSubset, copy_member<&State::output, &ColorOutput::logic_op>},
    {VK_DYNAMIC_STATE_COLOR_WRITE_ENABLE_EXT, kOutputSubset, copy_member<&State::written_attachments>},
    {VK_DYNAMIC_STATE_BLEND_CONSTANTS, kOutputSubset, copy_member<&State::blend_constants>},
    {VK_DYNAMIC_STATE_COLOR_BLEND_ENABLE_EXT, kOutputSubset, copy_blending<&AttachmentBlend::is_enabled>},
    {VK_DYNAMIC_STATE_COLOR_BLEND_EQUATION_EXT, kOutputSubset,
     copy_blending<&AttachmentBlend::color, &AttachmentBlend::alpha>},
    {VK_DYNAMIC_STATE_COLOR_WRITE_MASK_EXT, kOutputSubset, copy_blending<&AttachmentBlend::write_mask>},
};

}  // namespace

const StatePart& StatePart::named(VkDynamicState name) {
  const auto* found = std::ranges::find(kStateParts, name, &StatePart::name);
  if (found == std::end(kStateParts))
    throw Error("dynamic state {} is not supported; use another driver", static_cast<int>(name));
  return *found;
}

std::span<const StatePart> StatePart::all() {
  return kStateParts;
}

StencilOperations stencil_operations(VkStencilOp on_fail, VkStencilOp on_pass, VkStencilOp on_depth_fail,
                                     VkCompareOp compare) {
  return {static_cast<uint8_t>(on_fail), static_cast<uint8_t>(on_pass), static_cast<uint8_t>(on_depth_fail),
          static_cast<uint8_t>(compare)};
}

BlendEquation blend_equation(VkBlendFactor source, VkBlendFactor destination, VkBlendOp operation) {
  if (operation > VK_BLEND_OP_MAX) throw Error("advanced blending is not supported; use another driver");
  return {static_cast<uint8_t>(source), static_cast<uint8_t>(destination), static_cast<uint8_t>(operation)};
}

uint8_t sample_count(VkSampleCountFlagBits samples) {
  if (samples != 1 && samples != kMaxSamples)
    throw Error("a draw cannot have {} samples, but only 1 or 4; use another driver", static_cast<uint32_t>(samples));
  return samples;
}

uint8_t written_attachments(std::span<const VkBool32> is_enabled) {
  uint8_t bits = UINT8_MAX;
  for (size_t i = 0; i < std::min<size_t>(is_enabled.size(), kMaxColorAttachments); ++i)
    bits ^= is_enabled[i] ? 0 : 1 << i;
  return bits;
}

void VertexInput::add_binding(uint32_t binding, uint32_t stride, VkVertexInputRate rate, uint32_t divisor) {
  if (binding >= kMaxVertexBindings) throw invalid("there is no vertex binding {}", binding);
  strides[binding] = stride;
  by_binding_[binding].is_instanced = rate == VK_VERTEX_INPUT_RATE_INSTANCE;
  set_divisor(binding, divisor);
}

void VertexInput::add_attribute(const VkVertexInputAttributeDescription& given, GraphicsState& state) const {
  if (given.location >= kMaxLocations || given.binding >= kMaxVertexBindings || given.offset > UINT16_MAX)
    throw invalid("the vertex attribute at location {} is outside the limits", given.location);
  if (buffer_features(given.format) == 0)
    throw Error("a vertex attribute cannot have {}; use another driver", format::name_of(given.format));

  VertexAttribute& attribute = state.attributes[given.location] = by_binding_[given.binding];
  attribute.format = format_code(given.format);
  attribute.binding = given.binding;
  attribute.offset = given.offset;
}

}  // namespace reprise::executor
