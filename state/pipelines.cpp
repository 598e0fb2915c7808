#include "state/pipelines.h"

#include "format/api/chain.h"
#include "format/text/escape.h"
#include "state/updates.h"

namespace reprise::state {
namespace {

using format::find_in_chain;

ShaderReflection reflect_code(const VkShaderModuleCreateInfo& info) {
  return reflect(elements(info.pCode, info.codeSize / sizeof(uint32_t)));
}

void create_module(Model& model, args::vkCreateShaderModule& call) {
  model.created<ShaderModule>(call.pShaderModule).reflection = reflect_code(*call.pCreateInfo);
}

std::span<const VkPipelineShaderStageCreateInfo> stages_of(const VkGraphicsPipelineCreateInfo& info) {
  return elements(info.pStages, info.stageCount);
}

std::span<const VkPipelineShaderStageCreateInfo> stages_of(const VkComputePipelineCreateInfo& info) {
  return {&info.stage, 1};
}

void add_stage(const Model& model, const VkPipelineShaderStageCreateInfo& stage, Pipeline& pipeline) {
  const ShaderReflection nothing;
  const auto* module = model.find<ShaderModule>(stage.module);
  const auto* code = find_in_chain<VkShaderModuleCreateInfo>(stage.pNext);
  const ShaderReflection& reflection = module ? module->reflection
                                       : code ? pipeline.inline_shaders.emplace_back(reflect_code(*code))
                                              : nothing;
  pipeline.shaders.push_back(reflection.find(stage.stage, format::or_empty(stage.pName)));
}

// With independent sets, each library has only some of them.
void add_set_layouts(std::span<const std::shared_ptr<const SetLayout>> sets, Pipeline& pipeline) {
  pipeline.set_layouts.resize(std::max(pipeline.set_layouts.size(), sets.size()));
  for (size_t i = 0; i < sets.size(); ++i) {
    if (!pipeline.set_layouts[i]) pipeline.set_layouts[i] = sets[i];
  }
}

template <class Info>
void describe_pipeline(const Model& model, const Info& info, Pipeline& pipeline) {
  for (const VkPipelineShaderStageCreateInfo& stage : stages_of(info)) add_stage(model, stage, pipeline);
  if (const auto* layout = model.find<PipelineLayout>(info.layout)) add_set_layouts(layout->sets, pipeline);

  const auto* linked = find_in_chain<VkPipelineLibraryCreateInfoKHR>(info.pNext);
  for (VkPipeline handle : elements(linked ? linked->pLibraries : nullptr, linked ? linked->libraryCount : 0)) {
    const auto* library = model.find<Pipeline>(handle);
    if (!library || library == &pipeline) continue;

    // Each stage is in one library.
    for (const auto& shader : library->shaders) {
      if (std::ranges::count(pipeline.shaders, shader->stage, &EntryPoint::stage) == 0)
        pipeline.shaders.push_back(shader);
    }
    add_set_layouts(library->set_layouts, pipeline);
  }
  pipeline.may_write = std::ranges::any_of(pipeline.shaders, &EntryPoint::may_write);
}

template <class Args>
void create_pipelines(Model& model, Args& call) {
  for (uint32_t i = 0; call.pCreateInfos && call.pPipelines && i < call.createInfoCount; ++i) {
    if (auto* pipeline = model.find<Pipeline>(call.pPipelines[i]))
      describe_pipeline(model, call.pCreateInfos[i], *pipeline);
  }
}

}  // namespace

constinit const Updates kPipelineUpdates = Updates::of<create_module, create_pipelines<args::vkCreateGraphicsPipelines>,
                                                       create_pipelines<args::vkCreateComputePipelines>>();

}  // namespace reprise::state
