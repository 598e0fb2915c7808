// Reads a graphics pipeline's state. A structure that the specification says is ignored may be a wild pointer.
#include "executor/api/chain.h"
#include "executor/objects/pipeline.h"
#include "executor/objects/render_pass.h"

namespace reprise::executor {
namespace {

void read_vertex_input(const VkPipelineVertexInputStateCreateInfo& info, Pipeline& pipeline) {
  VertexInput input;
  for (const auto& binding : elements(info.pVertexBindingDescriptions, info.vertexBindingDescriptionCount))
    input.add_binding(binding.binding, binding.stride, binding.inputRate);
  if (const auto* divisors = find_in_chain<VkPipelineVertexInputDivisorStateCreateInfoEXT>(info.pNext)) {
    for (const auto& each : elements(divisors->pVertexBindingDivisors, divisors->vertexBindingDivisorCount))
      input.set_divisor(each.binding, each.divisor);
  }
  for (const auto& attribute : elements(info.pVertexAttributeDescriptions, info.vertexAttributeDescriptionCount))
    input.add_attribute(attribute, pipeline.state);
  pipeline.strides = input.strides;
}

void read_tessellation(const VkPipelineTessellationStateCreateInfo& info, GraphicsState& state) {
  state.patch_size = info.patchControlPoints;
  if (const auto* origin = find_in_chain<VkPipelineTessellationDomainOriginStateCreateInfo>(info.pNext))
    state.domain_origin = origin->domainOrigin;
}

void read_rasterization(const VkPipelineRasterizationStateCreateInfo& info, GraphicsState& state) {
  state.discards_primitives = info.rasterizerDiscardEnable;
  state.clamps_depth = info.depthClampEnable;
  state.has_depth_bias = info.depthBiasEnable;
  state.depth_bias = {info.depthBiasConstantFactor, info.depthBiasClamp, info.depthBiasSlopeFactor};
  state.polygon_mode = info.polygonMode;
  state.cull_mode = info.cullMode;
  state.front_face = info.frontFace;
  state.line_width = info.lineWidth;

  if (const auto* clip = find_in_chain<VkPipelineRasterizationDepthClipStateCreateInfoEXT>(info.pNext))
    state.depth_clip = clip->depthClipEnable != VK_FALSE;
  if (const auto* stream = find_in_chain<VkPipelineRasterizationStateStreamCreateInfoEXT>(info.pNext))
    state.rasterized_stream = stream->rasterizationStream;
  if (const auto* provoking = find_in_chain<VkPipelineRasterizationProvokingVertexStateCreateInfoEXT>(info.pNext))
    state.provoking_vertex = provoking->provokingVertexMode;
  if (const auto* lines = find_in_chain<VkPipelineRasterizationLineStateCreateInfoEXT>(info.pNext)) {
    state.line_mode = lines->lineRasterizationMode;
    state.has_stipple = lines->stippledLineEnable;
    state.stipple = {lines->lineStippleFactor, lines->lineStipplePattern};
  }
}

void read_viewports(const VkPipelineViewportStateCreateInfo& info, Pipeline& pipeline) {
  GraphicsState& state = pipeline.state;
  if (!pipeline.is_dynamic(VK_DYNAMIC_STATE_VIEWPORT) && !pipeline.is_dynamic(VK_DYNAMIC_STATE_VIEWPORT_WITH_COUNT))
    std::ranges::copy(elements(info.pViewports, std::min(info.viewportCount, kMaxViewports)), state.viewports);
  if (!pipeline.is_dynamic(VK_DYNAMIC_STATE_SCISSOR) && !pipeline.is_dynamic(VK_DYNAMIC_STATE_SCISSOR_WITH_COUNT))
    std::ranges::copy(elements(info.pScissors, std::min(info.scissorCount, kMaxViewports)), state.scissors);
  if (const auto* control = find_in_chain<VkPipelineViewportDepthClipControlCreateInfoEXT>(info.pNext))
    state.has_signed_depth = control->negativeOneToOne;
}

void read_multisampling(const VkPipelineMultisampleStateCreateInfo& info, Pipeline& pipeline) {
  GraphicsState& state = pipeline.state;
  if (!pipeline.is_dynamic(VK_DYNAMIC_STATE_RASTERIZATION_SAMPLES_EXT))
    state.samples = sample_count(info.rasterizationSamples);
  if (!pipeline.is_dynamic(VK_DYNAMIC_STATE_SAMPLE_MASK_EXT) && info.pSampleMask)
    state.sample_mask = static_cast<uint8_t>(*info.pSampleMask);
  state.output.has_alpha_to_coverage = info.alphaToCoverageEnable;
  state.output.has_alpha_to_one = info.alphaToOneEnable;
}

void read_tests(const VkPipelineDepthStencilStateCreateInfo& info, GraphicsState& state) {
  state.tests.tests_depth = info.depthTestEnable;
  state.tests.writes_depth = info.depthWriteEnable;
  state.tests.tests_bounds = info.depthBoundsTestEnable;
  state.tests.tests_stencil = info.stencilTestEnable;
  state.tests.depth_compare = info.depthCompareOp;
  state.depth_bounds[0] = info.minDepthBounds;
  state.depth_bounds[1] = info.maxDepthBounds;

  for (int side = 0; side < 2; ++side) {
    const VkStencilOpState& face = side == 0 ? info.front : info.back;
    state.tests.stencil[side] = stencil_operations(face.failOp, face.passOp, face.depthFailOp, face.compareOp);
    state.stencil_compare_masks[side] = face.compareMask;
    state.stencil_write_masks[side] = face.writeMask;
    state.stencil_references[side] = face.reference;
  }
}

void read_blending(const VkPipelineColorBlendStateCreateInfo& info, Pipeline& pipeline) {
  GraphicsState& state = pipeline.state;
  state.output.has_logic_op = info.logicOpEnable;
  state.output.logic_op = info.logicOp;
  std::copy_n(info.blendConstants, 4, std::begin(state.blend_constants));
  const auto* writes = find_in_chain<VkPipelineColorWriteCreateInfoEXT>(info.pNext);
  if (writes && !pipeline.is_dynamic(VK_DYNAMIC_STATE_COLOR_WRITE_ENABLE_EXT))
    state.written_attachments = written_attachments(elements(writes->pColorWriteEnables, writes->attachmentCount));

  const bool has_dynamic_switch = pipeline.is_dynamic(VK_DYNAMIC_STATE_COLOR_BLEND_ENABLE_EXT);
  const bool has_equations = !pipeline.is_dynamic(VK_DYNAMIC_STATE_COLOR_BLEND_EQUATION_EXT);
  if (has_dynamic_switch && !has_equations && pipeline.is_dynamic(VK_DYNAMIC_STATE_COLOR_WRITE_MASK_EXT)) return;

  AttachmentBlend* blend = state.output.attachments;
  for (const auto& given : elements(info.pAttachments, std::min(info.attachmentCount, kMaxColorAttachments))) {
    blend->is_enabled = given.blendEnable;
    if (has_equations && (given.blendEnable || has_dynamic_switch)) set_equations(*blend, given);
    (blend++)->write_mask = given.colorWriteMask & 0xf;
  }
}

struct AttachmentUse {
  bool has_colors;
  bool has_depth_or_stencil;
};

AttachmentUse attachment_use(const VkGraphicsPipelineCreateInfo& info, VkFlags subsets) {
  if (info.renderPass) {
    const RenderPass::Subpass& subpass = get(info.renderPass).subpass(info.subpass);
    const auto is_used = [](uint32_t attachment) { return attachment != VK_ATTACHMENT_UNUSED; };
    return {std::any_of(subpass.colors.begin(), subpass.colors.end(), is_used), is_used(subpass.depth_stencil)};
  }
  // The formats belong to the output interface.
  if (!(subsets & kOutputSubset)) return {false, true};

  const auto* formats = find_in_chain<VkPipelineRenderingCreateInfo>(info.pNext);
  return {formats && formats->colorAttachmentCount != 0,
          formats && (formats->depthAttachmentFormat || formats->stencilAttachmentFormat)};
}

}  // namespace

void read_fixed_functions(const VkGraphicsPipelineCreateInfo& info, VkFlags subsets, Pipeline& pipeline) {
  if (const VkPipelineDynamicStateCreateInfo* dynamic = info.pDynamicState; dynamic && subsets != 0) {
    for (const VkDynamicState name : elements(dynamic->pDynamicStates, dynamic->dynamicStateCount)) {
      if (const StatePart& part = StatePart::named(name); part.subset & subsets)
        pipeline.dynamic_parts.push_back(&part);
    }
  }

  GraphicsState& state = pipeline.state;
  if (subsets & kVertexInputSubset) {
    if (!pipeline.is_dynamic(VK_DYNAMIC_STATE_VERTEX_INPUT_EXT) && info.pVertexInputState)
      read_vertex_input(*info.pVertexInputState, pipeline);
    if (!info.pInputAssemblyState) fail_on_null();
    state.topology = info.pInputAssemblyState->topology;
    state.restarts_primitives = info.pInputAssemblyState->primitiveRestartEnable;
  }
  if (subsets & kPreRasterizationSubset) {
    if (pipeline.program.control.shader && info.pTessellationState) read_tessellation(*info.pTessellationState, state);
    if (info.pRasterizationState) read_rasterization(*info.pRasterizationState, state);
  }
  if (state.discards_primitives && !pipeline.is_dynamic(VK_DYNAMIC_STATE_RASTERIZER_DISCARD_ENABLE)) return;

  if ((subsets & kPreRasterizationSubset) && info.pViewportState) read_viewports(*info.pViewportState, pipeline);
  if (!(subsets & (kFragmentShaderSubset | kOutputSubset))) return;

  const AttachmentUse use = attachment_use(info, subsets);
  if (const VkPipelineMultisampleStateCreateInfo* samples = info.pMultisampleState) {
    state.shades_samples |= samples->sampleShadingEnable && samples->minSampleShading * kMaxSamples > 1;
    if (subsets & kOutputSubset) read_multisampling(*samples, pipeline);
  }
  if ((subsets & kFragmentShaderSubset) && use.has_depth_or_stencil && info.pDepthStencilState)
    read_tests(*info.pDepthStencilState, state);
  if ((subsets & kOutputSubset) && use.has_colors && info.pColorBlendState)
    read_blending(*info.pColorBlendState, pipeline);
}

}  // namespace reprise::executor
