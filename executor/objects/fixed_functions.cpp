// Reads a graphics pipeline's state. A structure that the specification says is ignored may be a wild pointer.
#include "executor/api/chain.h"
#include "executor/api/formats.h"
#include "executor/commands/dynamic_state.h"
#include "executor/objects/pipeline.h"
#include "executor/objects/render_pass.h"
#include "format/api/tables.h"

namespace reprise::executor {
namespace {

template <class T>
const T& required(const T* pointer) {
  if (!pointer) fail_on_null();
  return *pointer;
}

void read_vertex_input(const VkPipelineVertexInputStateCreateInfo& info, Pipeline& pipeline) {
  std::array<VertexAttribute, kMaxVertexBindings> by_binding;
  for (const VkVertexInputBindingDescription& binding :
       elements(info.pVertexBindingDescriptions, info.vertexBindingDescriptionCount)) {
    if (binding.binding >= kMaxVertexBindings) throw invalid("there is no vertex binding {}", binding.binding);
    pipeline.strides[binding.binding] = binding.stride;
    by_binding[binding.binding].is_instanced = binding.inputRate == VK_VERTEX_INPUT_RATE_INSTANCE;
  }
  if (const auto* divisors = find_in_chain<VkPipelineVertexInputDivisorStateCreateInfoEXT>(info.pNext)) {
    for (const auto& each : elements(divisors->pVertexBindingDivisors, divisors->vertexBindingDivisorCount)) {
      by_binding[each.binding % kMaxVertexBindings].divisor = each.divisor;
    }
  }

  for (const VkVertexInputAttributeDescription& given :
       elements(info.pVertexAttributeDescriptions, info.vertexAttributeDescriptionCount)) {
    if (given.location >= kMaxLocations || given.binding >= kMaxVertexBindings || given.offset > UINT16_MAX) {
      throw invalid("the vertex attribute at location {} is outside the limits", given.location);
    }
    if (buffer_features(given.format) == 0)
      throw Error("a vertex attribute cannot have {}; use another driver", format::name_of(given.format));

    VertexAttribute& attribute = pipeline.program.attributes[given.location] = by_binding[given.binding];
    attribute.format = given.format;
    attribute.binding = given.binding;
    attribute.offset = given.offset;
  }
}

void read_rasterization(const VkPipelineRasterizationStateCreateInfo& info, GraphicsState& state) {
  const auto* clip = find_in_chain<VkPipelineRasterizationDepthClipStateCreateInfoEXT>(info.pNext);
  state.discards_primitives = info.rasterizerDiscardEnable;
  state.clamps_depth = info.depthClampEnable;
  state.clips_depth = clip ? clip->depthClipEnable : !info.depthClampEnable;
  state.has_depth_bias = info.depthBiasEnable;
  state.depth_bias = {info.depthBiasConstantFactor, info.depthBiasClamp, info.depthBiasSlopeFactor};
  state.polygon_mode = info.polygonMode;
  state.cull_mode = info.cullMode;
  state.front_face = info.frontFace;
  state.line_width = info.lineWidth;
}

void read_viewport(const VkPipelineViewportStateCreateInfo* info, Pipeline& pipeline) {
  if (!pipeline.is_dynamic(VK_DYNAMIC_STATE_VIEWPORT) && !pipeline.is_dynamic(VK_DYNAMIC_STATE_VIEWPORT_WITH_COUNT)) {
    pipeline.state.viewport = required(required(info).pViewports);
  }
  if (!pipeline.is_dynamic(VK_DYNAMIC_STATE_SCISSOR) && !pipeline.is_dynamic(VK_DYNAMIC_STATE_SCISSOR_WITH_COUNT)) {
    pipeline.state.scissor = required(required(info).pScissors);
  }
}

void read_multisampling(const VkPipelineMultisampleStateCreateInfo& info, GraphicsState& state) {
  if (info.rasterizationSamples != 1 && info.rasterizationSamples != kMaxSamples) {
    throw Error("a pipeline has {} samples, but only 1 and 4 are supported; use another driver",
                static_cast<uint32_t>(info.rasterizationSamples));
  }
  state.samples = info.rasterizationSamples;
  if (info.pSampleMask) state.sample_mask = static_cast<uint8_t>(*info.pSampleMask);
  state.shades_samples = info.sampleShadingEnable && info.minSampleShading * kMaxSamples > 1;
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

void read_blending(const VkPipelineColorBlendStateCreateInfo& info, GraphicsState& state) {
  state.output.has_logic_op = info.logicOpEnable;
  if (info.logicOpEnable) state.output.logic_op = info.logicOp;
  std::copy_n(info.blendConstants, 4, std::begin(state.blend_constants));

  const auto equation = [](VkBlendFactor source, VkBlendFactor destination, VkBlendOp operation) {
    if (operation > VK_BLEND_OP_MAX) throw Error("advanced blending is not supported; use another driver");
    return BlendEquation{static_cast<uint8_t>(source), static_cast<uint8_t>(destination),
                         static_cast<uint8_t>(operation)};
  };
  AttachmentBlend* blend = state.output.attachments;
  for (const VkPipelineColorBlendAttachmentState& given :
       elements(info.pAttachments, std::min(info.attachmentCount, kMaxColorAttachments))) {
    if (given.blendEnable) {
      *blend = {true, equation(given.srcColorBlendFactor, given.dstColorBlendFactor, given.colorBlendOp),
                equation(given.srcAlphaBlendFactor, given.dstAlphaBlendFactor, given.alphaBlendOp)};
    }
    (blend++)->write_mask = given.colorWriteMask & 0xf;
  }
}

struct AttachmentUse {
  bool has_colors;
  bool has_depth_or_stencil;
};

AttachmentUse attachment_use(const VkGraphicsPipelineCreateInfo& info) {
  if (info.renderPass) {
    const RenderPass::Subpass& subpass = get(info.renderPass).subpass(info.subpass);
    const auto is_used = [](uint32_t attachment) { return attachment != VK_ATTACHMENT_UNUSED; };
    return {std::any_of(subpass.colors.begin(), subpass.colors.end(), is_used), is_used(subpass.depth_stencil)};
  }
  const auto* formats = find_in_chain<VkPipelineRenderingCreateInfo>(info.pNext);
  return {formats && formats->colorAttachmentCount != 0,
          formats && (formats->depthAttachmentFormat || formats->stencilAttachmentFormat)};
}

}  // namespace

void read_fixed_functions(const VkGraphicsPipelineCreateInfo& info, Pipeline& pipeline) {
  if (const VkPipelineDynamicStateCreateInfo* dynamic = info.pDynamicState) {
    pipeline.dynamic_states.assign(dynamic->pDynamicStates, dynamic->pDynamicStates + dynamic->dynamicStateCount);
  }
  // This finds any that we lack.
  with_dynamic_state(pipeline, {});

  GraphicsState& state = pipeline.state;
  read_vertex_input(required(info.pVertexInputState), pipeline);
  state.topology = required(info.pInputAssemblyState).topology;
  state.restarts_primitives = info.pInputAssemblyState->primitiveRestartEnable;
  read_rasterization(required(info.pRasterizationState), state);
  if (state.discards_primitives && !pipeline.is_dynamic(VK_DYNAMIC_STATE_RASTERIZER_DISCARD_ENABLE)) return;

  const AttachmentUse use = attachment_use(info);
  read_viewport(info.pViewportState, pipeline);
  if (info.pMultisampleState) read_multisampling(*info.pMultisampleState, state);
  if (use.has_depth_or_stencil && info.pDepthStencilState) read_tests(*info.pDepthStencilState, state);
  if (use.has_colors && info.pColorBlendState) read_blending(*info.pColorBlendState, state);
}

}  // namespace reprise::executor
