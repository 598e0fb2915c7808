// Several queues and several host threads at work at once.
#include <thread>

#include "tests/executor/harness/dispatch.h"
#include "tests/executor/harness/draw.h"
#include "tests/executor/harness/environment.h"
#include "tests/executor/harness/shaders.h"
#include "tests/executor/queues/work.h"

namespace reprise::executor_tests {
namespace {

TEST(QueuesAndThreads, TwoQueuesDrawAtOnce) {
  Gpu gpu;
  const VkQueue queues[] = {gpu.queue(0, 0), gpu.queue(0, 1)};
  const Target targets[] = {{{gpu.image({.width = 200, .height = 150})}}, {{gpu.image({.width = 200, .height = 150})}}};
  const Commands add = prepare(gpu, targets[0], {.blend = {kAdd}});
  const auto drawing = [&](const Target& target, int count) {
    return gpu.record([&](VkCommandBuffer commands) {
      target.begin(commands);
      for (int i = 0; i < count; ++i) add(commands);
      vkCmdEndRendering(commands);
    });
  };

  VkSemaphore start = gpu.timeline_semaphore();
  for (int i = 0; i < 2; ++i) gpu.submit(queues[i], {{{start, 1}}, {drawing(targets[i], 20 + i)}});
  signal(gpu, start, 1);
  check(vkDeviceWaitIdle(gpu.device));
  for (int i = 0; i < 2; ++i) EXPECT_TRUE(is_all(gpu.read(targets[i].colors[0]), splat(20 + i), 1e-3));
}

TEST(QueuesAndThreads, EachWorkgroupRunsOnceHoweverManyThreadsShareThem) {
  constexpr const char* kCountEach =
      "layout(binding = 0) buffer Out { uint runs[]; }; void main() { atomicAdd(runs[gl_WorkGroupID.x], 1); }";
  for (const char* threads : {"2", "3", "20"}) {
    const ScopedVariable setting("REPRISE_THREADS", threads);
    Gpu gpu;
    for (const uint32_t groups : {2, 7, 20'001}) {
      const Buffer runs = gpu.buffer_of(Words(groups + 1));
      compute(gpu, {.glsl = kCountEach, .bindings = {storage(runs)}, .groups = {groups, 1, 1}});
      EXPECT_TRUE(holds(runs, [&](uint32_t i) { return i < groups; })) << groups << " on " << threads;
    }
  }
}

// The cuts between the threads' shares move towards the slow end.
TEST(QueuesAndThreads, EachWorkgroupRunsOnceInEveryRepeatOfAnUnevenDispatch) {
  constexpr uint32_t kGroups = 12;
  constexpr uint32_t kRepeats = 100;
  constexpr const char* kCountSlowly = R"(
      layout(binding = 0) buffer Out { uint runs[]; };
      layout(binding = 1) buffer Work { uint steps[]; };
      void main() {
        uint group = gl_WorkGroupID.x;
        uint state = 1;
        for (uint i = 0; i < steps[group]; ++i) state = state * state + 2;
        runs[group] += state & 1;
      })";

  const ScopedVariable setting("REPRISE_THREADS", "3");
  for (const bool is_front_slow : {false, true}) {
    Gpu gpu;
    Words steps(kGroups);
    std::fill_n(steps.begin() + (is_front_slow ? 0 : kGroups - 3), 3, 20'000);
    const Buffer runs = gpu.buffer(kGroups * sizeof(uint32_t));
    const Commands dispatch = prepare(
        gpu,
        {.glsl = kCountSlowly, .bindings = {storage(runs), storage(gpu.buffer_of(steps))}, .groups = {kGroups, 1, 1}});

    for (uint32_t i = 0; i < kRepeats; ++i) gpu.run(dispatch);
    EXPECT_TRUE(holds(runs, [&](uint32_t) { return kRepeats; })) << is_front_slow;
  }
}

// Vulkan does not promise it, but the usual prefix sum depends on it.
TEST(QueuesAndThreads, AWorkgroupMayWaitForTheOneBefore) {
  constexpr const char* kChain = R"(
      layout(binding = 0) coherent buffer Out { uint done; };
      void main() {
        while (atomicCompSwap(done, gl_WorkGroupID.x, gl_WorkGroupID.x + 1) != gl_WorkGroupID.x) {}
      })";
  for (const char* threads : {"1", "2", "3", "20"}) {
    const ScopedVariable setting("REPRISE_THREADS", threads);
    Gpu gpu;
    const Buffer done = gpu.buffer(4);
    compute(gpu, {.glsl = kChain, .bindings = {storage(done)}, .groups = {50, 1, 1}});
    EXPECT_EQ(done.read()[0], 50) << threads;
  }
}

// Each thread makes, uses and destroys its own objects, with a pipeline cache and a module that all share.
TEST(QueuesAndThreads, CreateRecordAndSubmitAtOnce) {
  constexpr uint32_t kRounds = 20;
  Gpu gpu;
  const std::vector<QueueName> queues = all_queues(gpu);
  VkPipelineCache cache =
      gpu.create(vkCreatePipelineCache, vkDestroyPipelineCache, {VK_STRUCTURE_TYPE_PIPELINE_CACHE_CREATE_INFO});
  VkShaderModule module =
      gpu.create(vkCreateShaderModule, vkDestroyShaderModule, module_info(compile_glsl("comp", kStep)));

  const auto work = [&](QueueName name, const Buffer& data, const DescriptorSet& set) {
    const VkCommandPoolCreateInfo pool_info = {VK_STRUCTURE_TYPE_COMMAND_POOL_CREATE_INFO, nullptr, 0, name.family};
    VkCommandPool pool = VK_NULL_HANDLE;
    check(vkCreateCommandPool(gpu.device, &pool_info, nullptr, &pool));

    for (uint32_t round = 0; round < kRounds; ++round) {
      const VkComputePipelineCreateInfo pipeline_info = compute_info(module, set.layout);
      const VkMemoryAllocateInfo memory_info = {VK_STRUCTURE_TYPE_MEMORY_ALLOCATE_INFO, nullptr, 4096,
                                                round % gpu.memory.memoryTypeCount};
      const VkCommandBufferAllocateInfo commands_info = {VK_STRUCTURE_TYPE_COMMAND_BUFFER_ALLOCATE_INFO, nullptr, pool,
                                                         VK_COMMAND_BUFFER_LEVEL_PRIMARY, 1};
      VkPipeline pipeline = VK_NULL_HANDLE;
      VkDeviceMemory memory = VK_NULL_HANDLE;
      VkCommandBuffer commands = VK_NULL_HANDLE;
      check(vkCreateComputePipelines(gpu.device, cache, 1, &pipeline_info, nullptr, &pipeline));
      check(vkAllocateMemory(gpu.device, &memory_info, nullptr, &memory));
      check(vkAllocateCommandBuffers(gpu.device, &commands_info, &commands));

      const VkCommandBufferBeginInfo begin = {VK_STRUCTURE_TYPE_COMMAND_BUFFER_BEGIN_INFO};
      check(vkBeginCommandBuffer(commands, &begin));
      fill(data, round)(commands);
      full_barrier(commands);
      if (name.family != kTransfer) {
        vkCmdBindPipeline(commands, VK_PIPELINE_BIND_POINT_COMPUTE, pipeline);
        set.bind(commands, VK_PIPELINE_BIND_POINT_COMPUTE);
        vkCmdPushConstants(commands, set.layout, VK_SHADER_STAGE_ALL, 0, 4, &round);
        vkCmdDispatch(commands, 16, 1, 1);
        full_barrier(commands);
      }
      check(vkEndCommandBuffer(commands));

      const VkSubmitInfo submit = {
          .sType = VK_STRUCTURE_TYPE_SUBMIT_INFO, .commandBufferCount = 1, .pCommandBuffers = &commands};
      check(vkQueueSubmit(gpu.queue(name.family, name.index), 1, &submit, VK_NULL_HANDLE));
      vkFreeMemory(gpu.device, memory, nullptr);
      check(vkQueueWaitIdle(gpu.queue(name.family, name.index)));
      EXPECT_TRUE(is_filled(data, name.family == kTransfer ? round : 4 * round));
      vkFreeCommandBuffers(gpu.device, pool, 1, &commands);
      vkDestroyPipeline(gpu.device, pipeline, nullptr);
    }
    vkDestroyCommandPool(gpu.device, pool, nullptr);
  };

  std::vector<std::jthread> threads;
  for (const QueueName& name : queues) {
    const Buffer data = gpu.buffer(4096);
    threads.emplace_back(work, name, data, descriptor_set(gpu, {storage(data)}));
  }
}

}  // namespace
}  // namespace reprise::executor_tests
