#include "snapshot/cover.h"

#include "cover.vert.h"

namespace reprise::snapshot {

namespace args = format::args;
using format::kStructureType;

VkPipelineShaderStageCreateInfo make_stage(state::Scratch& scratch, VkShaderStageFlagBits stage,
                                           std::span<const uint32_t> code) {
  const VkShaderModuleCreateInfo info{kStructureType<VkShaderModuleCreateInfo>, nullptr, 0, code.size_bytes(),
                                      code.data()};
  auto* shader = scratch.make<VkShaderModule, args::vkCreateShaderModule, args::vkDestroyShaderModule>(
      info, "make a shader for the snapshot");
  return {kStructureType<VkPipelineShaderStageCreateInfo>, nullptr, 0, stage, shader, "main"};
}

VkPipeline make_covering_pipeline(state::Scratch& scratch, VkGraphicsPipelineCreateInfo info, VkExtent2D extent,
                                  VkSampleCountFlagBits samples) {
  std::vector stages{make_stage(scratch, VK_SHADER_STAGE_VERTEX_BIT, cover_vert)};
  if (info.pStages) stages.push_back(*info.pStages);

  const VkPipelineVertexInputStateCreateInfo vertices{kStructureType<VkPipelineVertexInputStateCreateInfo>};
  const VkPipelineInputAssemblyStateCreateInfo assembly{.sType = kStructureType<VkPipelineInputAssemblyStateCreateInfo>,
                                                        .topology = VK_PRIMITIVE_TOPOLOGY_TRIANGLE_LIST};
  const VkRect2D scissor{{}, extent};
  const VkViewport viewport{0, 0, static_cast<float>(extent.width), static_cast<float>(extent.height), 0, 1};
  const VkPipelineViewportStateCreateInfo viewports{
      kStructureType<VkPipelineViewportStateCreateInfo>, nullptr, 0, 1, &viewport, 1, &scissor};
  const VkPipelineRasterizationStateCreateInfo raster{.sType = kStructureType<VkPipelineRasterizationStateCreateInfo>,
                                                      .lineWidth = 1};
  const VkPipelineMultisampleStateCreateInfo multisample{.sType = kStructureType<VkPipelineMultisampleStateCreateInfo>,
                                                         .rasterizationSamples = samples};

  info.sType = kStructureType<VkGraphicsPipelineCreateInfo>;
  info.stageCount = static_cast<uint32_t>(stages.size());
  info.pStages = stages.data();
  info.pVertexInputState = &vertices;
  info.pInputAssemblyState = &assembly;
  info.pViewportState = &viewports;
  info.pRasterizationState = &raster;
  info.pMultisampleState = &multisample;

  VkPipeline pipeline = VK_NULL_HANDLE;
  format::check(
      scratch.table().vkCreateGraphicsPipelines(scratch.device(), VK_NULL_HANDLE, 1, &info, nullptr, &pipeline),
      "make a pipeline for the snapshot");
  scratch.own<args::vkDestroyPipeline>(pipeline);
  return pipeline;
}

}  // namespace reprise::snapshot
