#include "executor/objects/pipeline.h"

#include <cstring>

#include "executor/api/chain.h"
#include "executor/api/device.h"
#include "executor/objects/layouts.h"
#include "executor/objects/pipeline_cache.h"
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
  StageMaker(Device& device, PipelineCache* cache, VkPipelineCreateFlags flags, const PipelineLayout& layout)
      : disk_(device.routines.disk()),
        cache_(cache),
        flags_(flags),
        layout_(layout),
        is_watched_(device.take_footprint) {}

  Stage make(const VkPipelineShaderStageCreateInfo& info) {
    Stage stage{std::make_shared<Shader>(find_prepared(ShaderSource(code_of(info), info)))};
    for (const auto [set, number] : stage.shader->bindings) {
      const SetLayout::Binding* binding =
          set < layout_.sets.size() && layout_.sets[set] ? layout_.sets[set]->find(number) : nullptr;
      if (binding)
        stage.places.push_back(
            {set, number, binding->first, binding->is_inline() ? 1 : binding->count, binding->first_dynamic});
    }
    stage.digest = stage.shader->digest.then_bytes(std::as_bytes(std::span(stage.places)));
    if (is_watched_) {
      stage.watched_as = info.stage;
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
  PipelineCache* cache_;
  const VkPipelineCreateFlags flags_;
  const PipelineLayout& layout_;
  const bool is_watched_;
  bool was_all_in_cache_ = true;
};

void fill_in(const VkComputePipelineCreateInfo& info, StageMaker& stages, Pipeline& pipeline) {
  if (info.stage.stage != VK_SHADER_STAGE_COMPUTE_BIT)
    throw invalid("a compute pipeline has a shader of another stage");
  pipeline.compute = stages.make(info.stage);
}

void fill_in(const VkGraphicsPipelineCreateInfo& info, StageMaker& stages, Pipeline& pipeline) {
  for (const VkPipelineShaderStageCreateInfo& stage : elements(info.pStages, info.stageCount)) {
    if (stage.stage != VK_SHADER_STAGE_VERTEX_BIT && stage.stage != VK_SHADER_STAGE_FRAGMENT_BIT) {
      throw Error("a pipeline has a stage other than vertex and fragment, which is not supported; use another driver");
    }
    (stage.stage == VK_SHADER_STAGE_VERTEX_BIT ? pipeline.program.vertex : pipeline.program.fragment) =
        stages.make(stage);
  }
  if (!pipeline.program.vertex.shader) throw invalid("a graphics pipeline has no vertex shader");
  read_fixed_functions(info, pipeline);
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
      StageMaker stages(device, cache, infos[i].flags, get(infos[i].layout));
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

const Entries kPipelineEntries = {
    REPRISE_LIFETIME_ENTRIES(ShaderModule),
    REPRISE_ENTRY(vkCreateComputePipelines, create_pipelines<VkComputePipelineCreateInfo>),
    REPRISE_ENTRY(vkCreateGraphicsPipelines, create_pipelines<VkGraphicsPipelineCreateInfo>),
    REPRISE_ENTRY(vkDestroyPipeline, destroy_object<VkPipeline>),
};

}  // namespace reprise::executor
