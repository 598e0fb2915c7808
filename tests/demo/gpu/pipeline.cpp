#include "tests/demo/gpu/pipeline.h"

#include <array>

namespace reprise::demo {
namespace {

constexpr uint32_t kVec4Size = 4 * sizeof(float);

constexpr std::array kDynamicStates = {VK_DYNAMIC_STATE_VIEWPORT, VK_DYNAMIC_STATE_SCISSOR};
constexpr VkPipelineDynamicStateCreateInfo kDynamicState{
    .sType = VK_STRUCTURE_TYPE_PIPELINE_DYNAMIC_STATE_CREATE_INFO,
    .dynamicStateCount = kDynamicStates.size(),
    .pDynamicStates = kDynamicStates.data(),
};
constexpr VkPipelineViewportStateCreateInfo kOneViewport{
    .sType = VK_STRUCTURE_TYPE_PIPELINE_VIEWPORT_STATE_CREATE_INFO,
    .viewportCount = 1,
    .scissorCount = 1,
};
constexpr VkPipelineInputAssemblyStateCreateInfo kTriangleList{
    .sType = VK_STRUCTURE_TYPE_PIPELINE_INPUT_ASSEMBLY_STATE_CREATE_INFO,
    .topology = VK_PRIMITIVE_TOPOLOGY_TRIANGLE_LIST,
};

// Shader modules, which are needed only until their pipeline exists.
struct ShaderStages {
  std::vector<Owned<VkShaderModule>> modules;
  std::vector<VkPipelineShaderStageCreateInfo> infos;

  void add(const Device& device, VkShaderStageFlagBits stage, SpirV code, const std::string& name) {
    if (code.empty()) return;

    const VkShaderModuleCreateInfo info{
        .sType = VK_STRUCTURE_TYPE_SHADER_MODULE_CREATE_INFO,
        .codeSize = code.size_bytes(),
        .pCode = code.data(),
    };
    modules.push_back(
        device.create(vkCreateShaderModule, vkDestroyShaderModule, info, {VK_OBJECT_TYPE_SHADER_MODULE, name}));
    infos.push_back({
        .sType = VK_STRUCTURE_TYPE_PIPELINE_SHADER_STAGE_CREATE_INFO,
        .stage = stage,
        .module = modules.back().get(),
        .pName = "main",
    });
  }
};

VkPipelineVertexInputStateCreateInfo vertex_input_state(const VertexLayout& layout) {
  return {
      .sType = VK_STRUCTURE_TYPE_PIPELINE_VERTEX_INPUT_STATE_CREATE_INFO,
      .vertexBindingDescriptionCount = static_cast<uint32_t>(layout.bindings.size()),
      .pVertexBindingDescriptions = layout.bindings.data(),
      .vertexAttributeDescriptionCount = static_cast<uint32_t>(layout.attributes.size()),
      .pVertexAttributeDescriptions = layout.attributes.data(),
  };
}

VkPipelineRasterizationStateCreateInfo rasterization_state(const GraphicsPipelineDescription& description) {
  return {
      .sType = VK_STRUCTURE_TYPE_PIPELINE_RASTERIZATION_STATE_CREATE_INFO,
      .polygonMode = VK_POLYGON_MODE_FILL,
      .cullMode = description.cull,
      .frontFace = VK_FRONT_FACE_COUNTER_CLOCKWISE,
      .depthBiasEnable = description.depth_bias_slope != 0 ? VK_TRUE : VK_FALSE,
      .depthBiasSlopeFactor = description.depth_bias_slope,
      .lineWidth = 1,
  };
}

VkPipelineDepthStencilStateCreateInfo depth_state(Depth depth) {
  return {
      .sType = VK_STRUCTURE_TYPE_PIPELINE_DEPTH_STENCIL_STATE_CREATE_INFO,
      .depthTestEnable = depth != Depth::kOff ? VK_TRUE : VK_FALSE,
      .depthWriteEnable = depth == Depth::kTestAndWrite ? VK_TRUE : VK_FALSE,
      .depthCompareOp = VK_COMPARE_OP_LESS_OR_EQUAL,
  };
}

VkPipelineColorBlendAttachmentState blend_state(Blend blend) {
  return {
      .blendEnable = blend == Blend::kAdd ? VK_TRUE : VK_FALSE,
      .srcColorBlendFactor = VK_BLEND_FACTOR_ONE,
      .dstColorBlendFactor = VK_BLEND_FACTOR_ONE,
      .colorBlendOp = VK_BLEND_OP_ADD,
      .srcAlphaBlendFactor = VK_BLEND_FACTOR_ZERO,
      .dstAlphaBlendFactor = VK_BLEND_FACTOR_ONE,
      .alphaBlendOp = VK_BLEND_OP_ADD,
      .colorWriteMask =
          VK_COLOR_COMPONENT_R_BIT | VK_COLOR_COMPONENT_G_BIT | VK_COLOR_COMPONENT_B_BIT | VK_COLOR_COMPONENT_A_BIT,
  };
}

}  // namespace

void VertexLayout::add_vec4s(uint32_t count, VkVertexInputRate rate) {
  const auto binding = static_cast<uint32_t>(bindings.size());
  bindings.push_back({binding, count * kVec4Size, rate});

  for (uint32_t index = 0; index < count; ++index) {
    const auto location = static_cast<uint32_t>(attributes.size());
    attributes.push_back({location, binding, VK_FORMAT_R32G32B32A32_SFLOAT, index * kVec4Size});
  }
}

Pipeline::Pipeline(const Device& device, const Bindings& bindings, const RenderTarget& target,
                   const GraphicsPipelineDescription& description)
    : bind_point_(VK_PIPELINE_BIND_POINT_GRAPHICS) {
  ShaderStages stages;
  stages.add(device, VK_SHADER_STAGE_VERTEX_BIT, description.vertex_shader, description.name + " vertex");
  stages.add(device, VK_SHADER_STAGE_FRAGMENT_BIT, description.fragment_shader, description.name + " fragment");

  const VkPipelineVertexInputStateCreateInfo vertex_input = vertex_input_state(description.vertices);
  const VkPipelineRasterizationStateCreateInfo rasterization = rasterization_state(description);
  const VkPipelineMultisampleStateCreateInfo multisample{
      .sType = VK_STRUCTURE_TYPE_PIPELINE_MULTISAMPLE_STATE_CREATE_INFO,
      .rasterizationSamples = target.samples(),
  };
  const VkPipelineDepthStencilStateCreateInfo depth = depth_state(description.depth);
  const VkPipelineColorBlendAttachmentState attachment = blend_state(description.blend);
  const VkPipelineColorBlendStateCreateInfo blend{
      .sType = VK_STRUCTURE_TYPE_PIPELINE_COLOR_BLEND_STATE_CREATE_INFO,
      .attachmentCount = target.has_color() ? 1U : 0U,
      .pAttachments = &attachment,
  };

  const VkGraphicsPipelineCreateInfo info{
      .sType = VK_STRUCTURE_TYPE_GRAPHICS_PIPELINE_CREATE_INFO,
      .stageCount = static_cast<uint32_t>(stages.infos.size()),
      .pStages = stages.infos.data(),
      .pVertexInputState = &vertex_input,
      .pInputAssemblyState = &kTriangleList,
      .pViewportState = &kOneViewport,
      .pRasterizationState = &rasterization,
      .pMultisampleState = &multisample,
      .pDepthStencilState = &depth,
      .pColorBlendState = &blend,
      .pDynamicState = &kDynamicState,
      .layout = bindings.layout(),
      .renderPass = target.render_pass(),
  };
  VkPipeline pipeline = VK_NULL_HANDLE;
  check(vkCreateGraphicsPipelines(device.get(), VK_NULL_HANDLE, 1, &info, nullptr, &pipeline),
        "vkCreateGraphicsPipelines");
  adopt(device, pipeline, description.name);
}

Pipeline::Pipeline(const Device& device, const Bindings& bindings, const std::string& name, SpirV compute_shader)
    : bind_point_(VK_PIPELINE_BIND_POINT_COMPUTE) {
  ShaderStages stages;
  stages.add(device, VK_SHADER_STAGE_COMPUTE_BIT, compute_shader, name);

  const VkComputePipelineCreateInfo info{
      .sType = VK_STRUCTURE_TYPE_COMPUTE_PIPELINE_CREATE_INFO,
      .stage = stages.infos.front(),
      .layout = bindings.layout(),
  };
  VkPipeline pipeline = VK_NULL_HANDLE;
  check(vkCreateComputePipelines(device.get(), VK_NULL_HANDLE, 1, &info, nullptr, &pipeline),
        "vkCreateComputePipelines");
  adopt(device, pipeline, name);
}

void Pipeline::adopt(const Device& device, VkPipeline pipeline, const std::string& name) {
  pipeline_ = Owned<VkPipeline>(device.get(), pipeline, vkDestroyPipeline);
  device.set_name(pipeline, {VK_OBJECT_TYPE_PIPELINE, name});
}

}  // namespace reprise::demo
