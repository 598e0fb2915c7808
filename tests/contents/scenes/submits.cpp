#include <cstdlib>

#include "tests/contents/scenes/stage.h"

namespace reprise::scenes {
namespace {

constexpr VkBufferUsageFlags kBothWays = VK_BUFFER_USAGE_TRANSFER_SRC_BIT | VK_BUFFER_USAGE_TRANSFER_DST_BIT;
constexpr uint32_t kGraphics = 0;
constexpr uint32_t kCompute = 1;
constexpr uint32_t kTransfer = 2;

void copy(VkCommandBuffer commands, VkBuffer source, VkBuffer destination, const VkBufferCopy& region) {
  barrier(commands);
  vkCmdCopyBuffer(commands, source, destination, 1, &region);
}

VkCommandBuffer filling(Stage& stage, uint32_t family, VkBuffer buffer, uint32_t word, uint32_t value) {
  VkCommandBuffer commands = stage.begin(family);
  barrier(commands);
  vkCmdFillBuffer(commands, buffer, word * sizeof(value), sizeof(value), value);
  check(vkEndCommandBuffer(commands));
  return commands;
}

}  // namespace

// A secondary command buffer makes one more word of "tally" 1 with its second copy. The primary one executes it three
// times, and is submitted once, then once in a first batch and twice in a second.
void repeats() {
  Stage stage;
  const Stage::MappedBuffer tally = stage.buffer("tally", kBothWays, 64);
  const Stage::MappedBuffer spare = stage.buffer("spare", kBothWays, 64);
  tally.words[0] = 1;

  const VkCommandBufferInheritanceInfo inherited{VK_STRUCTURE_TYPE_COMMAND_BUFFER_INHERITANCE_INFO};
  VkCommandBuffer secondary = stage.begin(kGraphics, &inherited);
  copy(secondary, tally.handle, spare.handle, {0, 0, 60});
  copy(secondary, spare.handle, tally.handle, {0, 4, 60});
  check(vkEndCommandBuffer(secondary));

  VkCommandBuffer primary = stage.begin();
  const VkCommandBuffer twice[] = {secondary, secondary};
  vkCmdExecuteCommands(primary, 1, &secondary);
  vkCmdExecuteCommands(primary, 2, twice);
  stage.run({primary});
  submit(stage.queue(kGraphics), {{{primary}}, {{primary, primary}}});
  check(vkDeviceWaitIdle(stage.gpu));
}

// In the order of execution, "result" gets: word 0 from a transfer queue, word 1 from a compute queue, word 2 from a
// copy on the graphics queue, and word 3 behind that. All is submitted in reverse, and the host starts it.
void queues() {
  Stage stage;
  const Stage::MappedBuffer result = stage.buffer("result");
  const Stage::MappedBuffer late = stage.buffer("late", VK_BUFFER_USAGE_TRANSFER_SRC_BIT);
  const Timeline timeline(stage.gpu);
  const auto binary = stage.gpu.create(VkSemaphoreCreateInfo{});
  result.words[7] = 70;

  VkCommandBuffer copying = stage.begin();
  copy(copying, late.handle, result.handle, {0, 8, 4});
  check(vkEndCommandBuffer(copying));

  submit(stage.queue(kGraphics), {{{copying}, timeline.at(3), {binary}}});
  submit(stage.queue(kGraphics), {{{filling(stage, kGraphics, result.handle, 3, 40)}, {binary}}});
  submit(stage.queue(kCompute), {{{filling(stage, kCompute, result.handle, 1, 20)}, timeline.at(2), timeline.at(3)}});
  submit(stage.queue(kTransfer), {{{filling(stage, kTransfer, result.handle, 0, 10)}, timeline.at(1), timeline.at(2)}});
  late.words[0] = 30;
  timeline.signal(1);
  check(vkDeviceWaitIdle(stage.gpu));
}

// Word 0 of "result" is filled at once. Word 1 is copied from what the host writes before it sets an event.
void host_event() {
  Stage stage;
  const Stage::MappedBuffer result = stage.buffer("result");
  const Stage::MappedBuffer late = stage.buffer("late", VK_BUFFER_USAGE_TRANSFER_SRC_BIT);
  const auto event = stage.gpu.create(VkEventCreateInfo{});

  const Commands commands(stage.gpu);
  vkCmdFillBuffer(commands, result.handle, 0, 4, 10);
  commands.wait_for_host(event);
  commands.copy(late.handle, result.handle, {0, 4, 4});
  commands.submit();
  late.words[0] = 20;
  check(vkSetEvent(stage.gpu, event));
  commands.wait();
}

void deadlock() {
  Stage stage;
  const Timeline timeline(stage.gpu);
  submit(stage.queue(kGraphics), {{{filling(stage, kGraphics, stage.buffer("result").handle, 0, 1)}, timeline.at(1)}});
  std::_Exit(0);
}

// For lavapipe: it uses an extension that the executor lacks, and fills its first buffer with 5.
void beyond_the_executor() {
  VkPhysicalDeviceMultisampledRenderToSingleSampledFeaturesEXT feature{
      VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_MULTISAMPLED_RENDER_TO_SINGLE_SAMPLED_FEATURES_EXT, nullptr, VK_TRUE};
  const Gpu gpu(
      {.extensions = {VK_EXT_MULTISAMPLED_RENDER_TO_SINGLE_SAMPLED_EXTENSION_NAME}, .extension_features = &feature});
  const VkMultisampledRenderToSingleSampledInfoEXT samples{
      VK_STRUCTURE_TYPE_MULTISAMPLED_RENDER_TO_SINGLE_SAMPLED_INFO_EXT, nullptr, VK_TRUE, VK_SAMPLE_COUNT_4_BIT};
  const VkSubpassDescription2 subpass{VK_STRUCTURE_TYPE_SUBPASS_DESCRIPTION_2, &samples};
  const VkRenderPassCreateInfo2 info{
      .sType = VK_STRUCTURE_TYPE_RENDER_PASS_CREATE_INFO_2, .subpassCount = 1, .pSubpasses = &subpass};
  VkRenderPass pass = VK_NULL_HANDLE;
  check(vkCreateRenderPass2(gpu, &info, nullptr, &pass));
  vkDestroyRenderPass(gpu, pass, nullptr);

  const Memory memory(gpu, kPage);
  const Owned<VkBuffer> buffer = gpu.create(VkBufferCreateInfo{.size = 8, .usage = VK_BUFFER_USAGE_TRANSFER_DST_BIT});
  check(vkBindBufferMemory(gpu, buffer, memory, 0));

  const Commands commands(gpu);
  vkCmdFillBuffer(commands, buffer, 0, VK_WHOLE_SIZE, 5);
  commands.run();
}

}  // namespace reprise::scenes
