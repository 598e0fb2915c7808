#include "executor/commands/dynamic_state.h"

#include "executor/commands/command_buffer.h"

namespace reprise::executor {
namespace {

template <class T, size_t kSize>
void assign(T (&to)[kSize], const T (&from)[kSize]) {
  std::copy_n(from, kSize, to);
}

void take(VkDynamicState which, const GraphicsState& from, GraphicsState& to) {
  switch (which) {
    case VK_DYNAMIC_STATE_VIEWPORT:
    case VK_DYNAMIC_STATE_VIEWPORT_WITH_COUNT: to.viewport = from.viewport; break;
    case VK_DYNAMIC_STATE_SCISSOR:
    case VK_DYNAMIC_STATE_SCISSOR_WITH_COUNT: to.scissor = from.scissor; break;
    case VK_DYNAMIC_STATE_LINE_WIDTH: to.line_width = from.line_width; break;
    case VK_DYNAMIC_STATE_DEPTH_BIAS: to.depth_bias = from.depth_bias; break;
    case VK_DYNAMIC_STATE_BLEND_CONSTANTS: assign(to.blend_constants, from.blend_constants); break;
    case VK_DYNAMIC_STATE_DEPTH_BOUNDS: assign(to.depth_bounds, from.depth_bounds); break;
    case VK_DYNAMIC_STATE_STENCIL_COMPARE_MASK: assign(to.stencil_compare_masks, from.stencil_compare_masks); break;
    case VK_DYNAMIC_STATE_STENCIL_WRITE_MASK: assign(to.stencil_write_masks, from.stencil_write_masks); break;
    case VK_DYNAMIC_STATE_STENCIL_REFERENCE: assign(to.stencil_references, from.stencil_references); break;
    case VK_DYNAMIC_STATE_CULL_MODE: to.cull_mode = from.cull_mode; break;
    case VK_DYNAMIC_STATE_FRONT_FACE: to.front_face = from.front_face; break;
    case VK_DYNAMIC_STATE_PRIMITIVE_TOPOLOGY: to.topology = from.topology; break;
    case VK_DYNAMIC_STATE_DEPTH_TEST_ENABLE: to.tests.tests_depth = from.tests.tests_depth; break;
    case VK_DYNAMIC_STATE_DEPTH_WRITE_ENABLE: to.tests.writes_depth = from.tests.writes_depth; break;
    case VK_DYNAMIC_STATE_DEPTH_COMPARE_OP: to.tests.depth_compare = from.tests.depth_compare; break;
    case VK_DYNAMIC_STATE_DEPTH_BOUNDS_TEST_ENABLE: to.tests.tests_bounds = from.tests.tests_bounds; break;
    case VK_DYNAMIC_STATE_STENCIL_TEST_ENABLE: to.tests.tests_stencil = from.tests.tests_stencil; break;
    case VK_DYNAMIC_STATE_STENCIL_OP: assign(to.tests.stencil, from.tests.stencil); break;
    case VK_DYNAMIC_STATE_RASTERIZER_DISCARD_ENABLE: to.discards_primitives = from.discards_primitives; break;
    case VK_DYNAMIC_STATE_DEPTH_BIAS_ENABLE: to.has_depth_bias = from.has_depth_bias; break;
    case VK_DYNAMIC_STATE_PRIMITIVE_RESTART_ENABLE: to.restarts_primitives = from.restarts_primitives; break;
    case VK_DYNAMIC_STATE_LOGIC_OP_EXT: to.output.logic_op = to.output.has_logic_op ? from.output.logic_op : 0; break;
    case VK_DYNAMIC_STATE_VERTEX_INPUT_BINDING_STRIDE: break;  // it is kept with the vertex buffers
    default: throw Error("dynamic state {} is not supported; use another driver", static_cast<int>(which));
  }
}

template <auto kMember, class Value>
void set(CommandBuffer& commands, Value value) {
  commands.bindings.state.change().*kMember = value;
}

template <auto kMember, class Value>
void set_test(CommandBuffer& commands, Value value) {
  commands.bindings.state.change().tests.*kMember = value;
}

// No shader can choose a viewport or a scissor other than the first.
template <auto kMember, class Value>
void set_from(CommandBuffer& commands, uint32_t first, uint32_t count, const Value& value) {
  if (first == 0 && count != 0) set<kMember>(commands, value);
}

template <auto kMember, class Value>
void set_with_count(CommandBuffer& commands, uint32_t count, const Value& value) {
  set_from<kMember>(commands, 0, count, value);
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
  assign(commands.bindings.state.change().depth_bounds, {least, most});
}

void set_blend_constants(CommandBuffer& commands, const float* constants) {
  std::copy_n(constants, 4, commands.bindings.state.change().blend_constants);
}

void set_logic_op(CommandBuffer& commands, VkLogicOp operation) {
  commands.bindings.state.change().output.logic_op = operation;
}

void set_patch_size(VkCommandBuffer, uint32_t) {
  throw Error("tessellation is not supported; use another driver");
}

}  // namespace

GraphicsState with_dynamic_state(const Pipeline& pipeline, const GraphicsState& dynamic) {
  GraphicsState state = pipeline.state;
  for (const VkDynamicState which : pipeline.dynamic_states) take(which, dynamic, state);
  return state;
}

StencilOperations stencil_operations(VkStencilOp on_fail, VkStencilOp on_pass, VkStencilOp on_depth_fail,
                                     VkCompareOp compare) {
  return {static_cast<uint8_t>(on_fail), static_cast<uint8_t>(on_pass), static_cast<uint8_t>(on_depth_fail),
          static_cast<uint8_t>(compare)};
}

const Entries kDynamicStateEntries = {
    REPRISE_ENTRY(vkCmdSetViewport, set_from<&GraphicsState::viewport, VkViewport>),
    REPRISE_ENTRY(vkCmdSetViewportWithCount, set_with_count<&GraphicsState::viewport, VkViewport>),
    REPRISE_ENTRY(vkCmdSetScissor, set_from<&GraphicsState::scissor, VkRect2D>),
    REPRISE_ENTRY(vkCmdSetScissorWithCount, set_with_count<&GraphicsState::scissor, VkRect2D>),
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
    REPRISE_ENTRY(vkCmdSetLogicOpEXT, set_logic_op),
    REPRISE_ENTRY(vkCmdSetPatchControlPointsEXT, set_patch_size),
};

}  // namespace reprise::executor
