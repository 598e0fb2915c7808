// State other than contents that one frame leaves for the next. Each submit ends a frame.
#include <deque>

#include "tests/programs/kit/commands.h"
#include "tests/programs/kit/compute.h"
#include "tests/programs/kit/graphics.h"
#include "tests/programs/kit/resources.h"
#include "tests/programs/scenarios/scenario.h"

namespace reprise::scenarios {
namespace {

using namespace kit;

// At the end of every frame, the device's only queue is waiting for the host.
REPRISE_SCENARIO(carried_waiting_work) {
  constexpr uint32_t kSteps = 5;
  const Gpu gpu;
  const Timeline go(gpu);
  const Kernel kernel(gpu, scale_kernel());
  Bytes expected = pattern(kScaleGroupSize, 1);
  const Buffer buffer(gpu, expected);
  VkDescriptorSet set = kernel.storage_set({buffer, buffer});

  std::deque<Commands> steps;
  std::vector<Owned<VkSemaphore>> links;
  for (uint32_t step = 1; step <= kSteps; ++step) {
    const Commands& commands = steps.emplace_back(gpu);
    kernel.bind(commands, set, bytes_of(step));
    vkCmdDispatch(commands, 1, 1, 1);
    commands.submit(go.at(step), {links.emplace_back(gpu.create(VkSemaphoreCreateInfo{}))});
    expected = scaled(expected, step);
    if (step > 2) go.signal(step - 2);
  }

  go.signal(kSteps);
  for (const Owned<VkSemaphore>& link : links) steps.emplace_back(gpu).submit({link});
  for (const Commands& commands : steps) commands.wait();
  require_device_sees(gpu, buffer, expected);
}

// One command buffer is whole and one is half recorded, and what they were recorded with is partly gone.
REPRISE_SCENARIO(carried_recordings) {
  const Gpu gpu;
  const Bytes source = pattern(kScaleGroupSize, 2);
  const Buffer buffer(gpu, source);
  const Kernel kernel(gpu, scale_kernel());
  VkDescriptorSet set = kernel.storage_set({buffer, buffer});
  VkDescriptorSet freed = kernel.allocate_set();
  check(vkFreeDescriptorSets(gpu, kernel.pool(), 1, &freed));

  const Owned<VkCommandPool> pool = gpu.create(VkCommandPoolCreateInfo{});
  VkCommandBuffer secondary = allocate_commands(gpu, pool, VK_COMMAND_BUFFER_LEVEL_SECONDARY);
  const VkCommandBufferInheritanceInfo inheritance{VK_STRUCTURE_TYPE_COMMAND_BUFFER_INHERITANCE_INFO};
  const VkCommandBufferBeginInfo begin{VK_STRUCTURE_TYPE_COMMAND_BUFFER_BEGIN_INFO, nullptr,
                                       VK_COMMAND_BUFFER_USAGE_SIMULTANEOUS_USE_BIT, &inheritance};
  Owned<VkPipeline> pipeline;
  {
    const Kernel gone(gpu, scale_kernel());
    const VkComputePipelineCreateInfo info = gone.pipeline_info();
    VkPipeline made = VK_NULL_HANDLE;
    check(vkCreateComputePipelines(gpu, VK_NULL_HANDLE, 1, &info, nullptr, &made));
    pipeline = {gpu, made, vkDestroyPipeline};
  }

  check(vkBeginCommandBuffer(secondary, &begin));
  kernel.bind(secondary, set, bytes_of(7));
  vkCmdBindPipeline(secondary, VK_PIPELINE_BIND_POINT_COMPUTE, pipeline);
  vkCmdDispatch(secondary, 1, 1, 1);
  check(vkEndCommandBuffer(secondary));

  const Commands half(gpu);
  vkCmdExecuteCommands(half, 1, &secondary);
  half.barrier();
  kernel.bind(half, set, bytes_of(9));
  round_trip(gpu);

  vkCmdDispatch(half, 1, 1, 1);
  half.run();
  require_device_sees(gpu, buffer, scaled(scaled(source, 7), 9));
}

// Every wait of the last frames is for something that the first did.
REPRISE_SCENARIO(carried_signals) {
  const Gpu gpu;
  const Timeline timeline(gpu);
  const Owned<VkSemaphore> binary = gpu.create(VkSemaphoreCreateInfo{});
  const Owned<VkEvent> by_device = gpu.create(VkEventCreateInfo{});
  const Owned<VkEvent> by_host = gpu.create(VkEventCreateInfo{});
  const Owned<VkFence> reset = gpu.create(VkFenceCreateInfo{.flags = VK_FENCE_CREATE_SIGNALED_BIT});
  const Owned<VkQueryPool> queries =
      gpu.create(VkQueryPoolCreateInfo{.queryType = VK_QUERY_TYPE_TIMESTAMP, .queryCount = 2});
  check(vkSetEvent(gpu, by_host));
  check(vkResetFences(gpu, 1, reset.address()));

  const Commands first(gpu);
  vkCmdSetEvent(first, by_device, VK_PIPELINE_STAGE_ALL_COMMANDS_BIT);
  vkCmdResetQueryPool(first, queries, 0, 2);
  vkCmdWriteTimestamp(first, VK_PIPELINE_STAGE_BOTTOM_OF_PIPE_BIT, queries, 0);
  first.submit({}, {binary});
  const Commands second(gpu);
  second.submit({}, timeline.at(40));

  const Commands third(gpu);
  third.wait_for_host(by_host);
  vkCmdWriteTimestamp(third, VK_PIPELINE_STAGE_BOTTOM_OF_PIPE_BIT, queries, 1);
  third.submit({binary});
  check(vkQueueSubmit(gpu.queue(), 0, nullptr, reset));

  first.wait();
  check(timeline.wait(40));
  require_result(vkGetEventStatus(gpu, by_device), VK_EVENT_SET);
  uint64_t times[2] = {};
  check(vkGetQueryPoolResults(gpu, queries, 0, 2, sizeof(times), times, sizeof(times[0]),
                              VK_QUERY_RESULT_64_BIT | VK_QUERY_RESULT_WAIT_BIT));
  check(vkWaitForFences(gpu, 1, reset.address(), VK_TRUE, UINT64_MAX));
  round_trip(gpu);
}

// A buffer takes over what a destroyed one left, and another what one that is never used again has.
REPRISE_SCENARIO(carried_leftovers) {
  constexpr VkDeviceSize kSize = 17 * kPage;
  const Gpu gpu;
  const Memory memory(gpu, 2 * kSize, 0);
  const Buffer source(gpu, pattern(2 * kSize, 5));
  Owned<VkBuffer> destroyed = memory.place_buffer(0, kSize);
  const Owned<VkBuffer> forgotten = memory.place_buffer(kSize, kSize);

  const Commands commands(gpu);
  commands.copy(source, destroyed, {0, 0, kSize});
  commands.copy(source, forgotten, {kSize, 0, kSize});
  commands.run();
  destroyed = {};
  round_trip(gpu, 1);
  round_trip(gpu, 2);
  require_device_sees(gpu, memory.place_buffer(0, 2 * kSize), source.bytes.first(2 * kSize));
}

REPRISE_SCENARIO(carried_occlusion_results) {
  const Gpu gpu({.features = {.occlusionQueryPrecise = VK_TRUE}});
  const Canvas canvas(gpu);
  const Owned<VkQueryPool> pool =
      gpu.create(VkQueryPoolCreateInfo{.queryType = VK_QUERY_TYPE_OCCLUSION, .queryCount = 3});
  vkResetQueryPool(gpu, pool, 0, 3);
  canvas.render(PipelineRecipe(gpu).create(), [&](VkCommandBuffer commands) {
    for (uint32_t query = 0; query < 3; ++query) {
      vkCmdBeginQuery(commands, pool, query, VK_QUERY_CONTROL_PRECISE_BIT);
      vkCmdDraw(commands, 3, 700 * query * query, 0, 0);
      vkCmdEndQuery(commands, pool, query);
    }
  });
  round_trip(gpu);

  std::array<uint32_t, 3> samples{};
  const Buffer copied(gpu, bytes_of(samples));
  check(vkGetQueryPoolResults(gpu, pool, 0, 3, sizeof(samples), samples.data(), sizeof(uint32_t),
                              VK_QUERY_RESULT_WAIT_BIT));
  require(samples[2] > 1 << 20, "more than a million samples");
  const Commands commands(gpu);
  vkCmdCopyQueryPoolResults(commands, pool, 0, 3, copied, 0, sizeof(uint32_t), VK_QUERY_RESULT_WAIT_BIT);
  commands.run();
  require_device_sees(gpu, copied, bytes_of(samples));
}

// The second frame touches none of the megabytes that the first leaves, and the third touches zeros and one block.
REPRISE_SCENARIO(carried_bulk) {
  constexpr VkDeviceSize kSize = 8 << 20;
  const Gpu gpu;
  const Buffer noise(gpu, pattern(kSize / 4, 3));
  const Buffer repeats(gpu, kSize);
  const Bytes block = pattern(64 << 10, 4);
  for (VkDeviceSize offset = kSize / 2; offset < kSize; offset += block.size()) write(repeats.bytes, offset, block);

  round_trip(gpu, 1);
  round_trip(gpu, 2);
  require_bytes(read_back(gpu, repeats, kSize - block.size(), block.size()), block);
  require_bytes(read_back(gpu, noise, 0, 16), noise.bytes.first(16));
}

}  // namespace
}  // namespace reprise::scenarios
