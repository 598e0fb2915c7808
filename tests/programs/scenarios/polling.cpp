// Programs that talk to running work through mapped memory, with no Vulkan call.
#include <cstdint>
#include <deque>
#include <thread>

#include "tests/programs/kit/commands.h"
#include "tests/programs/scenarios/scenario.h"

namespace reprise::scenarios {
namespace {

using namespace kit;

volatile uint32_t& word_at(const Buffer& buffer, size_t offset) {
  return *reinterpret_cast<volatile uint32_t*>(&buffer.bytes[offset]);
}

// Each round copies the same source to a result of its own and then writes a flag. The host spins on the flag, reads
// the result at once, and reuses the source. It waits only at the very end.
void poll_for_results(VkDeviceSize size, bool is_flag_apart) {
  constexpr uint32_t kRounds = 12;
  const VkDeviceSize stride = 64 + size;
  const Gpu gpu;
  const Buffer source(gpu, size);
  const Buffer flags(gpu, Bytes(kPage, 0));
  const Buffer results(gpu, Bytes(kRounds * stride, 0));

  std::deque<Commands> in_flight;
  for (uint32_t round = 0; round < kRounds; ++round) {
    const Bytes contents = pattern(size, round);
    write(source.bytes, 0, contents);

    const Buffer& flag = is_flag_apart ? flags : results;
    const VkDeviceSize flag_offset = is_flag_apart ? 0 : round * stride + 60;
    const uint32_t done = 0x01010101U * (round + 1);
    const Commands& commands = in_flight.emplace_back(gpu);
    commands.copy(source, results, {0, round * stride + 64, size});
    commands.barrier();
    vkCmdFillBuffer(commands, flag, flag_offset, 4, done);
    commands.submit();

    while (word_at(flag, flag_offset) != done) {
    }
    require(results.bytes[round * stride + 64 + size / 2] == contents[size / 2], "the result to come before its flag");
    require_bytes(results.bytes.subspan(round * stride + 64, size), contents);
  }
  check(vkQueueWaitIdle(gpu.queue()));
}

REPRISE_SCENARIO(polls_a_flag_in_other_memory) {
  poll_for_results(300 * kPage, true);
}

REPRISE_SCENARIO(polls_a_flag_before_its_results) {
  poll_for_results(5 * kPage, false);
}

// The host answers each flag by clearing it, and at last leaves a value of its own there.
REPRISE_SCENARIO(polls_and_clears_a_flag) {
  const Gpu gpu;
  const Buffer flag(gpu, Bytes(4, 0));

  std::deque<Commands> in_flight;
  for (uint32_t round = 1; round <= 5; ++round) {
    vkCmdFillBuffer(in_flight.emplace_back(gpu), flag, 0, 4, 1);
    in_flight.back().submit();
    while (word_at(flag, 0) == 0) std::this_thread::yield();
    word_at(flag, 0) = round == 5 ? 7 : 0;
  }
  check(vkQueueWaitIdle(gpu.queue()));
  require_device_sees(gpu, flag, bytes_of(uint32_t{7}));
}

// A race: the copy is long over, but the host has not learned that when it writes the copy's destination.
REPRISE_SCENARIO(write_over_a_pending_copy) {
  const Gpu gpu;
  const Buffer source(gpu, pattern(kPage, 1));
  const Buffer target(gpu, Bytes(kPage, 0));

  const Commands commands(gpu);
  commands.copy(source, target, {0, 0, kPage});
  commands.submit();
  while (word_at(target, kPage - 4) != word_at(source, kPage - 4)) std::this_thread::yield();

  write(target.bytes, 0, pattern(kPage, 2));
  commands.wait();
  require_device_sees(gpu, target, pattern(kPage, 2));
}

}  // namespace
}  // namespace reprise::scenarios
