// Polls, waits, threads and devices: the capture has one order, and replay keeps every edge that the program had.
#include <set>

#include "tests/system/fixture.h"

namespace reprise::system_tests {
namespace {

// Of a command that is called once.
uint64_t call_number(const Capture& capture, const std::string& name) {
  const Json calls = capture.find(name);
  EXPECT_EQ(calls.size(), 1) << name;
  return calls.at(0).at("call");
}

size_t count_threads(const Json& calls) {
  std::set<uint64_t> threads;
  for (const Json& call : calls) threads.insert(call.at("thread").get<uint64_t>());
  return threads.size();
}

REPRISE_ON_PATHS(Polls, usual_paths());

TEST_P(Polls, FenceStatus) {
  ASSERT_TRUE(replays_exactly("poll_fence_status"));

  const Json polls = capture.find("vkGetFenceStatus");
  ASSERT_GE(polls.size(), 2);
  EXPECT_EQ(polls.front().at("result"), "VK_NOT_READY");
  EXPECT_EQ(polls.back().at("result"), "VK_SUCCESS");
}

TEST_P(Polls, FenceWithTimeout) {
  EXPECT_TRUE(replays_exactly("poll_fence_with_timeout"));
}

TEST_P(Polls, SemaphoreValue) {
  EXPECT_TRUE(replays_exactly("poll_semaphore_value"));
}

TEST_P(Polls, SemaphoreWithTimeout) {
  EXPECT_TRUE(replays_exactly("poll_semaphore_with_timeout"));
}

TEST_P(Polls, Event) {
  EXPECT_TRUE(replays_exactly("poll_event"));
}

TEST_P(Polls, Query) {
  EXPECT_TRUE(replays_exactly("poll_query"));
}

TEST_P(Polls, AnyOfTwoFences) {
  EXPECT_TRUE(replays_exactly("wait_for_any_fence"));
}

TEST_P(Polls, AnyOfTwoSemaphores) {
  EXPECT_TRUE(replays_exactly("wait_for_any_semaphore"));
}

REPRISE_ON_PATHS(Threads, usual_paths());

TEST_P(Threads, WaitBeginsBeforeItsSignal) {
  ASSERT_TRUE(replays_exactly("wait_before_signal"));

  EXPECT_LT(call_number(capture, "vkQueueSubmit"), call_number(capture, "vkSignalSemaphore"));
  EXPECT_LT(call_number(capture, "vkSignalSemaphore"), call_number(capture, "vkWaitSemaphores"));
}

TEST_P(Threads, WaitReturnsBeforeTheSignalDoes) {
  ASSERT_TRUE(replays_exactly("wait_returns_before_signal_does"));
  EXPECT_LT(call_number(capture, "vkSignalSemaphore"), call_number(capture, "vkWaitSemaphores"));
}

TEST_P(Threads, WaitReturnsBeforeTheSubmitDoes) {
  ASSERT_TRUE(replays_exactly("wait_returns_before_submit_does"));
  EXPECT_LT(call_number(capture, "vkQueueSubmit"), call_number(capture, "vkWaitSemaphores"));
}

TEST_P(Threads, OnePresentsWhileAnotherWaits) {
  ASSERT_TRUE(replays_exactly("present_while_thread_waits"));
  EXPECT_EQ(capture.info().at("frames"), 3);
}

TEST_P(Threads, OneWorksWhileAnotherCompiles) {
  EXPECT_TRUE(replays_exactly("work_while_thread_compiles"));
}

TEST_P(Threads, FourShareAQueue) {
  ASSERT_TRUE(replays_exactly("four_threads"));

  const Json dispatches = capture.find("vkCmdDispatch");
  EXPECT_EQ(dispatches.size(), 100);
  EXPECT_EQ(count_threads(dispatches), 4);
}

TEST_P(Threads, SixtyFourShareAQueue) {
  ASSERT_TRUE(replays_exactly("sixty_four_threads"));

  const Json dispatches = capture.find("vkCmdDispatch");
  EXPECT_EQ(dispatches.size(), 320);
  EXPECT_EQ(count_threads(dispatches), 64);
}

TEST_P(Threads, CommandBufferPassesThroughHundreds) {
  ASSERT_TRUE(replays_exactly("short_lived_threads"));
  EXPECT_EQ(count_threads(capture.find("vkCmdFillBuffer")), 300);
}

REPRISE_ON_PATHS(Devices, usual_paths());

TEST_P(Devices, TwoOfOneInstance) {
  ASSERT_TRUE(replays_exactly("two_devices"));
  EXPECT_EQ(capture.info().at("frames"), 4);
}

TEST_P(Devices, InstancesOnThreeThreads) {
  ASSERT_TRUE(replays_exactly("instances_on_three_threads"));

  EXPECT_EQ(capture.find("vkCreateInstance").size(), 3);
  EXPECT_EQ(capture.info().at("frames"), 15);
}

TEST_P(Devices, InstancesOneAfterAnotherShareAFile) {
  ASSERT_TRUE(replays_exactly("instances_one_after_another"));

  EXPECT_EQ(capture.find("vkCreateDevice").size(), 2);
  EXPECT_EQ(captures(), Arguments{"x.rpr"});
}

TEST_P(Devices, FirstOneIsRefused) {
  ASSERT_TRUE(replays_exactly("refused_device_then_accepted"));
  EXPECT_EQ(capture.find("vkCreateDevice").at(0).at("result"), "VK_ERROR_FEATURE_NOT_PRESENT");
}

TEST_P(Devices, SecondQueueFamilyIsMappedWhereItIsMissing) {
  ASSERT_TRUE(replays_exactly("transfer_queue_family"));
  EXPECT_TRUE(exited(capture.replay({"--verify"}, with_quirks("transfer-family")), 0));
}

TEST_P(Devices, CommandFromTheInstanceOfAnExtensionThatIsNotEnabled) {
  ASSERT_TRUE(replays_exactly("command_of_an_extension_not_enabled"));
  EXPECT_EQ(capture.find("vkSetDebugUtilsObjectNameEXT").size(), 1);
}

TEST_P(Devices, ReplayDropsWhatWasEnabledAndNotUsed) {
  ASSERT_TRUE(replays_exactly("enables_more_than_it_uses"));

  const Json extensions = capture.info().at("extensions");
  EXPECT_TRUE(lists(extensions.at("enabled"), "VK_KHR_push_descriptor"));
  EXPECT_FALSE(lists(extensions.at("used"), "VK_KHR_push_descriptor"));
  EXPECT_TRUE(exited(capture.replay({"--verify"}, with_quirks("no-push-descriptors,no-geometry-shaders")), 0));
}

TEST_P(Devices, ReplayNamesWhatIsUsedAndMissing) {
  record("ignored_states_of_libraries", {"--tracker", GetParam().tracker});
  EXPECT_TRUE(lists(capture.info().at("extensions").at("used"), "VK_EXT_graphics_pipeline_library"));

  const Outcome replay = capture.replay({"--hashes"}, with_quirks("no-pipeline-libraries"));
  EXPECT_TRUE(refused(replay, "VK_EXT_graphics_pipeline_library", "vkCreateDevice.*lacks"));
}

}  // namespace
}  // namespace reprise::system_tests
