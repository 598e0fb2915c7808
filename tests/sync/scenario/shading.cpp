// Draws and dispatches. Each picks the shaders that make just the accesses asked for.
#include <array>

#include "tests/sync/scenario/commands.h"
#include "tests/sync/scenario/scenario.h"

#include "cover.vert.h"
#include "fetch.vert.h"
#include "idle.comp.h"
#include "input.frag.h"
#include "pick.comp.h"
#include "plain.frag.h"
#include "pointers.comp.h"
#include "read.comp.h"
#include "read.frag.h"
#include "sample.frag.h"
#include "uniform.comp.h"
#include "write.comp.h"
#include "write.frag.h"

namespace reprise::sync {
namespace {

constexpr uint32_t kVertexSize = 16;

Shader vertex_shader(const Draw& draw) {
  if (draw.vertices && !draw.ignores_vertices) return fetch_vert;
  return cover_vert;
}

Shader fragment_shader(const Draw& draw) {
  if (draw.reads) return read_frag;
  if (draw.writes) return write_frag;
  if (draw.samples) return sample_frag;
  if (draw.input) return input_frag;
  return plain_frag;
}

Shader compute_shader(const Dispatch& dispatch) {
  if (!dispatch.shader.empty()) return dispatch.shader;
  if (dispatch.reads) return read_comp;
  if (dispatch.uniform) return uniform_comp;
  if (!dispatch.picks_from.empty()) return pick_comp;
  return write_comp;
}

VkDeviceAddress address_of(VkDevice device, const Buffer& buffer) {
  const VkBufferDeviceAddressInfo info{VK_STRUCTURE_TYPE_BUFFER_DEVICE_ADDRESS_INFO, nullptr, buffer.handle};
  return vkGetBufferDeviceAddress(device, &info) + buffer.offset;
}

// The states that are the same in every graphics pipeline.
constexpr VkViewport kViewport{0, 0, kImageSide, kImageSide, 0, 1};
constexpr VkRect2D kScissor{{0, 0}, {kImageSide, kImageSide}};
constexpr VkPipelineViewportStateCreateInfo kViewportState{
    VK_STRUCTURE_TYPE_PIPELINE_VIEWPORT_STATE_CREATE_INFO, nullptr, 0, 1, &kViewport, 1, &kScissor};
constexpr VkPipelineInputAssemblyStateCreateInfo kAssembly{
    .sType = VK_STRUCTURE_TYPE_PIPELINE_INPUT_ASSEMBLY_STATE_CREATE_INFO,
    .topology = VK_PRIMITIVE_TOPOLOGY_TRIANGLE_STRIP,
};
constexpr VkPipelineRasterizationStateCreateInfo kRasterization{
    .sType = VK_STRUCTURE_TYPE_PIPELINE_RASTERIZATION_STATE_CREATE_INFO,
    .lineWidth = 1,
};
constexpr VkPipelineMultisampleStateCreateInfo kMultisample{
    .sType = VK_STRUCTURE_TYPE_PIPELINE_MULTISAMPLE_STATE_CREATE_INFO,
    .rasterizationSamples = VK_SAMPLE_COUNT_1_BIT,
};

constexpr VkVertexInputBindingDescription kVertexBinding{0, kVertexSize, VK_VERTEX_INPUT_RATE_VERTEX};
constexpr VkVertexInputAttributeDescription kPosition{0, 0, VK_FORMAT_R32G32B32A32_SFLOAT, 0};
constexpr VkPipelineVertexInputStateCreateInfo kNoVertices{VK_STRUCTURE_TYPE_PIPELINE_VERTEX_INPUT_STATE_CREATE_INFO};
constexpr VkPipelineVertexInputStateCreateInfo kVertices{
    VK_STRUCTURE_TYPE_PIPELINE_VERTEX_INPUT_STATE_CREATE_INFO, nullptr, 0, 1, &kVertexBinding, 1, &kPosition};

}  // namespace

VkPipeline Commands::graphics_pipeline(const Draw& draw) const {
  Bindings& bindings = scenario_.bindings();
  const std::array stages{bindings.stage(VK_SHADER_STAGE_VERTEX_BIT, vertex_shader(draw)),
                          bindings.stage(VK_SHADER_STAGE_FRAGMENT_BIT, fragment_shader(draw))};

  const VkStencilOpState replace{.passOp = VK_STENCIL_OP_REPLACE, .compareOp = VK_COMPARE_OP_ALWAYS};
  const VkDynamicState mask = VK_DYNAMIC_STATE_STENCIL_WRITE_MASK;
  const VkPipelineDynamicStateCreateInfo dynamic{VK_STRUCTURE_TYPE_PIPELINE_DYNAMIC_STATE_CREATE_INFO, nullptr, 0, 1,
                                                 &mask};
  const VkPipelineDepthStencilStateCreateInfo depth{
      .sType = VK_STRUCTURE_TYPE_PIPELINE_DEPTH_STENCIL_STATE_CREATE_INFO,
      .depthTestEnable = static_cast<bool>(target_.depth),
      .depthWriteEnable = target_.depth && target_.depth.layout != kDepthReadOnly,
      .depthCompareOp = VK_COMPARE_OP_GREATER_OR_EQUAL,
      .stencilTestEnable = draw.stencil_mask.has_value(),
      .front = replace,
      .back = replace,
  };

  constexpr VkColorComponentFlags kEveryComponent = 0xf;
  const uint32_t color_count = target_.color ? 1 : 0;
  const VkPipelineColorBlendAttachmentState color{
      .blendEnable = draw.blends,
      .srcColorBlendFactor = VK_BLEND_FACTOR_ONE,
      .dstColorBlendFactor = VK_BLEND_FACTOR_ONE,
      .colorWriteMask = draw.input ? 0 : kEveryComponent,
  };
  const VkPipelineColorBlendStateCreateInfo blend{
      .sType = VK_STRUCTURE_TYPE_PIPELINE_COLOR_BLEND_STATE_CREATE_INFO,
      .attachmentCount = color_count,
      .pAttachments = &color,
  };
  const VkPipelineRenderingCreateInfo formats{
      .sType = VK_STRUCTURE_TYPE_PIPELINE_RENDERING_CREATE_INFO,
      .colorAttachmentCount = color_count,
      .pColorAttachmentFormats = &target_.color.format,
      .depthAttachmentFormat = target_.depth.format,
      .stencilAttachmentFormat = target_.stencil.format,
  };

  const VkGraphicsPipelineCreateInfo info{
      .sType = VK_STRUCTURE_TYPE_GRAPHICS_PIPELINE_CREATE_INFO,
      .pNext = target_.pass == VK_NULL_HANDLE ? &formats : nullptr,
      .stageCount = stages.size(),
      .pStages = stages.data(),
      .pVertexInputState = draw.vertices ? &kVertices : &kNoVertices,
      .pInputAssemblyState = &kAssembly,
      .pViewportState = &kViewportState,
      .pRasterizationState = &kRasterization,
      .pMultisampleState = &kMultisample,
      .pDepthStencilState = &depth,
      .pColorBlendState = &blend,
      .pDynamicState = draw.stencil_mask ? &dynamic : nullptr,
      .layout = bindings.layout(),
      .renderPass = target_.pass,
      .subpass = target_.subpass,
  };
  VkPipeline pipeline = VK_NULL_HANDLE;
  kit::check(vkCreateGraphicsPipelines(scenario_.device(), VK_NULL_HANDLE, 1, &info, nullptr, &pipeline));
  return scenario_.own(pipeline, vkDestroyPipeline);
}

void Commands::bind_for_draw(const Draw& draw) {
  Bindings& bindings = scenario_.bindings();
  VkPipeline own = VK_NULL_HANDLE;
  VkPipeline& pipeline = target_.color || target_.depth || target_.stencil || draw.ignores_vertices
                             ? own
                             : bindings.bare_pipeline(vertex_shader(draw), fragment_shader(draw));
  if (pipeline == VK_NULL_HANDLE) pipeline = graphics_pipeline(draw);
  vkCmdBindPipeline(handle_, VK_PIPELINE_BIND_POINT_GRAPHICS, pipeline);

  VkDescriptorSet set = bindings.allocate_set();
  bindings.write(set, kReadBinding, draw.reads);
  bindings.write(set, kWriteBinding, draw.writes);
  bindings.write(set, kTextureBinding, draw.samples);
  bindings.write(set, kInputBinding, draw.input);
  vkCmdBindDescriptorSets(handle_, VK_PIPELINE_BIND_POINT_GRAPHICS, bindings.layout(), 0, 1, &set, 0, nullptr);

  if (draw.stencil_mask) vkCmdSetStencilWriteMask(handle_, VK_STENCIL_FACE_FRONT_AND_BACK, *draw.stencil_mask);
  if (draw.vertices) vkCmdBindVertexBuffers(handle_, 0, 1, &draw.vertices.handle, &draw.vertices.offset);
  if (draw.indices) vkCmdBindIndexBuffer(handle_, draw.indices.handle, draw.indices.offset, VK_INDEX_TYPE_UINT32);
}

void Commands::draw(const Draw& draw) {
  const bool needs_instance = !target_.is_open;
  if (needs_instance) begin_rendering({});
  bind_for_draw(draw);

  constexpr uint32_t kStride = sizeof(VkDrawIndirectCommand);
  const Buffer& arguments = draw.arguments;
  if (draw.draw_count) {
    vkCmdDrawIndirectCount(handle_, arguments.handle, arguments.offset, draw.draw_count.handle, draw.draw_count.offset,
                           1, kStride);
  } else if (arguments) {
    vkCmdDrawIndirect(handle_, arguments.handle, arguments.offset, 1, kStride);
  } else if (draw.indices) {
    vkCmdDrawIndexed(handle_, 3, 1, 0, 0, 0);
  } else {
    vkCmdDraw(handle_, draw.vertices ? draw.vertices.size / kVertexSize : 3, 1, 0, 0);
  }

  if (needs_instance) end_rendering();
}

VkDescriptorSet Commands::dispatch(const Dispatch& dispatch) {
  Bindings& bindings = scenario_.bindings();
  VkDescriptorSet set = bindings.allocate_set();
  bindings.write(set, kReadBinding, dispatch.reads);
  bindings.write(set, kUniformBinding, dispatch.uniform);
  bindings.write(set, kWriteBinding, dispatch.writes ? dispatch.writes : scenario_.buffer("result"));
  for (uint32_t i = 0; i < count(dispatch.picks_from); ++i) {
    bindings.write(set, kTextureArrayBinding, dispatch.picks_from[i], i);
  }

  vkCmdBindPipeline(handle_, VK_PIPELINE_BIND_POINT_COMPUTE, bindings.compute_pipeline(compute_shader(dispatch)));
  vkCmdBindDescriptorSets(handle_, VK_PIPELINE_BIND_POINT_COMPUTE, bindings.layout(), 0, 1, &set, 0, nullptr);
  vkCmdPushConstants(handle_, bindings.layout(), VK_SHADER_STAGE_COMPUTE_BIT, 0, sizeof(dispatch.pick), &dispatch.pick);
  vkCmdDispatch(handle_, 1, 1, 1);
  return set;
}

void Commands::dispatch_pushed(const Buffer& reads, const Buffer& writes) {
  Bindings& bindings = scenario_.bindings();
  const VkDescriptorBufferInfo both[] = {{reads.handle, reads.offset, reads.size},
                                         {writes.handle, writes.offset, writes.size}};
  const VkWriteDescriptorSet write{VK_STRUCTURE_TYPE_WRITE_DESCRIPTOR_SET,
                                   nullptr,
                                   VK_NULL_HANDLE,
                                   kReadBinding,
                                   0,
                                   2,
                                   VK_DESCRIPTOR_TYPE_STORAGE_BUFFER,
                                   nullptr,
                                   both};

  vkCmdBindPipeline(handle_, VK_PIPELINE_BIND_POINT_COMPUTE,
                    bindings.compute_pipeline(read_comp, bindings.push_layout()));
  REPRISE_FIND(scenario_.device(), vkCmdPushDescriptorSetKHR)
  (handle_, VK_PIPELINE_BIND_POINT_COMPUTE, bindings.push_layout(), 0, 1, &write);
  vkCmdDispatch(handle_, 1, 1, 1);
}

void Commands::dispatch_indirect(const Buffer& arguments) {
  vkCmdBindPipeline(handle_, VK_PIPELINE_BIND_POINT_COMPUTE, scenario_.bindings().compute_pipeline(idle_comp));
  vkCmdDispatchIndirect(handle_, arguments.handle, arguments.offset);
}

void Commands::dispatch_through_pointers(const Buffer& source, const Buffer& destination) {
  Bindings& bindings = scenario_.bindings();
  const std::array pointers{address_of(scenario_.device(), source), address_of(scenario_.device(), destination)};

  vkCmdBindPipeline(handle_, VK_PIPELINE_BIND_POINT_COMPUTE, bindings.compute_pipeline(pointers_comp));
  vkCmdPushConstants(handle_, bindings.layout(), VK_SHADER_STAGE_COMPUTE_BIT, 0, sizeof(pointers), pointers.data());
  vkCmdDispatch(handle_, 1, 1, 1);
}

}  // namespace reprise::sync
