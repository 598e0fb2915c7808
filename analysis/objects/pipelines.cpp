#include "analysis/objects/pipelines.h"

#include <algorithm>
#include <spirv/unified1/spirv.hpp>

#include "analysis/world.h"
#include "format/api/catalog.h"
#include "format/api/chain.h"
#include "format/text/escape.h"
#include "state/pipelines.h"

namespace reprise::analysis {
namespace {

using format::find_in_chain;

struct StageName {
  VkShaderStageFlagBits flag;
  Stage stage;
  uint32_t models[2];
};

constexpr StageName kShaderStages[] = {
    {VK_SHADER_STAGE_VERTEX_BIT, Stage::kVertexShader, {spv::ExecutionModelVertex, spv::ExecutionModelVertex}},
    {VK_SHADER_STAGE_TESSELLATION_CONTROL_BIT,
     Stage::kControlShader,
     {spv::ExecutionModelTessellationControl, spv::ExecutionModelTessellationControl}},
    {VK_SHADER_STAGE_TESSELLATION_EVALUATION_BIT,
     Stage::kEvaluationShader,
     {spv::ExecutionModelTessellationEvaluation, spv::ExecutionModelTessellationEvaluation}},
    {VK_SHADER_STAGE_GEOMETRY_BIT, Stage::kGeometryShader, {spv::ExecutionModelGeometry, spv::ExecutionModelGeometry}},
    {VK_SHADER_STAGE_FRAGMENT_BIT, Stage::kFragmentShader, {spv::ExecutionModelFragment, spv::ExecutionModelFragment}},
    {VK_SHADER_STAGE_COMPUTE_BIT, Stage::kComputeShader, {spv::ExecutionModelGLCompute, spv::ExecutionModelGLCompute}},
    {VK_SHADER_STAGE_TASK_BIT_EXT, Stage::kTaskShader, {spv::ExecutionModelTaskEXT, spv::ExecutionModelTaskNV}},
    {VK_SHADER_STAGE_MESH_BIT_EXT, Stage::kMeshShader, {spv::ExecutionModelMeshEXT, spv::ExecutionModelMeshNV}},
};

void read_code(const VkShaderModuleCreateInfo& info, TrackedShader& shader) {
  const std::span<const uint32_t> words = elements(info.pCode, info.codeSize / sizeof(uint32_t));
  shader.entry_points = find_entry_points(words);
  Signature code;
  for (const uint32_t word : words) code.add(word);
  shader.shape = code.value();
}

void create_module(World& world, args::vkCreateShaderModule& call) {
  read_code(*call.pCreateInfo, tracked<TrackedShader>(world.model.created<state::ShaderModule>(call.pShaderModule)));
}

void add_stage(World& world, const VkPipelineShaderStageCreateInfo& info, TrackedPipeline& pipeline) {
  TrackedShader own;
  if (const auto* code = find_in_chain<VkShaderModuleCreateInfo>(info.pNext)) read_code(*code, own);
  const auto* module = world.model.find<state::ShaderModule>(info.module);
  const TrackedShader& shader = module ? tracked<TrackedShader>(*module) : own;

  const auto* name = std::ranges::find(kShaderStages, info.stage, &StageName::flag);
  const auto entry = std::ranges::find_if(shader.entry_points, [&](const EntryPoint& each) {
    return name != std::end(kShaderStages) && std::ranges::count(name->models, each.execution_model) != 0 &&
           each.name == format::or_empty(info.pName);
  });
  if (entry == shader.entry_points.end())
    return world.findings.note_unchecked("what some shaders touch, since their code could not be read");

  for (const DescriptorUse& use : entry->descriptors) pipeline.descriptors.push_back({use, name->stage});
  if (entry->reads_addresses) pipeline.reads_addresses |= mask_of(name->stage);
  if (entry->writes_addresses) pipeline.writes_addresses |= mask_of(name->stage);
  if (name->stage == Stage::kComputeShader) pipeline.code = shader.shape;
}

void read_vertex_input(const VkPipelineVertexInputStateCreateInfo& info, TrackedPipeline& pipeline) {
  pipeline.vertex_bindings =
      vertex_bindings_of(elements(info.pVertexBindingDescriptions, info.vertexBindingDescriptionCount),
                         elements(info.pVertexAttributeDescriptions, info.vertexAttributeDescriptionCount));
  const auto* divisors = find_in_chain<VkPipelineVertexInputDivisorStateCreateInfoEXT>(info.pNext);
  if (!divisors) return;
  for (const auto& each : elements(divisors->pVertexBindingDivisors, divisors->vertexBindingDivisorCount)) {
    const auto binding = std::ranges::find(pipeline.vertex_bindings, each.binding, &VertexBinding::number);
    if (binding != pipeline.vertex_bindings.end()) binding->divisor = each.divisor;
  }
}

uint8_t switches_of(const VkPipelineDepthStencilStateCreateInfo& info) {
  const auto writes = [](const VkStencilOpState& face) {
    return face.writeMask != 0 && (face.failOp || face.passOp || face.depthFailOp);
  };
  return (info.depthTestEnable ? kDepthTest : 0) | (info.depthWriteEnable ? kDepthWrite : 0) |
         (info.stencilTestEnable ? kStencilTest : 0) | (writes(info.front) || writes(info.back) ? kStencilWrite : 0);
}

void read_dynamic_state(VkDynamicState which, TrackedPipeline& pipeline) {
  switch (which) {
    case VK_DYNAMIC_STATE_DEPTH_TEST_ENABLE: pipeline.dynamic_switches |= kDepthTest; break;
    case VK_DYNAMIC_STATE_DEPTH_WRITE_ENABLE: pipeline.dynamic_switches |= kDepthWrite; break;
    case VK_DYNAMIC_STATE_STENCIL_TEST_ENABLE: pipeline.dynamic_switches |= kStencilTest; break;
    case VK_DYNAMIC_STATE_RASTERIZER_DISCARD_ENABLE: pipeline.dynamic_switches |= kDiscard; break;
    case VK_DYNAMIC_STATE_STENCIL_OP:
    case VK_DYNAMIC_STATE_STENCIL_WRITE_MASK: pipeline.switches |= kStencilWrite; break;
    case VK_DYNAMIC_STATE_COLOR_WRITE_MASK_EXT: pipeline.masked_colors = 0; break;
    case VK_DYNAMIC_STATE_VERTEX_INPUT_BINDING_STRIDE: pipeline.has_dynamic_strides = true; break;
    case VK_DYNAMIC_STATE_VERTEX_INPUT_EXT: pipeline.has_dynamic_vertex_input = true; break;
    default: break;
  }
}

void add_library(const TrackedPipeline& library, TrackedPipeline& pipeline) {
  std::ranges::copy(library.descriptors, std::back_inserter(pipeline.descriptors));
  std::ranges::copy(library.vertex_bindings, std::back_inserter(pipeline.vertex_bindings));
  pipeline.reads_addresses |= library.reads_addresses;
  pipeline.writes_addresses |= library.writes_addresses;
  pipeline.has_dynamic_strides |= library.has_dynamic_strides;
  pipeline.has_dynamic_vertex_input |= library.has_dynamic_vertex_input;
  pipeline.switches |= library.switches;
  pipeline.dynamic_switches |= library.dynamic_switches;
  pipeline.masked_colors |= library.masked_colors;
}

// The capture lacks each structure that the specification says is ignored.
void describe(World& world, const VkGraphicsPipelineCreateInfo& info, TrackedPipeline& pipeline) {
  for (const auto& stage : elements(info.pStages, info.stageCount)) add_stage(world, stage, pipeline);
  if (info.pVertexInputState) read_vertex_input(*info.pVertexInputState, pipeline);
  if (info.pRasterizationState && info.pRasterizationState->rasterizerDiscardEnable) pipeline.switches |= kDiscard;
  if (info.pDepthStencilState) pipeline.switches |= switches_of(*info.pDepthStencilState);
  if (const auto* blend = info.pColorBlendState) {
    for (uint32_t bit = 1;
         const auto& attachment : elements(blend->pAttachments, std::min(blend->attachmentCount, 32U))) {
      if (attachment.colorWriteMask == 0) pipeline.masked_colors |= bit;
      bit <<= 1;
    }
  }
  if (const auto* dynamic = info.pDynamicState) {
    for (const VkDynamicState which : elements(dynamic->pDynamicStates, dynamic->dynamicStateCount))
      read_dynamic_state(which, pipeline);
  }

  const auto* linked = find_in_chain<VkPipelineLibraryCreateInfoKHR>(info.pNext);
  for (const VkPipeline handle :
       linked ? elements(linked->pLibraries, linked->libraryCount) : std::span<const VkPipeline>()) {
    const auto* library = world.model.find<state::Pipeline>(handle);
    if (library && library->companion.get() != &pipeline) add_library(tracked<TrackedPipeline>(*library), pipeline);
  }
}

void describe(World& world, const VkComputePipelineCreateInfo& info, TrackedPipeline& pipeline) {
  add_stage(world, info.stage, pipeline);
}

template <class Args>
void create_pipelines(World& world, Args& call) {
  for (uint32_t i = 0; call.pCreateInfos && call.pPipelines && i < call.createInfoCount; ++i) {
    const auto* made = world.model.find<state::Pipeline>(call.pPipelines[i]);
    if (!made) continue;

    auto& pipeline = tracked<TrackedPipeline>(*made);
    describe(world, call.pCreateInfos[i], pipeline);
    std::ranges::stable_sort(pipeline.descriptors, {}, &ShaderAccess::action);
  }
}

}  // namespace

Stage stage_of(VkShaderStageFlagBits shader) {
  const auto* name = std::ranges::find(kShaderStages, shader, &StageName::flag);
  return name == std::end(kShaderStages) ? Stage::kFragmentShader : name->stage;
}

template <class Binding, class Attribute>
std::vector<VertexBinding> vertex_bindings_of(std::span<const Binding> bindings,
                                              std::span<const Attribute> attributes) {
  std::vector<VertexBinding> used;
  for (const Binding& given : bindings) {
    VertexBinding binding{
        given.binding, given.stride, given.inputRate == VK_VERTEX_INPUT_RATE_INSTANCE, 1, {UINT64_MAX, 0}};
    if constexpr (requires { given.divisor; }) binding.divisor = given.divisor;

    for (const Attribute& attribute : attributes) {
      const format::FormatInfo* texel = format::find_format(attribute.format);
      if (attribute.binding != given.binding || !texel) continue;
      binding.attributes = {std::min<uint64_t>(binding.attributes.begin, attribute.offset),
                            std::max(binding.attributes.end, uint64_t{attribute.offset} + texel->block_size)};
    }
    if (!binding.attributes.empty()) used.push_back(binding);
  }
  return used;
}

template std::vector<VertexBinding> vertex_bindings_of(std::span<const VkVertexInputBindingDescription2EXT>,
                                                       std::span<const VkVertexInputAttributeDescription2EXT>);

constinit const Steps kPipelineSteps = Steps::of<create_module, create_pipelines<args::vkCreateGraphicsPipelines>,
                                                 create_pipelines<args::vkCreateComputePipelines>>();

}  // namespace reprise::analysis
