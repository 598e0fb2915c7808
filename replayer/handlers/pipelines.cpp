// Pipelines and descriptors: what in them belongs to the recording driver, or has no type.
#include <algorithm>

#include "format/api/chain.h"
#include "replayer/player.h"

namespace reprise::replayer {
namespace {

namespace args = format::args;

// The data is one driver's own, and a driver is entitled to trust it.
void create_cache(Player& player, args::vkCreatePipelineCache& call) {
  VkPipelineCacheCreateInfo& info = *format::editable(call.pCreateInfo);
  info.initialDataSize = 0;
  info.pInitialData = nullptr;
  player.run();
}

void create_module(Player& player, args::vkCreateShaderModule& call) {
  format::remove_from_chain<VkShaderModuleValidationCacheCreateInfoEXT>(*format::editable(call.pCreateInfo));
  player.run();
}

// The replay's caches are cold, so it must compile where the program found a pipeline ready.
template <class Args>
void create_pipelines(Player& player, Args& call) {
  constexpr VkPipelineCreateFlags kGivingUp =
      VK_PIPELINE_CREATE_FAIL_ON_PIPELINE_COMPILE_REQUIRED_BIT | VK_PIPELINE_CREATE_EARLY_RETURN_ON_FAILURE_BIT;
  const std::span<VkPipeline> pipelines = elements(call.pPipelines, call.createInfoCount);
  const std::vector<VkPipeline> recorded(pipelines.begin(), pipelines.end());
  if (std::count(recorded.begin(), recorded.end(), VkPipeline{}) == std::ssize(recorded)) return;

  for (auto& info : elements(format::editable(call.pCreateInfos), call.createInfoCount)) info.flags &= ~kGivingUp;
  player.run();

  const LiveDevice& device = player.device();
  for (size_t i = 0; i < pipelines.size(); ++i) {
    if (!recorded[i] && pipelines[i]) device.table.vkDestroyPipeline(device.device, pipelines[i], nullptr);
  }
}

void update_with_template(Player& player, args::vkUpdateDescriptorSetWithTemplate& call) {
  player.apply();
  if (!player.resolve() || !call.pDescriptorWrites) return;
  player.device().table.vkUpdateDescriptorSets(call.device, call.descriptorWriteCount, call.pDescriptorWrites, 0,
                                               nullptr);
}

void push_with_template(Player& player, args::vkCmdPushDescriptorSetWithTemplateKHR& call) {
  if (!player.resolve() || !call.pDescriptorWrites || call.descriptorWriteCount == 0) return;
  player.device().table.vkCmdPushDescriptorSetKHR(call.commandBuffer, call.pipelineBindPoint, call.layout, call.set,
                                                  call.descriptorWriteCount, call.pDescriptorWrites);
}

}  // namespace

constinit const Handlers kPipelineHandlers =
    Handlers::of<create_cache, create_module, create_pipelines<args::vkCreateGraphicsPipelines>,
                 create_pipelines<args::vkCreateComputePipelines>, update_with_template, push_with_template>();

}  // namespace reprise::replayer
