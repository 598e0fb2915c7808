#include "executor/objects/pipeline.h"

#include <cstring>

#include "executor/api/chain.h"
#include "executor/api/device.h"
#include "executor/objects/layouts.h"
#include "executor/objects/pipeline_cache.h"
#include "executor/shader/fixed_footprint.h"
#include "executor/shader/shader.h"

namespace reprise::executor {

struct ShaderModule {
  explicit ShaderModule(const VkShaderModuleCreateInfo& info)
      : words(info.pCode, info.pCode + info.codeSize / sizeof(uint32_t)) {}

  const SpirvWords words;
};

namespace {

// Other drivers take code without a module, and nothing in a capture's requirements shows that it was given so.
std::span<const uint32_t> code_of(const VkPipelineShaderStageCreateInfo& info) {
  const auto* chained = find_in_chain<VkShaderModuleCreateInfo>(info.pNext);
  if (chained && !info.module) return {chained->pCode, chained->codeSize / sizeof(uint32_t)};
  return get(info.module).words;
}

// Makes the stages of one pipeline.
class StageMaker {
 public:
  StageMaker(Device& device, PipelineCache* cache, VkPipelineCreateFlags flags, const PipelineLayout* layout)
      : disk_(device.routines.disk()),
        addresses_(device.addresses),
        cache_(cache),
        flags_(flags),
        layout_(layout),
        is_watched_(device.take_footprint) {}

  Stage make(const VkPipelineShaderStageCreateInfo& info) {
    ShaderSource source(code_of(info), info);
    source.keeps_unused_loads = is_watched_;
    Stage stage{std::make_shared<Shader>(find_prepared(source))};
    if (stage.shader->uses_addresses) addresses_.expect_lookups();
    for (const auto [set, number] : stage.shader->bindings) {
      const SetLayout::Binding* binding =
          layout_ && set < layout_->sets.size() && layout_->sets[set] ? layout_->sets[set]->find(number) : nullptr;
      if (binding)
        stage.places.push_back(
            {set, number, binding->first, binding->is_inline() ? 1 : binding->count, binding->first_dynamic});
    }
    stage.digest = stage.shader->digest.then_bytes(std::as_bytes(std::span(stage.places)));
    if (is_watched_) {
      stage.watched_as = info.stage;
      stage.has_fixed_footprint =
          info.stage == VK_SHADER_STAGE_FRAGMENT_BIT && has_fixed_footprint(stage.shader->module);
      stage.digest = stage.digest.then(stage.watched_as);
    }
    return stage;
  }

  bool was_all_in_cache() const { return was_all_in_cache_; }

 private:
  SpirvWords find_prepared(const ShaderSource& source) {
    const Digest key = source.digest();
    SpirvWords words = cache_ ? cache_->find(key) : SpirvWords();
    if (!words.empty()) return words;

    was_all_in_cache_ = false;
    if (const std::optional<std::string> kept = disk_.find(key)) {
      words.resize(kept->size() / sizeof(uint32_t));
      std::memcpy(words.data(), kept->data(), words.size() * sizeof(uint32_t));
    } else {
      if (flags_ & VK_PIPELINE_CREATE_FAIL_ON_PIPELINE_COMPILE_REQUIRED_BIT)
        throw Failure{VK_PIPELINE_COMPILE_REQUIRED};
      words = prepare(source);
      disk_.keep(key, {reinterpret_cast<const char*>(words.data()), words.size() * sizeof(uint32_t)});
    }
    if (cache_) cache_->keep(key, words);
    return words;
  }

  DiskCache& disk_;
  AddressBook& addresses_;
  PipelineCache* cache_;
  const VkPipelineCreateFlags flags_;
  const PipelineLayout* layout_;  // a library with no shaders needs none
  const bool is_watched_;
  bool was_all_in_cache_ = true;
};

void fill_in(const VkComputePipelineCreateInfo& info, StageMaker& stages, Pipeline& pipeline) {
  if (info.stage.stage != VK_SHADER_STAGE_COMPUTE_BIT)
    throw invalid("a compute pipeline has a shader of another stage");
  pipeline.compute = stages.make(info.stage);
}

struct GraphicsStage {
  VkShaderStageFlagBits bit;
  VkGraphicsPipelineLibraryFlagsEXT subset;
  Stage Program::*member;
};
constexpr GraphicsStage kGraphicsStages[] = {
    {VK_SHADER_STAGE_VERTEX_BIT, kPreRasterizationSubset, &Program::vertex},
    {VK_SHADER_STAGE_TESSELLATION_CONTROL_BIT, kPreRasterizationSubset, &Program::control},
    {VK_SHADER_STAGE_TESSELLATION_EVALUATION_BIT, kPreRasterizationSubset, &Program::evaluation},
    {VK_SHADER_STAGE_GEOMETRY_BIT, kPreRasterizationSubset, &Program::geometry},
    {VK_SHADER_STAGE_FRAGMENT_BIT, kFragmentShaderSubset, &Program::fragment},
};

// Code is generated at the first draw, so linking only copies.
void take_from(const Pipeline& library, Pipeline& pipeline) {
  pipeline.subsets |= library.subsets;
  for (const GraphicsStage& stage : kGraphicsStages) {
    if (library.subsets & stage.subset) pipeline.program.*stage.member = library.program.*stage.member;
  }
  for (const StatePart& part : StatePart::all()) {
    if (library.subsets & part.subset) part.copy(library.state, pipeline.state);
  }
  pipeline.state.shades_samples |= library.state.shades_samples;
  if (library.subsets & kVertexInputSubset) pipeline.strides = library.strides;
  pipeline.dynamic_parts.insert(pipeline.dynamic_parts.end(), library.dynamic_parts.begin(),
                                library.dynamic_parts.end());
}

void fill_in(const VkGraphicsPipelineCreateInfo& info, StageMaker& stages, Pipeline& pipeline) {
  if (const auto* linked = find_in_chain<VkPipelineLibraryCreateInfoKHR>(info.pNext)) {
    for (const VkPipeline library : elements(linked->pLibraries, linked->libraryCount))
      take_from(get(library), pipeline);
  }
  pipeline.is_library = (info.flags & VK_PIPELINE_CREATE_LIBRARY_BIT_KHR) != 0;
  const auto* given = find_in_chain<VkGraphicsPipelineLibraryCreateInfoEXT>(info.pNext);
  const VkFlags own = given ? given->flags : pipeline.is_library || pipeline.subsets != 0 ? 0 : kEverySubset;
  pipeline.subsets |= own;

  const bool has_shaders = (own & (kPreRasterizationSubset | kFragmentShaderSubset)) != 0;
  for (const VkPipelineShaderStageCreateInfo& shader : elements(info.pStages, has_shaders ? info.stageCount : 0)) {
    const auto* stage = std::ranges::find(kGraphicsStages, shader.stage, &GraphicsStage::bit);
    if (stage == std::end(kGraphicsStages)) throw Error("mesh and task shaders are not supported; use another driver");
    if (own & stage->subset) pipeline.program.*stage->member = stages.make(shader);
  }
  read_fixed_functions(info, own, pipeline);
  pipeline.has_dynamic_strides = pipeline.is_dynamic(VK_DYNAMIC_STATE_VERTEX_INPUT_BINDING_STRIDE) ||
                                 pipeline.is_dynamic(VK_DYNAMIC_STATE_VERTEX_INPUT_EXT);
  if (!pipeline.is_library) pipeline.program.link();
}

void give_feedback(const void* chain, bool was_in_cache, std::chrono::nanoseconds duration) {
  const auto* feedback = find_in_chain<VkPipelineCreationFeedbackCreateInfo>(chain);
  if (!feedback) return;

  const VkFlags hit = was_in_cache ? VK_PIPELINE_CREATION_FEEDBACK_APPLICATION_PIPELINE_CACHE_HIT_BIT : 0;
  for (auto& whole : elements(feedback->pPipelineCreationFeedback, 1))
    whole = {VK_PIPELINE_CREATION_FEEDBACK_VALID_BIT | hit, static_cast<uint64_t>(duration.count())};
  for (auto& stage : elements(feedback->pPipelineStageCreationFeedbacks, feedback->pipelineStageCreationFeedbackCount))
    stage = {};
}

template <class Info>
VkResult create_pipelines(Device& device, PipelineCache* cache, uint32_t count, const Info* infos,
                          const VkAllocationCallbacks* callbacks, VkPipeline* handles) {
  std::fill_n(handles, count, VK_NULL_HANDLE);
  VkResult result = VK_SUCCESS;
  for (uint32_t i = 0; i < count; ++i) {
    try {
      const auto start = std::chrono::steady_clock::now();
      StageMaker stages(device, cache, infos[i].flags, find(infos[i].layout));
      const auto pipeline = std::make_shared<Pipeline>();
      fill_in(infos[i], stages, *pipeline);
      give_feedback(infos[i].pNext, stages.was_all_in_cache(), std::chrono::steady_clock::now() - start);
      handles[i] = make_handle<VkPipeline>(device.allocator.or_given(callbacks), pipeline);
    } catch (...) {
      const VkResult failure = result_of_exception(VK_ERROR_UNKNOWN, "a pipeline cannot be made");
      if (result >= VK_SUCCESS) result = failure;
      if (infos[i].flags & VK_PIPELINE_CREATE_EARLY_RETURN_ON_FAILURE_BIT) break;
    }
  }
  return result;
}

}  // namespace

GraphicsState Pipeline::state_with(const GraphicsState& dynamic) const {
  GraphicsState whole = state;
  for (const StatePart* part : dynamic_parts) part->copy(dynamic, whole);
  return whole;
}

const Entries kPipelineEntries = {
    REPRISE_LIFETIME_ENTRIES(ShaderModule),
    REPRISE_ENTRY(vkCreateComputePipelines, create_pipelines<VkComputePipelineCreateInfo>),
    REPRISE_ENTRY(vkCreateGraphicsPipelines, create_pipelines<VkGraphicsPipelineCreateInfo>),
    REPRISE_ENTRY(vkDestroyPipeline, destroy_object<VkPipeline>),
};

}  // namespace reprise::executor
