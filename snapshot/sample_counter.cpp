#include "snapshot/sample_counter.h"

#include "snapshot/cover.h"

namespace reprise::snapshot {
namespace {

namespace args = format::args;
using format::kStructureType;

// Small enough that no device clips the covering triangle.
constexpr uint32_t kSide = 1024;

}  // namespace

SampleCounter::SampleCounter(state::Scratch& scratch) : scratch_(scratch) {
  const VkSubpassDescription subpass{};
  const VkRenderPassCreateInfo pass{kStructureType<VkRenderPassCreateInfo>, nullptr, 0, 0, nullptr, 1, &subpass};
  pass_ = scratch.make<VkRenderPass, args::vkCreateRenderPass, args::vkDestroyRenderPass>(pass, "make a render pass");

  const VkFramebufferCreateInfo target{
      kStructureType<VkFramebufferCreateInfo>, nullptr, 0, pass_, 0, nullptr, kSide, kSide, 1};
  framebuffer_ =
      scratch.make<VkFramebuffer, args::vkCreateFramebuffer, args::vkDestroyFramebuffer>(target, "make a framebuffer");

  auto* layout = scratch.make<VkPipelineLayout, args::vkCreatePipelineLayout, args::vkDestroyPipelineLayout>(
      VkPipelineLayoutCreateInfo{kStructureType<VkPipelineLayoutCreateInfo>}, "make a pipeline layout");
  const VkDynamicState scissor = VK_DYNAMIC_STATE_SCISSOR;
  const VkPipelineDynamicStateCreateInfo dynamic{kStructureType<VkPipelineDynamicStateCreateInfo>, nullptr, 0, 1,
                                                 &scissor};
  pipeline_ = make_covering_pipeline(scratch, {.pDynamicState = &dynamic, .layout = layout, .renderPass = pass_},
                                     {kSide, kSide}, VK_SAMPLE_COUNT_1_BIT);
}

void SampleCounter::draw(uint64_t samples) {
  const format::DispatchTable& table = scratch_.table();
  VkCommandBuffer commands = scratch_.commands();
  const VkRenderPassBeginInfo begin{
      kStructureType<VkRenderPassBeginInfo>, nullptr, pass_, framebuffer_, {{}, {kSide, kSide}}};
  table.vkCmdBeginRenderPass(commands, &begin, VK_SUBPASS_CONTENTS_INLINE);
  table.vkCmdBindPipeline(commands, VK_PIPELINE_BIND_POINT_GRAPHICS, pipeline_);

  const auto cover = [&](uint64_t width, uint64_t height, uint64_t times) {
    if (width * height * times == 0) return;
    const VkRect2D scissor{{}, {static_cast<uint32_t>(width), static_cast<uint32_t>(height)}};
    table.vkCmdSetScissor(commands, 0, 1, &scissor);
    table.vkCmdDraw(commands, 3, static_cast<uint32_t>(times), 0, 0);
  };
  cover(kSide, kSide, samples / kSide / kSide);
  cover(kSide, samples / kSide % kSide, 1);
  cover(samples % kSide, 1, 1);
  table.vkCmdEndRenderPass(commands);
}

}  // namespace reprise::snapshot
