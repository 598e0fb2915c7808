// When the results of queries become available.
#include <thread>

#include "tests/executor/harness/draw.h"
#include "tests/executor/queues/work.h"

namespace reprise::executor_tests {
namespace {

TEST(QueuesAndQueries, TimestampsRiseAndResultsFollowTheirFlags) {
  Gpu gpu;
  require(gpu.properties.limits.timestampComputeAndGraphics, "timestamps");
  VkQueryPool pool = gpu.query_pool(VK_QUERY_TYPE_TIMESTAMP, 3);
  const Buffer copied = gpu.buffer_of(std::vector<uint64_t>(6, 77));
  constexpr VkQueryResultFlags kWideWithAvailability = VK_QUERY_RESULT_64_BIT | VK_QUERY_RESULT_WITH_AVAILABILITY_BIT;
  gpu.run([&](VkCommandBuffer commands) {
    vkCmdWriteTimestamp(commands, VK_PIPELINE_STAGE_TOP_OF_PIPE_BIT, pool, 0);
    step(gpu, gpu.buffer(1 << 20), 1)(commands);
    vkCmdWriteTimestamp2(commands, VK_PIPELINE_STAGE_2_ALL_COMMANDS_BIT, pool, 1);
    vkCmdCopyQueryPoolResults(commands, pool, 0, 2, copied.handle, 0, 16,
                              kWideWithAvailability | VK_QUERY_RESULT_WAIT_BIT);
  });

  // The third query was never written, so its value is left alone.
  std::vector<uint64_t> results(6, 77);
  EXPECT_EQ(vkGetQueryPoolResults(gpu.device, pool, 0, 3, 48, results.data(), 16, kWideWithAvailability), VK_NOT_READY);
  EXPECT_LT(results[0], results[2]);
  EXPECT_NE(results[1], 0U);
  EXPECT_NE(results[3], 0U);
  EXPECT_EQ(results[4], 77U);
  EXPECT_EQ(results[5], 0U);
  results[5] = 77;
  EXPECT_EQ(copied.read<uint64_t>(), results);

  vkResetQueryPool(gpu.device, pool, 0, 1);
  EXPECT_EQ(vkGetQueryPoolResults(gpu.device, pool, 0, 1, 8, results.data(), 8, 0), VK_NOT_READY);
  EXPECT_EQ(vkGetQueryPoolResults(gpu.device, pool, 1, 1, 8, results.data(), 8, 0), VK_SUCCESS);
  gpu.run([&](VkCommandBuffer commands) { vkCmdResetQueryPool(commands, pool, 1, 1); });
  EXPECT_EQ(vkGetQueryPoolResults(gpu.device, pool, 1, 1, 8, results.data(), 8, 0), VK_NOT_READY);
}

TEST(QueuesAndQueries, TheHostMayWaitForAResultThatIsStillToCome) {
  Gpu gpu;
  VkQueryPool pool = gpu.query_pool(VK_QUERY_TYPE_OCCLUSION, 1);
  const Target target = {{gpu.image({})}};
  VkSemaphore gate = gpu.timeline_semaphore();
  gpu.submit(gpu.queue(), {{{gate, 1}}, {gpu.record([&](VkCommandBuffer commands) {
                             vkCmdBeginQuery(commands, pool, 0, VK_QUERY_CONTROL_PRECISE_BIT);
                             for (int pass = 0; pass < 2; ++pass) {
                               target.begin(commands);
                               prepare(gpu, target, {})(commands);
                               vkCmdEndRendering(commands);
                               full_barrier(commands);
                             }
                             vkCmdEndQuery(commands, pool, 0);
                           })}});

  const std::jthread opener([&] {
    std::this_thread::sleep_for(std::chrono::nanoseconds(kAWhile));
    signal(gpu, gate, 1);
  });
  uint32_t samples = 0;
  EXPECT_EQ(vkGetQueryPoolResults(gpu.device, pool, 0, 1, 4, &samples, 4, VK_QUERY_RESULT_WAIT_BIT), VK_SUCCESS);
  EXPECT_EQ(samples, 2U * kSize * kSize);
}

}  // namespace
}  // namespace reprise::executor_tests
