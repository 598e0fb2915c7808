// Pipelines and descriptors: what in them belongs to the recording driver, or has no type.
#include <algorithm>

#include "format/api/chain.h"
#include "replayer/fit/pushed_sets.h"
#include "replayer/player.h"
#include "state/command_buffer.h"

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

void create_set_layout(Player& player, args::vkCreateDescriptorSetLayout& call) {
  constexpr VkDescriptorSetLayoutCreateFlags kForPushes = VK_DESCRIPTOR_SET_LAYOUT_CREATE_PUSH_DESCRIPTOR_BIT_KHR;
  const LiveDevice& device = player.device();
  if (device.can_push || !(call.pCreateInfo->flags & kForPushes)) return player.run();

  format::editable(call.pCreateInfo)->flags &= ~kForPushes;
  player.apply();
  auto& made = player.model().created<state::DescriptorSetLayout>(call.pSetLayout);
  if (!player.resolve()) return;
  player.invoke();
  made.private_data =
      std::make_unique<PushLayoutHolder>(std::make_shared<PushLayout>(device, *call.pCreateInfo, made.layout));
}

void create_pipeline_layout(Player& player, args::vkCreatePipelineLayout& call) {
  player.apply();
  auto& made = player.model().created<state::PipelineLayout>(call.pPipelineLayout);
  for (VkDescriptorSetLayout decoded : elements(call.pCreateInfo->pSetLayouts, call.pCreateInfo->setLayoutCount)) {
    const auto* set = player.model().find<state::DescriptorSetLayout>(decoded);
    if (set && set->private_data)
      made.private_data = std::make_unique<PushLayoutHolder>(set->private_data_as<PushLayoutHolder>()->layout);
  }
  if (player.resolve()) player.invoke();
}

// No template is ever used, but calls name it.
void create_template(Player& player, args::vkCreateDescriptorUpdateTemplate& call) {
  VkDescriptorUpdateTemplateCreateInfo& info = *format::editable(call.pCreateInfo);
  const auto* layout = player.model().find<state::PipelineLayout>(info.pipelineLayout);
  if (info.templateType != VK_DESCRIPTOR_UPDATE_TEMPLATE_TYPE_DESCRIPTOR_SET && layout && layout->private_data) {
    info.templateType = VK_DESCRIPTOR_UPDATE_TEMPLATE_TYPE_DESCRIPTOR_SET;
    info.descriptorSetLayout = layout->private_data_as<PushLayoutHolder>()->layout->handle;
  }
  player.run();
}

void begin_recording(Player& player, args::vkBeginCommandBuffer& call) {
  const auto* buffer = player.model().find<state::CommandBuffer>(call.commandBuffer);
  player.run();
  if (buffer && buffer->private_data) buffer->private_data_as<PushedSets>()->reset();
}

template <class Args>
void push_descriptors(Player& player, Args& call) {
  const LiveDevice& device = player.device();
  auto& buffer = player.get<state::CommandBuffer>(call.commandBuffer);
  const auto* holder = player.get<state::PipelineLayout>(call.layout).template private_data_as<PushLayoutHolder>();
  const auto writes = elements(call.pDescriptorWrites, call.descriptorWriteCount);
  if (!player.resolve() || writes.empty()) return;

  if (device.can_push) {
    return device.table.vkCmdPushDescriptorSetKHR(call.commandBuffer, call.pipelineBindPoint, call.layout, call.set,
                                                  call.descriptorWriteCount, call.pDescriptorWrites);
  }
  if (!holder) throw Error("its layout has no set to push to; run the program with the validation layers");
  if (!buffer.private_data) buffer.private_data = std::make_unique<PushedSets>(device);
  buffer.template private_data_as<PushedSets>()->push(
      {call.commandBuffer, call.pipelineBindPoint, call.layout, call.set, writes}, holder->layout);
}

}  // namespace

constinit const Handlers kPipelineHandlers =
    Handlers::of<create_cache, create_module, create_pipelines<args::vkCreateGraphicsPipelines>,
                 create_pipelines<args::vkCreateComputePipelines>, update_with_template, create_set_layout,
                 create_pipeline_layout, create_template, begin_recording,
                 push_descriptors<args::vkCmdPushDescriptorSetKHR>,
                 push_descriptors<args::vkCmdPushDescriptorSetWithTemplateKHR>>();

}  // namespace reprise::replayer
