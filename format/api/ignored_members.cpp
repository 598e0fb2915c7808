#include "format/api/ignored_members.h"

#include <algorithm>

namespace reprise::format {
namespace {

using PipelineInfo = VkGraphicsPipelineCreateInfo;

// The state subsets of "Graphics Pipelines" in the specification.
constexpr VkFlags kVertexInput = VK_GRAPHICS_PIPELINE_LIBRARY_VERTEX_INPUT_INTERFACE_BIT_EXT;
constexpr VkFlags kPreRasterization = VK_GRAPHICS_PIPELINE_LIBRARY_PRE_RASTERIZATION_SHADERS_BIT_EXT;
constexpr VkFlags kFragmentShader = VK_GRAPHICS_PIPELINE_LIBRARY_FRAGMENT_SHADER_BIT_EXT;
constexpr VkFlags kFragmentOutput = VK_GRAPHICS_PIPELINE_LIBRARY_FRAGMENT_OUTPUT_INTERFACE_BIT_EXT;

// Whether `info` itself describes any of `subsets`, rather than taking them from libraries or leaving them out.
bool describes(const PipelineInfo& info, VkFlags subsets) {
  if (const auto* library = find_in_chain<VkGraphicsPipelineLibraryCreateInfoEXT>(info.pNext)) {
    return (library->flags & subsets) != 0;
  }
  const auto* linked = find_in_chain<VkPipelineLibraryCreateInfoKHR>(info.pNext);
  return (info.flags & VK_PIPELINE_CREATE_LIBRARY_BIT_KHR) == 0 && (!linked || linked->libraryCount == 0);
}

bool has_dynamic(const PipelineInfo& info, VkDynamicState state) {
  if (!info.pDynamicState) return false;
  const auto states = elements(info.pDynamicState->pDynamicStates, info.pDynamicState->dynamicStateCount);
  return std::find(states.begin(), states.end(), state) != states.end();
}

bool has_stage(const PipelineInfo& info, VkShaderStageFlags wanted) {
  if (!describes(info, kPreRasterization)) return false;
  const auto stages = elements(info.pStages, info.stageCount);
  return std::any_of(stages.begin(), stages.end(), [&](const auto& stage) { return (stage.stage & wanted) != 0; });
}

bool always_discards(const PipelineInfo& info) {
  return describes(info, kPreRasterization) && info.pRasterizationState &&
         info.pRasterizationState->rasterizerDiscardEnable &&
         !has_dynamic(info, VK_DYNAMIC_STATE_RASTERIZER_DISCARD_ENABLE);
}

bool rasterizes_with(const PipelineInfo& info, VkFlags subsets) {
  return describes(info, subsets) && !always_discards(info);
}

bool has_immutable_sampler(const Scope& scope, const VkWriteDescriptorSet& write) {
  if (const auto* push = scope.call_as<args::vkCmdPushDescriptorSetKHR>()) {
    return scope.facts().has_immutable_sampler(push->layout, push->set, write.dstBinding);
  }
  if (const auto* push = scope.call_as<args::vkCmdPushDescriptorSetWithTemplateKHR>()) {
    return scope.facts().has_immutable_sampler(push->layout, push->set, write.dstBinding);
  }
  return scope.facts().has_immutable_sampler(write.dstSet, write.dstBinding);
}

}  // namespace

DescriptorClass descriptor_class(VkDescriptorType type) {
  switch (type) {
    case VK_DESCRIPTOR_TYPE_SAMPLER:
    case VK_DESCRIPTOR_TYPE_COMBINED_IMAGE_SAMPLER:
    case VK_DESCRIPTOR_TYPE_SAMPLED_IMAGE:
    case VK_DESCRIPTOR_TYPE_STORAGE_IMAGE:
    case VK_DESCRIPTOR_TYPE_INPUT_ATTACHMENT:
    case VK_DESCRIPTOR_TYPE_SAMPLE_WEIGHT_IMAGE_QCOM:
    case VK_DESCRIPTOR_TYPE_BLOCK_MATCH_IMAGE_QCOM: return DescriptorClass::kImage;
    case VK_DESCRIPTOR_TYPE_UNIFORM_BUFFER:
    case VK_DESCRIPTOR_TYPE_STORAGE_BUFFER:
    case VK_DESCRIPTOR_TYPE_UNIFORM_BUFFER_DYNAMIC:
    case VK_DESCRIPTOR_TYPE_STORAGE_BUFFER_DYNAMIC: return DescriptorClass::kBuffer;
    case VK_DESCRIPTOR_TYPE_UNIFORM_TEXEL_BUFFER:
    case VK_DESCRIPTOR_TYPE_STORAGE_TEXEL_BUFFER: return DescriptorClass::kTexelBuffer;
    default: return DescriptorClass::kChained;
  }
}

bool has_sampler(VkDescriptorType type) {
  return type == VK_DESCRIPTOR_TYPE_SAMPLER || type == VK_DESCRIPTOR_TYPE_COMBINED_IMAGE_SAMPLER;
}

bool writes_sampler(const Scope& image_info) {
  const auto* write = image_info.enclosing<VkWriteDescriptorSet>();
  return !write || (has_sampler(write->descriptorType) && !has_immutable_sampler(image_info, *write));
}

bool writes_image(const Scope& image_info) {
  const auto* write = image_info.enclosing<VkWriteDescriptorSet>();
  return !write || write->descriptorType != VK_DESCRIPTOR_TYPE_SAMPLER;
}

bool begins_secondary(const Scope& scope) {
  const auto* begin = scope.call_as<args::vkBeginCommandBuffer>();
  return begin && scope.facts().is_secondary(begin->commandBuffer);
}

bool continues_render_pass(const Scope& scope) {
  const auto* begin = scope.enclosing<VkCommandBufferBeginInfo>();
  return begin && (begin->flags & VK_COMMAND_BUFFER_USAGE_RENDER_PASS_CONTINUE_BIT) != 0;
}

bool renders_dynamically(const Scope& scope) {
  if (const auto* pipeline = scope.enclosing<PipelineInfo>()) {
    return pipeline->renderPass == VK_NULL_HANDLE && describes(*pipeline, kFragmentOutput);
  }
  const auto* inheritance = scope.enclosing<VkCommandBufferInheritanceInfo>();
  return inheritance && continues_render_pass(scope) && inheritance->renderPass == VK_NULL_HANDLE;
}

bool is_dynamic(const Scope& scope, std::initializer_list<VkDynamicState> states) {
  const auto* pipeline = scope.enclosing<PipelineInfo>();
  return pipeline &&
         std::any_of(states.begin(), states.end(), [&](VkDynamicState state) { return has_dynamic(*pipeline, state); });
}

bool reads_stages(const PipelineInfo& info) {
  return describes(info, kPreRasterization | kFragmentShader);
}

bool reads_vertex_input(const PipelineInfo& info) {
  return describes(info, kVertexInput) && !has_stage(info, VK_SHADER_STAGE_MESH_BIT_EXT);
}

bool reads_tessellation(const PipelineInfo& info) {
  return has_stage(info, VK_SHADER_STAGE_TESSELLATION_CONTROL_BIT | VK_SHADER_STAGE_TESSELLATION_EVALUATION_BIT);
}

bool reads_viewports(const PipelineInfo& info) {
  return rasterizes_with(info, kPreRasterization);
}

bool reads_rasterization(const PipelineInfo& info) {
  return describes(info, kPreRasterization);
}

bool reads_multisample(const PipelineInfo& info) {
  return rasterizes_with(info, kFragmentShader | kFragmentOutput);
}

bool reads_depth_stencil(const PipelineInfo& info, const Facts& facts) {
  if (!rasterizes_with(info, kFragmentShader)) return false;
  if (info.renderPass != VK_NULL_HANDLE) return facts.subpass_use(info.renderPass, info.subpass).depth_stencil;

  // A fragment shader library cannot know the formats yet, so it must bring the state.
  if (!describes(info, kFragmentOutput)) return true;

  const auto* rendering = find_in_chain<VkPipelineRenderingCreateInfo>(info.pNext);
  return rendering && (rendering->depthAttachmentFormat != VK_FORMAT_UNDEFINED ||
                       rendering->stencilAttachmentFormat != VK_FORMAT_UNDEFINED);
}

bool reads_color_blend(const PipelineInfo& info, const Facts& facts) {
  if (!rasterizes_with(info, kFragmentOutput)) return false;
  if (info.renderPass != VK_NULL_HANDLE) return facts.subpass_use(info.renderPass, info.subpass).color;

  const auto* rendering = find_in_chain<VkPipelineRenderingCreateInfo>(info.pNext);
  return rendering && rendering->colorAttachmentCount != 0;
}

bool reads_blend_attachments(const Scope& scope) {
  return !is_dynamic(scope, {VK_DYNAMIC_STATE_COLOR_BLEND_ENABLE_EXT}) ||
         !is_dynamic(scope, {VK_DYNAMIC_STATE_COLOR_WRITE_MASK_EXT}) ||
         !is_dynamic(scope, {VK_DYNAMIC_STATE_COLOR_BLEND_EQUATION_EXT, VK_DYNAMIC_STATE_COLOR_BLEND_ADVANCED_EXT});
}

bool reads_sample_locations(const Scope& scope) {
  const auto* state = scope.enclosing<VkPipelineSampleLocationsStateCreateInfoEXT>();
  if (!state) return true;

  const bool may_enable =
      state->sampleLocationsEnable || is_dynamic(scope, {VK_DYNAMIC_STATE_SAMPLE_LOCATIONS_ENABLE_EXT});
  return may_enable && !is_dynamic(scope, {VK_DYNAMIC_STATE_SAMPLE_LOCATIONS_EXT});
}

}  // namespace reprise::format
