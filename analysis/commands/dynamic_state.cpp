// The dynamic state that bears on what a draw touches.
#include "analysis/commands/execution.h"

namespace reprise::analysis {
namespace {

void set_switches(Execution& execution, Switches which, bool are_on) {
  execution.switches = are_on ? execution.switches | which : execution.switches & ~which;
  execution.walked_at = 0;
}

void set_vertex_input(Execution& execution, args::vkCmdSetVertexInputEXT& call) {
  execution.vertex_input =
      vertex_bindings_of(elements(call.pVertexBindingDescriptions, call.vertexBindingDescriptionCount),
                         elements(call.pVertexAttributeDescriptions, call.vertexAttributeDescriptionCount));
}

template <class Args, VkBool32 Args::*kMember, Switches kSwitch>
void set_switch(Execution& execution, Args& call) {
  set_switches(execution, kSwitch, call.*kMember);
}

void set_stencil_mask(Execution& execution, args::vkCmdSetStencilWriteMask& call) {
  set_switches(execution, (call.faceMask & VK_STENCIL_FACE_FRONT_AND_BACK) * kFrontHasWriteMask, call.writeMask & 0xff);
}

void set_stencil_operations(Execution& execution, args::vkCmdSetStencilOp& call) {
  set_switches(execution, (call.faceMask & VK_STENCIL_FACE_FRONT_AND_BACK) * kFrontChangesStencil,
               changes_stencil(call));
}

void set_color_masks(Execution& execution, args::vkCmdSetColorWriteMaskEXT& call) {
  for (uint64_t index = call.firstAttachment;
       const VkFlags mask : elements(call.pColorWriteMasks, call.attachmentCount)) {
    if (index < kMostColors) set_switches(execution, kFirstColorIsMasked << index++, mask == 0);
  }
}

void enable_colors(Execution& execution, args::vkCmdSetColorWriteEnableEXT& call) {
  for (uint32_t i = 0; call.pColorWriteEnables && i < std::min(call.attachmentCount, kMostColors); ++i)
    set_switches(execution, kFirstColorIsDisabled << i, !call.pColorWriteEnables[i]);
}

}  // namespace

constinit const Effects kDynamicStateEffects = [] {
  using namespace args;
  return Effects::of<set_vertex_input, set_stencil_mask, set_stencil_operations, set_color_masks, enable_colors,
                     set_switch<vkCmdSetDepthTestEnable, &vkCmdSetDepthTestEnable::depthTestEnable, kDepthTest>,
                     set_switch<vkCmdSetDepthWriteEnable, &vkCmdSetDepthWriteEnable::depthWriteEnable, kDepthWrite>,
                     set_switch<vkCmdSetDepthBoundsTestEnable, &vkCmdSetDepthBoundsTestEnable::depthBoundsTestEnable,
                                kDepthBoundsTest>,
                     set_switch<vkCmdSetStencilTestEnable, &vkCmdSetStencilTestEnable::stencilTestEnable, kStencilTest>,
                     set_switch<vkCmdSetRasterizerDiscardEnable,
                                &vkCmdSetRasterizerDiscardEnable::rasterizerDiscardEnable, kDiscard>>();
}();

}  // namespace reprise::analysis
