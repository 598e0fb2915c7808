// The ways in which a program writes to mapped memory. After each write the device copies the buffer, so a write that
// a capture misses makes a readback differ in replay.
#include <sys/mman.h>
#include <unistd.h>

#include <algorithm>
#include <csetjmp>
#include <csignal>
#include <random>
#include <string>
#include <thread>

#include "tests/programs/kit/commands.h"
#include "tests/programs/scenarios/scenario.h"

namespace reprise::scenarios {
namespace {

using namespace kit;

// A mapped buffer, and in ordinary memory what it should hold. It has been through one submit, so a tracker is armed.
struct MirroredBuffer {
  explicit MirroredBuffer(const Gpu& gpu) : gpu(gpu), expected(pattern(kTrackedSize, 1)), buffer(gpu, expected) {
    require_seen();
  }

  void store(size_t offset, ByteView bytes) {
    write(buffer.bytes, offset, bytes);
    write(expected, offset, bytes);
  }

  void require_seen(Place place = Place()) const { require_device_sees(gpu, buffer, expected, place); }

  const Gpu& gpu;
  Bytes expected;
  Buffer buffer;
};

sigjmp_buf after_fault;
void* volatile fault_address = nullptr;

void note_fault(int /*signal*/, siginfo_t* info, void* /*context*/) {
  fault_address = info->si_addr;
  siglongjmp(after_fault, 1);
}

// As a language runtime does, it takes SIGSEGV over late, and relies on getting its own faults and no others.
REPRISE_SCENARIO(own_fault_handler) {
  const Gpu gpu;
  MirroredBuffer mirrored(gpu);

  struct sigaction handler {};
  handler.sa_sigaction = note_fault;
  handler.sa_flags = SA_SIGINFO;
  sigaction(SIGSEGV, &handler, nullptr);

  void* forbidden = mmap(nullptr, kPage, PROT_NONE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
  if (sigsetjmp(after_fault, 1) == 0) {
    mirrored.store(5 * kPage, pattern(100, 2));
    *static_cast<volatile char*>(forbidden) = 1;
  }
  require(fault_address == forbidden, "the only fault to be the program's own");
  mirrored.require_seen();
}

REPRISE_SCENARIO(write_with_signals_blocked) {
  const Gpu gpu;
  MirroredBuffer mirrored(gpu);

  std::thread([&] {
    sigset_t all;
    sigfillset(&all);
    pthread_sigmask(SIG_BLOCK, &all, nullptr);
    mirrored.store(7 * kPage + 1, pattern(1, 2));
  }).join();
  mirrored.require_seen();
}

REPRISE_SCENARIO(no_signal_handlers) {
  const Gpu gpu;
  const MirroredBuffer mirrored(gpu);

  for (int signal = 1; signal <= SIGRTMAX; ++signal) {
    struct sigaction action {};
    sigaction(signal, nullptr, &action);
    require(action.sa_handler == SIG_DFL || action.sa_handler == SIG_IGN, "no handler for " + std::to_string(signal));
  }
}

// The kernel is the writer, and it raises no signal on a protected page.
REPRISE_SCENARIO(read_into_mapping) {
  const Gpu gpu;
  MirroredBuffer mirrored(gpu);

  const int file = memfd_create("asset", 0);
  for (uint32_t round = 1; round <= 3; ++round) {
    const Bytes asset = pattern(3 * kPage, 10 + round);
    const auto size = static_cast<ssize_t>(asset.size());
    require(pwrite(file, asset.data(), asset.size(), 0) == size && lseek(file, 0, SEEK_SET) == 0, "a file");

    const size_t offset = round * 5 * kPage + 77;
    require(read(file, &mirrored.buffer.bytes[offset], asset.size()) == size, "read() to fill the mapping");
    write(mirrored.expected, offset, asset);
    mirrored.require_seen();
  }
  close(file);
}

REPRISE_SCENARIO(scattered_writes) {
  const Gpu gpu;
  MirroredBuffer mirrored(gpu);

  std::mt19937 random(5);
  for (int round = 0; round < 20; ++round) {
    for (int i = 0; i < round; ++i) {
      const size_t size = 1 + random() % (i % 4 == 0 ? 2 * kPage : 9);
      const size_t offset = random() % (kTrackedSize - size);
      mirrored.store(offset, i % 3 == 0 ? Bytes(size, 0) : pattern(size, random()));
    }
    mirrored.require_seen();
  }
}

// An allocation need not start or end on a page boundary.
REPRISE_SCENARIO(first_and_last_bytes) {
  const Gpu gpu;
  for (const VkDeviceSize size : {VkDeviceSize{64}, kPage + 64, kTrackedSize + 64, 64 * kTrackedSize + 64}) {
    const Memory memory(gpu, size);
    const Owned<VkBuffer> buffer = memory.place_buffer(0, size);
    const std::span<uint8_t> bytes = memory.map();

    for (uint8_t value = 1; value <= 3; ++value) {
      bytes.front() = value;
      bytes.back() = value;
      require(read_back(gpu, buffer, 0, 1) == Bytes{value}, "the first byte to arrive");
      require(read_back(gpu, buffer, size - 1, 1) == Bytes{value}, "the last byte to arrive");
    }
  }
}

// A tracker may stop protecting a page that changes every frame. It must still see the page change after a long rest.
REPRISE_SCENARIO(busy_page_rests_and_wakes) {
  const Gpu gpu;
  MirroredBuffer mirrored(gpu);

  uint32_t seed = 1;
  for (const int rest : {1, 3, 10, 40, 150}) {
    for (int i = 0; i < 6; ++i) {
      mirrored.store(9 * kPage, pattern(2 * kPage, ++seed));
      mirrored.require_seen();
    }
    for (int i = 0; i < rest; ++i) Commands(gpu).run();
  }
}

// Writes 16 bytes through each of 200 mappings of a 64 MiB allocation, some of the whole and some of a part.
REPRISE_SCENARIO(remapping) {
  constexpr VkDeviceSize kSize = 64 << 20;
  constexpr VkDeviceSize kStep = 80 * kPage + 64;
  const Gpu gpu;
  const Memory memory(gpu, kSize);
  const Owned<VkBuffer> buffer = memory.place_buffer(0, kSize);

  for (uint32_t i = 0; i < 200; ++i) {
    if (i % 2 == 0) {
      write(memory.map(i * kStep, 64), 3, pattern(16, i));
    } else {
      write(memory.map(), i * kStep + 3, pattern(16, i));
    }
    memory.unmap();
  }

  const Buffer gathered(gpu, VkDeviceSize{200} * 16);
  const Commands commands(gpu);
  for (uint32_t i = 0; i < 200; ++i) commands.copy(buffer, gathered, {i * kStep + 3, i * 16, 16});
  commands.run();
  for (uint32_t i = 0; i < 200; ++i) require_bytes(gathered.bytes.subspan(i * 16, 16), pattern(16, i));
}

// The driver hands out memory that still holds old bytes. Writing those same bytes, or zeros, is a write all the same.
REPRISE_SCENARIO(recycled_memory) {
  const Gpu gpu;
  for (const VkDeviceSize size : {kPage, kTrackedSize}) {
    const Bytes old = pattern(size, 1);
    for (const Bytes& contents : {old, old, Bytes(size, 0), old}) {
      const Memory memory(gpu, size);
      const Owned<VkBuffer> buffer = memory.place_buffer(0, size);
      write(memory.map(), 0, contents);
      require_device_sees(gpu, buffer, contents);
    }
  }
}

REPRISE_SCENARIO(write_before_binding) {
  const Gpu gpu;
  const Bytes contents = pattern(kTrackedSize, 1);
  const Memory memory(gpu, kTrackedSize);
  write(memory.map(), 0, contents);
  round_trip(gpu);

  require_device_sees(gpu, memory.place_buffer(0, kTrackedSize), contents);
}

// The work is submitted first, and reads what the host wrote just before letting it go.
REPRISE_SCENARIO(write_before_signalling_semaphore) {
  const Gpu gpu;
  MirroredBuffer mirrored(gpu);
  const Buffer result(gpu, kTrackedSize);
  const Timeline gate(gpu);

  const Commands commands(gpu);
  const VkMemoryBarrier host_writes{VK_STRUCTURE_TYPE_MEMORY_BARRIER, nullptr, VK_ACCESS_HOST_WRITE_BIT,
                                    VK_ACCESS_TRANSFER_READ_BIT};
  vkCmdPipelineBarrier(commands, VK_PIPELINE_STAGE_HOST_BIT, VK_PIPELINE_STAGE_TRANSFER_BIT, 0, 1, &host_writes, 0,
                       nullptr, 0, nullptr);
  commands.copy(mirrored.buffer, result, {0, 0, kTrackedSize});
  commands.submit(gate.at(1));

  mirrored.store(kPage, pattern(kPage, 2));
  gate.signal(1);
  commands.wait();
  require_bytes(result.bytes, mirrored.expected);
}

REPRISE_SCENARIO(write_before_setting_event) {
  const Gpu gpu;
  MirroredBuffer mirrored(gpu);
  const Buffer result(gpu, kTrackedSize);
  const Owned<VkEvent> gate = gpu.create(VkEventCreateInfo{});

  const Commands commands(gpu);
  commands.wait_for_host(gate);
  commands.copy(mirrored.buffer, result, {0, 0, kTrackedSize});
  commands.submit();

  mirrored.store(kPage, pattern(kPage, 2));
  check(vkSetEvent(gpu, gate));
  commands.wait();
  require_bytes(result.bytes, mirrored.expected);
}

}  // namespace
}  // namespace reprise::scenarios
