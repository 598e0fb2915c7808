#include "analysis/objects/pipelines.h"

#include <algorithm>
#include "analysis/world.h"
#include "format/api/catalog.h"
#include "format/api/chain.h"
#include "format/text/escape.h"
#include "state/pipelines.h"

namespace reprise::analysis {
namespace {

using format::find_in_chain;

constexpr std::pair<VkShaderStageFlagBits, Stage> kShaderStages[] = {
    {VK_SHADER_STAGE_VERTEX_BIT, Stage::kVertexShader},
    {VK_SHADER_STAGE_TESSELLATION_CONTROL_BIT, Stage::kControlShader},
    {VK_SHADER_STAGE_TESSELLATION_EVALUATION_BIT, Stage::kEvaluationShader},
    {VK_SHADER_STAGE_GEOMETRY_BIT, Stage::kGeometryShader},
    {VK_SHADER_STAGE_COMPUTE_BIT, Stage::kComputeShader},
    {VK_SHADER_STAGE_TASK_BIT_EXT, Stage::kTaskShader},
    {VK_SHADER_STAGE_MESH_BIT_EXT, Stage::kMeshShader},
};

constexpr Switches kEveryColor = (1 << kMostColors) - 1;

uint64_t hash_of(const VkShaderModuleCreateInfo& info) {
  Signature code;
  for (const uint32_t word : elements(info.pCode, info.codeSize / sizeof(uint32_t))) code.add(word);
  return code.value();
}

void create_module(World& world, args::vkCreateShaderModule& call) {
  Tracked::of(world.model.created<state::ShaderModule>(call.pShaderModule)).shape = hash_of(*call.pCreateInfo);
}

void add_shader(const state::EntryPoint& shader, TrackedPipeline& pipeline) {
  const Stage stage = stage_of(shader.stage);
  for (const state::DescriptorUse& use : shader.descriptors) pipeline.descriptors.push_back({use, stage});
  if (shader.reads_addresses) pipeline.reads_addresses |= mask_of(stage);
  if (shader.writes_addresses) pipeline.writes_addresses |= mask_of(stage);
  if (!shader.obstacle.empty()) pipeline.obstacle = shader.obstacle;
  if (stage == Stage::kVertexShader) pipeline.attributes_read = shader.inputs_read;
  if (stage == Stage::kFragmentShader) pipeline.colors_written = shader.outputs;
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

Switches switches_of(const VkPipelineDepthStencilStateCreateInfo& info) {
  const auto of_face = [](const VkStencilOpState& face) {
    return (face.writeMask & 0xff ? kFrontHasWriteMask : 0) | (changes_stencil(face) ? kFrontChangesStencil : 0);
  };
  const auto has = [&](VkFlags flag) { return (info.flags & flag) != 0; };
  return (info.depthTestEnable ? kDepthTest : 0) | (info.depthWriteEnable ? kDepthWrite : 0) |
         (info.depthBoundsTestEnable ? kDepthBoundsTest : 0) | (info.stencilTestEnable ? kStencilTest : 0) |
         of_face(info.front) | of_face(info.back) << 1 |
         (has(VK_PIPELINE_DEPTH_STENCIL_STATE_CREATE_RASTERIZATION_ORDER_ATTACHMENT_DEPTH_ACCESS_BIT_EXT)
              ? kOrdersDepthReads
              : 0) |
         (has(VK_PIPELINE_DEPTH_STENCIL_STATE_CREATE_RASTERIZATION_ORDER_ATTACHMENT_STENCIL_ACCESS_BIT_EXT)
              ? kOrdersStencilReads
              : 0);
}

Switches switches_of(const VkPipelineColorBlendStateCreateInfo& info) {
  Switches switches = info.flags & VK_PIPELINE_COLOR_BLEND_STATE_CREATE_RASTERIZATION_ORDER_ATTACHMENT_ACCESS_BIT_EXT
                          ? kOrdersColorReads
                          : 0;
  for (uint32_t i = 0; info.pAttachments && i < std::min(info.attachmentCount, kMostColors); ++i)
    switches |= info.pAttachments[i].colorWriteMask == 0 ? kFirstColorIsMasked << i : 0;

  const auto* enables = find_in_chain<VkPipelineColorWriteCreateInfoEXT>(info.pNext);
  for (uint32_t i = 0; enables && enables->pColorWriteEnables && i < std::min(enables->attachmentCount, kMostColors);
       ++i)
    switches |= enables->pColorWriteEnables[i] ? 0 : kFirstColorIsDisabled << i;
  return switches;
}

void read_dynamic_state(VkDynamicState which, TrackedPipeline& pipeline) {
  Switches& dynamic = pipeline.dynamic_switches;
  switch (which) {
    case VK_DYNAMIC_STATE_RASTERIZER_DISCARD_ENABLE: dynamic |= kDiscard; break;
    case VK_DYNAMIC_STATE_DEPTH_TEST_ENABLE: dynamic |= kDepthTest; break;
    case VK_DYNAMIC_STATE_DEPTH_WRITE_ENABLE: dynamic |= kDepthWrite; break;
    case VK_DYNAMIC_STATE_DEPTH_BOUNDS_TEST_ENABLE: dynamic |= kDepthBoundsTest; break;
    case VK_DYNAMIC_STATE_STENCIL_TEST_ENABLE: dynamic |= kStencilTest; break;
    case VK_DYNAMIC_STATE_STENCIL_OP: dynamic |= VK_STENCIL_FACE_FRONT_AND_BACK * kFrontChangesStencil; break;
    case VK_DYNAMIC_STATE_STENCIL_WRITE_MASK: dynamic |= VK_STENCIL_FACE_FRONT_AND_BACK * kFrontHasWriteMask; break;
    case VK_DYNAMIC_STATE_COLOR_WRITE_MASK_EXT: dynamic |= kEveryColor * kFirstColorIsMasked; break;
    case VK_DYNAMIC_STATE_COLOR_WRITE_ENABLE_EXT: dynamic |= kEveryColor * kFirstColorIsDisabled; break;
    case VK_DYNAMIC_STATE_VERTEX_INPUT_BINDING_STRIDE: pipeline.has_dynamic_strides = true; break;
    case VK_DYNAMIC_STATE_VERTEX_INPUT_EXT: pipeline.has_dynamic_vertex_input = true; break;
    default: break;
  }
}

void add_library(const TrackedPipeline& library, TrackedPipeline& pipeline) {
  std::ranges::copy(library.vertex_bindings, std::back_inserter(pipeline.vertex_bindings));
  pipeline.has_dynamic_strides |= library.has_dynamic_strides;
  pipeline.has_dynamic_vertex_input |= library.has_dynamic_vertex_input;
  pipeline.switches |= library.switches;
  pipeline.dynamic_switches |= library.dynamic_switches;
}

// The capture lacks each structure that the specification says is ignored.
void describe(World& world, const VkGraphicsPipelineCreateInfo& info, TrackedPipeline& pipeline) {
  if (info.pVertexInputState) read_vertex_input(*info.pVertexInputState, pipeline);
  if (info.pRasterizationState && info.pRasterizationState->rasterizerDiscardEnable) pipeline.switches |= kDiscard;
  if (info.pDepthStencilState) pipeline.switches |= switches_of(*info.pDepthStencilState);
  if (info.pColorBlendState) pipeline.switches |= switches_of(*info.pColorBlendState);
  if (const auto* dynamic = info.pDynamicState) {
    for (const VkDynamicState which : elements(dynamic->pDynamicStates, dynamic->dynamicStateCount))
      read_dynamic_state(which, pipeline);
  }

  const auto* linked = find_in_chain<VkPipelineLibraryCreateInfoKHR>(info.pNext);
  for (const VkPipeline handle :
       linked ? elements(linked->pLibraries, linked->libraryCount) : std::span<const VkPipeline>()) {
    const auto* library = world.model.find<state::Pipeline>(handle);
    if (library && library->private_data.get() != &pipeline) add_library(tracked<TrackedPipeline>(*library), pipeline);
  }
}

void describe(World& world, const VkComputePipelineCreateInfo& info, TrackedPipeline& pipeline) {
  if (const auto* code = find_in_chain<VkShaderModuleCreateInfo>(info.stage.pNext)) pipeline.code = hash_of(*code);
  if (const auto* module = world.model.find<state::ShaderModule>(info.stage.module))
    pipeline.code = Tracked::of(*module).shape;
}

template <class Args>
void create_pipelines(World& world, Args& call) {
  for (uint32_t i = 0; call.pCreateInfos && call.pPipelines && i < call.createInfoCount; ++i) {
    const auto* made = world.model.find<state::Pipeline>(call.pPipelines[i]);
    if (!made) continue;

    auto& pipeline = tracked<TrackedPipeline>(*made);
    describe(world, call.pCreateInfos[i], pipeline);
    for (const auto& shader : made->shaders) add_shader(*shader, pipeline);
    std::ranges::stable_sort(pipeline.descriptors, {}, &ShaderAccess::action);
  }
}

}  // namespace

Stage stage_of(VkShaderStageFlagBits shader) {
  const auto* name = std::ranges::find(kShaderStages, shader, &std::pair<VkShaderStageFlagBits, Stage>::first);
  return name == std::end(kShaderStages) ? Stage::kFragmentShader : name->second;
}

template <class Binding, class Attribute>
std::vector<VertexBinding> vertex_bindings_of(std::span<const Binding> bindings,
                                              std::span<const Attribute> attributes) {
  std::vector<VertexBinding> used;
  for (const Binding& given : bindings) {
    VertexBinding binding{given.binding, given.stride, given.inputRate == VK_VERTEX_INPUT_RATE_INSTANCE};
    if constexpr (requires { given.divisor; }) binding.divisor = given.divisor;

    for (const Attribute& attribute : attributes) {
      const format::FormatInfo* texel = format::find_format(attribute.format);
      if (attribute.binding == given.binding && texel)
        binding.attributes.push_back({attribute.location, Range::of(attribute.offset, texel->block_size)});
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
