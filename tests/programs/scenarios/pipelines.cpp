// Graphics pipelines with garbage in the states that they do not have, and data in the states that they seem not to.
#include "tests/programs/kit/compute.h"
#include "tests/programs/kit/garbage.h"
#include "tests/programs/kit/graphics.h"
#include "tests/programs/scenarios/scenario.h"

namespace reprise::scenarios {
namespace {

using namespace kit;

void require_draws(const Gpu& gpu, VkPipeline pipeline, Color centre,
                   const std::function<void(VkCommandBuffer)>& set_state = {}) {
  const Canvas canvas(gpu);
  canvas.render(pipeline, [&](VkCommandBuffer commands) {
    if (set_state) set_state(commands);
    vkCmdDraw(commands, 3, 1, 0, 0);
  });
  canvas.require_centre(centre);
}

// No tessellation, no depth attachment, no base pipeline, and a dynamic viewport and scissor.
REPRISE_SCENARIO(ignored_unused_states) {
  const Gpu gpu;
  PipelineRecipe recipe(gpu);
  recipe.info.pTessellationState = kGarbage;
  recipe.info.pDepthStencilState = kGarbage;
  recipe.info.basePipelineHandle = kGarbage;
  recipe.viewport.pViewports = kGarbage;
  recipe.viewport.pScissors = kGarbage;
  require_draws(gpu, recipe.create(), kOrange);
}

REPRISE_SCENARIO(ignored_states_after_discard) {
  const Gpu gpu;
  PipelineRecipe recipe(gpu);
  recipe.rasterization.rasterizerDiscardEnable = VK_TRUE;
  recipe.info.stageCount = 1;
  recipe.info.pViewportState = kGarbage;
  recipe.info.pMultisampleState = kGarbage;
  recipe.info.pDepthStencilState = kGarbage;
  recipe.info.pColorBlendState = kGarbage;
  require_draws(gpu, recipe.create(), kBackground);
}

// The static flag says discard, but it is dynamic, so every later state counts.
REPRISE_SCENARIO(dynamic_discard_keeps_states) {
  const Gpu gpu;
  PipelineRecipe recipe(gpu);
  recipe.rasterization.rasterizerDiscardEnable = VK_TRUE;
  recipe.make_dynamic({VK_DYNAMIC_STATE_RASTERIZER_DISCARD_ENABLE});

  const VkPipelineColorBlendAttachmentState only_red{.colorWriteMask = VK_COLOR_COMPONENT_R_BIT};
  recipe.blend.pAttachments = &only_red;
  require_draws(gpu, recipe.create(), {kOrange.red, kBackground.green, kBackground.blue},
                [](VkCommandBuffer commands) { vkCmdSetRasterizerDiscardEnable(commands, VK_FALSE); });
}

REPRISE_SCENARIO(ignored_dynamic_vertex_input) {
  VkPhysicalDeviceVertexInputDynamicStateFeaturesEXT feature{
      VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_VERTEX_INPUT_DYNAMIC_STATE_FEATURES_EXT, nullptr, VK_TRUE};
  const Gpu gpu({.extensions = {VK_EXT_VERTEX_INPUT_DYNAMIC_STATE_EXTENSION_NAME}, .extension_features = &feature});
  PipelineRecipe recipe(gpu);
  recipe.make_dynamic({VK_DYNAMIC_STATE_VERTEX_INPUT_EXT});
  recipe.info.pVertexInputState = kGarbage;

  constexpr VkStructureType kAttribute = VK_STRUCTURE_TYPE_VERTEX_INPUT_ATTRIBUTE_DESCRIPTION_2_EXT;
  const VkVertexInputAttributeDescription2EXT attributes[] = {
      {kAttribute, nullptr, 0, 0, VK_FORMAT_R32G32_SFLOAT, offsetof(Vertex, x)},
      {kAttribute, nullptr, 1, 0, VK_FORMAT_R8G8B8A8_UNORM, offsetof(Vertex, color)},
  };
  const VkVertexInputBindingDescription2EXT binding{
      .sType = VK_STRUCTURE_TYPE_VERTEX_INPUT_BINDING_DESCRIPTION_2_EXT,
      .stride = sizeof(Vertex),
      .divisor = 1,
  };
  require_draws(gpu, recipe.create(), kOrange, [&](VkCommandBuffer commands) {
    REPRISE_FIND(gpu, vkCmdSetVertexInputEXT)(commands, 1, &binding, 2, attributes);
  });
}

REPRISE_SCENARIO(ignored_dynamic_blend_attachments) {
  VkPhysicalDeviceExtendedDynamicState3FeaturesEXT features{
      .sType = VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_EXTENDED_DYNAMIC_STATE_3_FEATURES_EXT,
      .extendedDynamicState3ColorBlendEnable = VK_TRUE,
      .extendedDynamicState3ColorBlendEquation = VK_TRUE,
      .extendedDynamicState3ColorWriteMask = VK_TRUE,
  };
  const Gpu gpu({.extensions = {VK_EXT_EXTENDED_DYNAMIC_STATE_3_EXTENSION_NAME}, .extension_features = &features});
  PipelineRecipe recipe(gpu);
  recipe.make_dynamic({VK_DYNAMIC_STATE_COLOR_BLEND_ENABLE_EXT, VK_DYNAMIC_STATE_COLOR_BLEND_EQUATION_EXT,
                       VK_DYNAMIC_STATE_COLOR_WRITE_MASK_EXT});
  recipe.blend.pAttachments = kGarbage;

  require_draws(gpu, recipe.create(), kOrange, [&](VkCommandBuffer commands) {
    REPRISE_FIND(gpu, vkCmdSetColorBlendEnableEXT)(commands, 0, 1, fenced(VkBool32{VK_FALSE}));
    REPRISE_FIND(gpu, vkCmdSetColorBlendEquationEXT)(commands, 0, 1, fenced(VkColorBlendEquationEXT{}));
    REPRISE_FIND(gpu, vkCmdSetColorWriteMaskEXT)(commands, 0, 1, fenced(VkColorComponentFlags{0xf}));
  });
}

// The mask has one word for each 32 samples, and this one lets nothing through.
REPRISE_SCENARIO(static_sample_mask) {
  const Gpu gpu;
  PipelineRecipe recipe(gpu);
  recipe.multisample.pSampleMask = fenced(VkSampleMask{0});
  require_draws(gpu, recipe.create(), kBackground);
}

// With a render pass the rendering formats are ignored, and with no attachments so are blending and depth.
REPRISE_SCENARIO(ignored_states_without_attachments) {
  const Gpu gpu;
  const VkSubpassDescription empty{};
  const Owned<VkRenderPass> render_pass = gpu.create(VkRenderPassCreateInfo{.subpassCount = 1, .pSubpasses = &empty});

  PipelineRecipe recipe(gpu);
  recipe.info.renderPass = render_pass;
  recipe.info.stageCount = 1;
  recipe.info.pColorBlendState = kGarbage;
  recipe.info.pDepthStencilState = kGarbage;
  recipe.rendering.colorAttachmentCount = kGarbageCount;
  recipe.rendering.pColorAttachmentFormats = kGarbage;
  const Owned<VkPipeline> pipeline = recipe.create();
  round_trip(gpu);
}

// Has only the states that the specification lists for the subset, and garbage in the others.
Owned<VkPipeline> create_library(const Gpu& gpu, VkPipelineLayout layout, VkGraphicsPipelineLibraryFlagsEXT subset) {
  const bool is_input = subset == VK_GRAPHICS_PIPELINE_LIBRARY_VERTEX_INPUT_INTERFACE_BIT_EXT;
  const bool is_vertex = subset == VK_GRAPHICS_PIPELINE_LIBRARY_PRE_RASTERIZATION_SHADERS_BIT_EXT;
  const bool is_fragment = subset == VK_GRAPHICS_PIPELINE_LIBRARY_FRAGMENT_SHADER_BIT_EXT;
  const bool is_output = subset == VK_GRAPHICS_PIPELINE_LIBRARY_FRAGMENT_OUTPUT_INTERFACE_BIT_EXT;

  PipelineRecipe recipe(gpu);
  const VkGraphicsPipelineLibraryCreateInfoEXT library{VK_STRUCTURE_TYPE_GRAPHICS_PIPELINE_LIBRARY_CREATE_INFO_EXT,
                                                       &recipe.rendering, subset};
  const VkPipelineDepthStencilStateCreateInfo no_depth{VK_STRUCTURE_TYPE_PIPELINE_DEPTH_STENCIL_STATE_CREATE_INFO};
  VkGraphicsPipelineCreateInfo& info = recipe.info;
  info.pNext = &library;
  info.flags = VK_PIPELINE_CREATE_LIBRARY_BIT_KHR;
  info.layout = layout;
  info.stageCount = is_vertex || is_fragment ? 1 : 0;
  info.pStages = &recipe.stages[is_vertex ? 0 : 1];
  info.pDepthStencilState = &no_depth;

  if (info.stageCount == 0) info.pStages = kGarbage;
  if (!is_input) info.pVertexInputState = kGarbage;
  if (!is_input) info.pInputAssemblyState = kGarbage;
  if (!is_vertex) info.pViewportState = kGarbage;
  if (!is_vertex) info.pRasterizationState = kGarbage;
  if (!is_fragment) info.pDepthStencilState = kGarbage;
  if (!is_fragment && !is_output) info.pMultisampleState = kGarbage;
  if (!is_output) info.pColorBlendState = kGarbage;
  return recipe.create();
}

VkPhysicalDeviceGraphicsPipelineLibraryFeaturesEXT library_feature{
    VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_GRAPHICS_PIPELINE_LIBRARY_FEATURES_EXT, nullptr, VK_TRUE};

GpuOptions with_libraries() {
  return {
      .extensions = {VK_KHR_PIPELINE_LIBRARY_EXTENSION_NAME, VK_EXT_GRAPHICS_PIPELINE_LIBRARY_EXTENSION_NAME},
      .extension_features = &library_feature,
  };
}

REPRISE_SCENARIO(ignored_states_of_libraries) {
  const Gpu gpu(with_libraries());
  PipelineRecipe linked(gpu);

  std::vector<Owned<VkPipeline>> libraries;
  for (const VkGraphicsPipelineLibraryFlagsEXT subset : {1, 2, 4, 8}) {
    libraries.push_back(create_library(gpu, linked.layout, subset));
  }

  const std::vector<VkPipeline> handles(libraries.begin(), libraries.end());
  const VkPipelineLibraryCreateInfoKHR parts{VK_STRUCTURE_TYPE_PIPELINE_LIBRARY_CREATE_INFO_KHR, nullptr, 4,
                                             handles.data()};
  linked.info = {.sType = VK_STRUCTURE_TYPE_GRAPHICS_PIPELINE_CREATE_INFO, .pNext = &parts, .layout = linked.layout};
  require_draws(gpu, linked.create(), kOrange);
}

// The stage has no module: its code is chained to it.
REPRISE_SCENARIO(shader_without_module) {
  const Gpu gpu(with_libraries());
  const KernelOptions options = scale_kernel();
  const Kernel kernel(gpu, options);

  const VkShaderModuleCreateInfo code{VK_STRUCTURE_TYPE_SHADER_MODULE_CREATE_INFO, nullptr, 0,
                                      options.code.size_bytes(), options.code.data()};
  VkComputePipelineCreateInfo info = kernel.pipeline_info();
  info.stage.module = VK_NULL_HANDLE;
  info.stage.pNext = &code;
  VkPipeline pipeline = VK_NULL_HANDLE;
  check(vkCreateComputePipelines(gpu, VK_NULL_HANDLE, 1, &info, nullptr, &pipeline));

  const Owned<VkPipeline> owner(gpu, pipeline, vkDestroyPipeline);
  require_scales(gpu, kernel, [&](VkCommandBuffer commands) {
    vkCmdBindPipeline(commands, VK_PIPELINE_BIND_POINT_COMPUTE, pipeline);
  });
}

}  // namespace
}  // namespace reprise::scenarios
