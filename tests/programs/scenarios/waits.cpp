// The ways in which the host learns that work is done, and threads that race to tell a capture about it.
#include <thread>

#include "tests/programs/kit/compute.h"
#include "tests/programs/kit/screen.h"
#include "tests/programs/quirks/quirks.h"
#include "tests/programs/scenarios/scenario.h"

namespace reprise::scenarios {
namespace {

using namespace kit;

// Slow work that ends by copying a mapped buffer and then signalling in every way. It starts when its gate opens.
struct SlowCopy {
  static constexpr VkDeviceSize kBallastSize = 16 << 20;

  explicit SlowCopy(const Gpu& gpu)
      : source(gpu, pattern(kPage, 1)),
        result(gpu, kPage),
        ballast_memory(gpu, kBallastSize),
        ballast(ballast_memory.place_buffer(0, kBallastSize)),
        event(gpu.create(VkEventCreateInfo{})),
        queries(gpu.create(VkQueryPoolCreateInfo{.queryType = VK_QUERY_TYPE_TIMESTAMP, .queryCount = 1})),
        gate(gpu),
        done(gpu),
        commands(gpu) {
    vkResetQueryPool(gpu, queries, 0, 1);
    for (uint32_t i = 0; i < 4; ++i) {
      vkCmdFillBuffer(commands, ballast, 0, VK_WHOLE_SIZE, i);
      commands.barrier();
    }
    commands.copy(source, result, {0, 0, kPage});
    commands.barrier();
    vkCmdSetEvent(commands, event, VK_PIPELINE_STAGE_ALL_COMMANDS_BIT);
    vkCmdWriteTimestamp(commands, VK_PIPELINE_STAGE_BOTTOM_OF_PIPE_BIT, queries, 0);
    commands.submit(gate.at(1), done.at(1));
  }

  Buffer source;
  Buffer result;
  Memory ballast_memory;
  Owned<VkBuffer> ballast;
  Owned<VkEvent> event;
  Owned<VkQueryPool> queries;
  Timeline gate;
  Timeline done;
  Commands commands;
};

// Polls once before the work can start: a replay that waited there would hang. Then polls until it is done, and
// overwrites the source: a replay that did not wait there would copy the wrong bytes.
void poll_slow_copy(const std::function<bool(const Gpu&, const SlowCopy&)>& is_done) {
  const Gpu gpu;
  const SlowCopy work(gpu);
  require(!is_done(gpu, work), "the first poll to fail");

  work.gate.signal(1);
  while (!is_done(gpu, work)) std::this_thread::sleep_for(std::chrono::milliseconds(1));

  write(work.source.bytes, 0, pattern(kPage, 2));
  require_device_sees(gpu, work.source, pattern(kPage, 2));
  require_device_sees(gpu, work.result, pattern(kPage, 1));
  work.commands.wait();
}

REPRISE_SCENARIO(poll_fence_status) {
  poll_slow_copy(
      [](const Gpu& gpu, const SlowCopy& work) { return vkGetFenceStatus(gpu, work.commands.fence()) == VK_SUCCESS; });
}

REPRISE_SCENARIO(poll_fence_with_timeout) {
  poll_slow_copy([](const Gpu& gpu, const SlowCopy& work) {
    VkFence fence = work.commands.fence();
    return vkWaitForFences(gpu, 1, &fence, VK_TRUE, 1000) == VK_SUCCESS;
  });
}

REPRISE_SCENARIO(poll_semaphore_value) {
  poll_slow_copy([](const Gpu& /*gpu*/, const SlowCopy& work) { return work.done.value() == 1; });
}

REPRISE_SCENARIO(poll_semaphore_with_timeout) {
  poll_slow_copy([](const Gpu& /*gpu*/, const SlowCopy& work) { return work.done.wait(1, 0) == VK_SUCCESS; });
}

REPRISE_SCENARIO(poll_event) {
  poll_slow_copy(
      [](const Gpu& gpu, const SlowCopy& work) { return vkGetEventStatus(gpu, work.event) == VK_EVENT_SET; });
}

// Lavapipe idles the device in vkGetQueryPoolResults, so there can be no failed poll while the gate is shut.
REPRISE_SCENARIO(poll_query) {
  const Gpu gpu;
  const SlowCopy work(gpu);
  work.gate.signal(1);

  uint64_t time = 0;
  while (vkGetQueryPoolResults(gpu, work.queries, 0, 1, sizeof(time), &time, sizeof(time), VK_QUERY_RESULT_64_BIT) ==
         VK_NOT_READY) {
    std::this_thread::yield();
  }

  write(work.source.bytes, 0, pattern(kPage, 2));
  require_device_sees(gpu, work.result, pattern(kPage, 1));
  work.commands.wait();
}

// The first fence is never signalled.
REPRISE_SCENARIO(wait_for_any_fence) {
  poll_slow_copy([](const Gpu& gpu, const SlowCopy& work) {
    const Owned<VkFence> never = gpu.create(VkFenceCreateInfo{});
    const VkFence fences[] = {never, work.commands.fence()};
    return vkWaitForFences(gpu, 2, fences, VK_FALSE, 0) == VK_SUCCESS;
  });
}

// The first value is never reached.
REPRISE_SCENARIO(wait_for_any_semaphore) {
  poll_slow_copy([](const Gpu& gpu, const SlowCopy& work) {
    const VkSemaphore semaphores[] = {work.gate, work.done};
    const uint64_t values[] = {2, 1};
    const VkSemaphoreWaitInfo info{
        VK_STRUCTURE_TYPE_SEMAPHORE_WAIT_INFO, nullptr, VK_SEMAPHORE_WAIT_ANY_BIT, 2, semaphores, values};
    return vkWaitSemaphores(gpu, &info, 0) == VK_SUCCESS;
  });
}

// One thread is inside vkWaitSemaphores while another creates, maps, submits, presents, and only then signals.
REPRISE_SCENARIO(present_while_thread_waits) {
  const Gpu gpu(presenting_to(WindowSystem::kHeadless));
  const Timeline timeline(gpu);

  quirks::set_trap("vkWaitSemaphores", quirks::Trap::kHoldOnEntry);
  std::thread waiter([&] { check(timeline.wait(1)); });
  quirks::wait_until_held();
  quirks::release();

  Screen(gpu, WindowSystem::kHeadless).show_frames(3);
  timeline.signal(1);
  waiter.join();
}

// The queue waits for a value that nothing has promised yet, and a thread blocks on that queue before the signal.
REPRISE_SCENARIO(wait_before_signal) {
  quirks::enable(quirks::kLoaded);
  const Gpu gpu;
  const SlowCopy work(gpu);

  quirks::set_trap("vkWaitSemaphores", quirks::Trap::kHoldOnEntry);
  std::thread waiter([&] {
    check(work.done.wait(1));
    require_bytes(work.result.bytes, pattern(kPage, 1));
  });
  quirks::wait_until_held();
  quirks::release();

  work.gate.signal(1);
  waiter.join();
  work.commands.wait();
}

// The thread that signals is held between the driver and the layer, so the wait that it released returns first.
void return_from_wait_first(const Timeline& timeline, std::string_view command, const std::function<void()>& signal) {
  quirks::set_trap(command, quirks::Trap::kHoldOnReturn);
  std::thread signaller(signal);
  quirks::wait_until_held();

  check(timeline.wait(1));
  quirks::release();
  signaller.join();
}

REPRISE_SCENARIO(wait_returns_before_signal_does) {
  quirks::enable(quirks::kLoaded);
  const Gpu gpu;
  const Timeline timeline(gpu);

  return_from_wait_first(timeline, "vkSignalSemaphore", [&] { timeline.signal(1); });
  round_trip(gpu);
}

REPRISE_SCENARIO(wait_returns_before_submit_does) {
  quirks::enable(quirks::kLoaded);
  const Gpu gpu;
  const Timeline timeline(gpu);
  const Buffer source(gpu, pattern(kPage, 1));
  const Buffer result(gpu, kPage);

  const Commands commands(gpu);
  commands.copy(source, result, {0, 0, kPage});
  return_from_wait_first(timeline, "vkQueueSubmit", [&] { commands.submit({}, timeline.at(1)); });

  require_bytes(result.bytes, pattern(kPage, 1));
  commands.wait();
}

// A pipeline that takes long to compile must not hold up the other threads.
REPRISE_SCENARIO(work_while_thread_compiles) {
  quirks::enable(quirks::kLoaded);
  const Gpu gpu;

  quirks::set_trap("vkCreateComputePipelines", quirks::Trap::kHoldOnEntry);
  std::thread compiler([&] { const Kernel kernel(gpu, scale_kernel()); });
  quirks::wait_until_held();

  for (uint32_t seed = 1; seed <= 3; ++seed) round_trip(gpu, seed);
  quirks::release();
  compiler.join();
}

}  // namespace
}  // namespace reprise::scenarios
