// Programs that end badly, fork, or replace themselves.
#include <sys/wait.h>
#include <unistd.h>

#include <csignal>
#include <cstdio>
#include <cstdlib>
#include <thread>

#include "tests/programs/kit/compute.h"
#include "tests/programs/quirks/quirks.h"
#include "tests/programs/scenarios/scenario.h"

namespace reprise::scenarios {
namespace {

using namespace kit;

// Does three frames. Then, as its last calls to return, records 1,000 fills whose data count up from 1.
void work_and_then(const std::function<void(const Gpu&, const Commands&)>& end) {
  quirks::enable(quirks::kLoaded);
  const Gpu gpu;
  for (uint32_t frame = 1; frame <= 3; ++frame) round_trip(gpu, frame);

  const Kernel kernel(gpu, scale_kernel());
  const Buffer buffer(gpu, kPage);
  const Commands commands(gpu);
  kernel.bind(commands, kernel.storage_set({buffer, buffer}), bytes_of(uint32_t{0}));
  for (uint32_t i = 1; i <= 1000; ++i) vkCmdFillBuffer(commands, buffer, VkDeviceSize{4} * i, 4, i);

  end(gpu, commands);
  require(false, "the program to have ended");
}

REPRISE_SCENARIO(killed_between_calls) {
  work_and_then([](const Gpu& /*gpu*/, const Commands& /*commands*/) { std::raise(SIGKILL); });
}

REPRISE_SCENARIO(killed_while_thread_waits) {
  work_and_then([](const Gpu& gpu, const Commands& /*commands*/) {
    const Timeline never(gpu);
    quirks::set_trap("vkWaitSemaphores", quirks::Trap::kHoldOnEntry);
    const std::jthread waiter([&] { never.wait(1); });
    quirks::wait_until_held();
    std::raise(SIGKILL);
  });
}

REPRISE_SCENARIO(crash_in_recorded_command) {
  work_and_then([](const Gpu& /*gpu*/, const Commands& commands) {
    quirks::set_trap("vkCmdDispatch", quirks::Trap::kCrash);
    vkCmdDispatch(commands, 1, 1, 1);
  });
}

REPRISE_SCENARIO(crash_in_submit) {
  work_and_then([](const Gpu& /*gpu*/, const Commands& commands) {
    quirks::set_trap("vkQueueSubmit", quirks::Trap::kCrash);
    commands.submit();
  });
}

REPRISE_SCENARIO(crash_in_pipeline_creation) {
  work_and_then([](const Gpu& gpu, const Commands& /*commands*/) {
    quirks::set_trap("vkCreateComputePipelines", quirks::Trap::kCrash);
    const Kernel kernel(gpu, scale_kernel());
  });
}

// The capture ends with work that waits for a signal which never comes.
REPRISE_SCENARIO(killed_with_queue_blocked) {
  work_and_then([](const Gpu& gpu, const Commands& commands) {
    const Timeline never(gpu);
    commands.submit(never.at(1));
    std::raise(SIGKILL);
  });
}

// Calls `work` from a frame whose unwinding table reads address 0, which is as bad as where Wine changes stacks.
[[gnu::naked]] void call_from_foreign_frame(void (* /*work*/)()) {
  asm("push %rax\n"
      ".cfi_escape 0x0f, 2, 0x30, 0x06\n"  // DW_CFA_def_cfa_expression: DW_OP_lit0, DW_OP_deref
      "call *%rdi\n"
      "pop %rax\n"
      "ret");
}

REPRISE_SCENARIO(below_a_foreign_frame) {
  call_from_foreign_frame([] { round_trip(Gpu()); });
}

REPRISE_SCENARIO(exit_without_destroying) {
  work_and_then([](const Gpu& /*gpu*/, const Commands& /*commands*/) { std::exit(0); });
}

REPRISE_SCENARIO(exit_without_handlers) {
  work_and_then([](const Gpu& /*gpu*/, const Commands& /*commands*/) { std::_Exit(0); });
}

// Says "ready" and waits for a signal from outside.
REPRISE_SCENARIO(wait_to_be_killed) {
  work_and_then([](const Gpu& /*gpu*/, const Commands& /*commands*/) {
    std::puts("ready");
    std::fflush(stdout);
    pause();
  });
}

// The same process goes on as the scenario three_submits.
REPRISE_SCENARIO(replace_itself) {
  work_and_then([](const Gpu& /*gpu*/, const Commands& /*commands*/) {
    execl("/proc/self/exe", "reprise-scenario", "three_submits", nullptr);
  });
}

// The child ends through exit(), so it runs whatever handlers it inherited.
void in_forked_child(const std::function<void()>& work) {
  const pid_t child = fork();
  if (child == 0) {
    work();
    std::exit(0);
  }

  int status = -1;
  require(waitpid(child, &status, 0) == child && status == 0, "the child to succeed");
}

// The child scribbles on its copy of a mapping. The parent does two frames.
REPRISE_SCENARIO(fork_child_without_vulkan) {
  const Gpu gpu;
  Bytes expected = pattern(kTrackedSize, 1);
  const Buffer buffer(gpu, expected);
  require_device_sees(gpu, buffer, expected);

  write(buffer.bytes, kPage, pattern(kPage, 2));
  write(expected, kPage, pattern(kPage, 2));
  in_forked_child([&] { write(buffer.bytes, 0, pattern(kTrackedSize, 3)); });

  write(buffer.bytes, 5 * kPage, pattern(kPage, 4));
  write(expected, 5 * kPage, pattern(kPage, 4));
  require_device_sees(gpu, buffer, expected);
}

// The parent does two frames, and between them the child does three on a device of its own.
REPRISE_SCENARIO(fork_child_with_own_device) {
  const Gpu gpu;
  round_trip(gpu, 1);

  in_forked_child([] {
    {
      const Gpu own;
      for (uint32_t frame = 1; frame <= 3; ++frame) round_trip(own, 10 + frame);
    }
    // Mesa's exit handler would join the parent's threads, whose stacks the child has reused.
    std::_Exit(0);
  });
  round_trip(gpu, 2);
}

REPRISE_SCENARIO(change_folder_first) {
  require(chdir("elsewhere") == 0, "a folder named elsewhere");
  round_trip(Gpu());
}

// Does one frame, says "ready", and waits for a file named "go" in the working folder before it does the rest.
REPRISE_SCENARIO(pause_between_frames) {
  const Gpu gpu;
  round_trip(gpu, 1);

  std::puts("ready");
  std::fflush(stdout);
  while (access("go", F_OK) != 0) std::this_thread::sleep_for(std::chrono::milliseconds(2));

  // More than any buffer between the program and its file will hold.
  const Buffer buffer(gpu, 4 << 20);
  for (uint32_t seed = 2; seed < 26; ++seed) {
    write(buffer.bytes, 0, pattern(buffer.bytes.size(), seed));
    require_bytes(read_back(gpu, buffer, 0, kPage), pattern(kPage, seed));
  }
  std::puts("finished");
  std::fflush(stdout);
}

}  // namespace
}  // namespace reprise::scenarios
