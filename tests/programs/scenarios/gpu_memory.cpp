// What a discrete GPU's memory, and an old or confined kernel, ask of a recorder.
#include <linux/filter.h>
#include <linux/seccomp.h>
#include <sys/prctl.h>
#include <sys/syscall.h>

#include <algorithm>
#include <cerrno>
#include <cstdio>
#include <deque>
#include <fstream>
#include <random>
#include <thread>

#include "even_bytes.comp.h"
#include "tests/programs/kit/compute.h"
#include "tests/programs/scenarios/scenario.h"
#include "tests/programs/stand_in/stand_in.h"

namespace reprise::scenarios {
namespace {

using namespace kit;

constexpr VkDeviceSize kMiB = 1 << 20;

struct KernelMapping {
  std::span<const uint8_t> bytes;
  bool is_of_driver;
  std::string flags;  // as smaps has them: "uw" for write-protection, and "hg" for the advice to use huge pages
};

std::vector<KernelMapping> kernel_mappings() {
  std::vector<KernelMapping> mappings;
  std::ifstream file("/proc/self/smaps");
  for (std::string line; std::getline(file, line);) {
    uintptr_t start = 0;
    uintptr_t end = 0;
    if (std::sscanf(line.c_str(), "%lx-%lx ", &start, &end) == 2) {
      mappings.push_back({{reinterpret_cast<const uint8_t*>(start), end - start},
                          line.find(stand_in::kMappingName) != std::string::npos});
    }
    if (line.starts_with("VmFlags:")) mappings.back().flags = line;
  }
  return mappings;
}

// Prints whether the kernel watches the program's pages, and how many mappings the stand-in GPU has made.
REPRISE_SCENARIO(report_mappings) {
  const Gpu gpu;
  const Bytes contents = pattern(8 * kMiB, 1);
  const Buffer buffer(gpu, contents);
  require(read_back(gpu, buffer, 0, 4) == Bytes(contents.begin(), contents.begin() + 4), "the bytes to arrive");

  int of_driver = 0;
  for (const auto& [bytes, is_of_driver, flags] : kernel_mappings()) {
    require(!is_of_driver || flags.find(" hg") == std::string::npos, "no advice on the driver's mapping");
    of_driver += is_of_driver ? 1 : 0;
    if (&buffer.bytes.front() < bytes.data() || &buffer.bytes.front() >= bytes.data() + bytes.size()) continue;
    std::printf("%s, ", is_of_driver ? "the driver's" : flags.find(" uw") != std::string::npos ? "watched" : "plain");
  }
  std::printf("%d of the driver's\n", of_driver);
}

// As for a shader that spins until the host writes. The stand-in's own mapping shows what the device would see.
REPRISE_SCENARIO(write_reaches_running_work) {
  const Gpu gpu;
  const Buffer buffer(gpu, Bytes(3 * kMiB, 0));
  const Buffer result(gpu, kPage);
  const Commands commands(gpu);
  commands.copy(buffer, result, {0, 0, kPage});
  commands.submit();

  const std::vector<KernelMapping> mappings = kernel_mappings();
  const auto real = std::ranges::find_if(
      mappings, [](const KernelMapping& each) { return each.is_of_driver && each.bytes.size() == 3 * kMiB; });
  buffer.bytes[2 * kPage] = 7;
  while (real != mappings.end() && static_cast<const volatile uint8_t&>(real->bytes[2 * kPage]) != 7)
    std::this_thread::yield();
  commands.wait();
}

uint64_t page_table_kilobytes() {
  std::ifstream status("/proc/self/status");
  std::string word;
  while (status >> word && word != "VmPTE:") {
  }
  uint64_t kilobytes = 0;
  status >> kilobytes;
  return kilobytes;
}

// Even reading a gibibyte would take 2 MiB of page tables.
REPRISE_SCENARIO(unmapped_memory_is_left_alone) {
  const Gpu gpu;
  round_trip(gpu);

  const uint64_t before = page_table_kilobytes();
  const Memory memory(gpu, 1024 * kMiB);
  const Owned<VkBuffer> buffer = memory.place_buffer(0, 1024 * kMiB);
  const Commands commands(gpu);
  vkCmdFillBuffer(commands, buffer, 0, kPage, 1);
  commands.run();
  require(page_table_kilobytes() < before + 512, "nothing to have touched the memory");
}

// Allocations of all sizes come and go, and each starts with what its predecessor must not have left.
REPRISE_SCENARIO(many_mappings_come_and_go) {
  const Gpu gpu;
  std::mt19937 random(1);
  struct Mapped {
    std::unique_ptr<Memory> memory;
    Owned<VkBuffer> buffer;
    std::span<uint8_t> bytes;
    Bytes expected;
  };
  std::vector<Mapped> all(60);

  for (int round = 0; round < 150; ++round) {
    Mapped& one = all[random() % all.size()];
    if (!one.memory || random() % 3 == 0) {
      const VkDeviceSize size = 64 * (1 + random() % (round % 10 == 0 ? 50'000 : 1000));
      one.buffer = {};
      one.memory.reset();
      one.memory = std::make_unique<Memory>(gpu, size);
      one.buffer = one.memory->place_buffer(0, size);
      one.bytes = one.memory->map();
      one.expected = Bytes(size, round % 2);
      write(one.bytes, 0, one.expected);
    }

    const size_t offset = random() % one.bytes.size();
    one.bytes[offset] = one.expected[offset] = random();
    require_device_sees(gpu, one.buffer, one.expected);
  }
  for (Mapped& one : all) one.buffer = {};
}

// More than the layer's own staging buffer holds, in an allocation of an odd size, from a copy and then from a shader.
REPRISE_SCENARIO(large_results) {
  constexpr VkDeviceSize kSize = 9 * kMiB + 5 * kPage + 128;
  const Gpu gpu;
  Bytes expected = pattern(kSize, 1);
  const Buffer source(gpu, expected);
  const Buffer result(gpu, kSize);

  const Commands copy(gpu);
  copy.copy(source, result, {0, 0, kSize});
  copy.run();
  require_bytes(result.bytes, expected);

  const Kernel kernel(gpu, {even_bytes_comp, {compute_binding(0, VK_DESCRIPTOR_TYPE_STORAGE_BUFFER)}});
  const Commands shader(gpu);
  kernel.bind(shader, kernel.storage_set({result}), bytes_of(uint32_t{3}));
  vkCmdDispatch(shader, 100, 1, 1);
  shader.run();
  for (size_t i = 0; i < size_t{100} * 128; i += 2) expected[i] += 3;
  require_bytes(result.bytes, expected);
}

// The host fills memory that an optimal image has left, with what it held before, and only then binds a buffer there.
REPRISE_SCENARIO(write_where_an_image_was) {
  constexpr VkExtent2D kExtent{64, 64};
  const Gpu gpu;
  const Memory memory(gpu, kTrackedSize, mappable_type(gpu, color_image_info(kExtent)));
  const std::span<uint8_t> bytes = memory.map();
  const Bytes contents = pattern(kTrackedSize, 1);
  write(bytes, 0, contents);
  round_trip(gpu);

  {
    const Buffer staging(gpu, pattern(size_t{4} * kExtent.width * kExtent.height, 2));
    const Owned<VkImage> image = memory.place_image(0, color_image_info(kExtent));
    const Commands commands(gpu);
    commands.upload(staging, image, kExtent);
    commands.run();
  }

  write(bytes, 0, contents);
  round_trip(gpu);
  require_device_sees(gpu, memory.place_buffer(0, kTrackedSize), contents);
}

// A program that never waits, for more submits than the layer keeps apart, and then reads everything.
REPRISE_SCENARIO(streams_without_waiting) {
  constexpr uint32_t kSubmits = 700;
  const Gpu gpu;
  const Buffer source(gpu, VkDeviceSize{kSubmits} * 256);
  const Buffer results(gpu, Bytes(size_t{kSubmits} * 256, 0));

  std::deque<Commands> in_flight;
  for (uint32_t i = 0; i < kSubmits; ++i) {
    write(source.bytes, size_t{i} * 256, pattern(64, i));
    in_flight.emplace_back(gpu).copy(source, results, {i * VkDeviceSize{256}, i * VkDeviceSize{256}, 64});
    in_flight.back().submit();
  }

  in_flight[9].wait();
  require_bytes(results.bytes.subspan(size_t{9} * 256, 64), pattern(64, 9));
  check(vkQueueWaitIdle(gpu.queue()));
  for (uint32_t i = 0; i < kSubmits; ++i) require_bytes(results.bytes.subspan(size_t{i} * 256, 64), pattern(64, i));
}

// Asks for more of its preferred memory than a small heap has. A refusal is no reason to stop.
REPRISE_SCENARIO(three_large_allocations) {
  const Gpu gpu;
  std::deque<Memory> all;
  for (uint32_t i = 0; i < 3; ++i) {
    const VkMemoryAllocateInfo info{VK_STRUCTURE_TYPE_MEMORY_ALLOCATE_INFO, nullptr, 128 * kMiB, mappable_type(gpu)};
    VkDeviceMemory trial = VK_NULL_HANDLE;
    const bool has_room = vkAllocateMemory(gpu, &info, nullptr, &trial) == VK_SUCCESS;
    if (has_room) vkFreeMemory(gpu, trial, nullptr);

    const uint32_t type = mappable_type(gpu, has_room ? UINT32_MAX : ~(1U << info.memoryTypeIndex));
    const Memory& memory = all.emplace_back(gpu, 128 * kMiB, type);
    write(memory.map(), 0, pattern(kPage, i));
  }

  const Owned<VkBuffer> first = all.front().place_buffer(0, kPage);
  const Owned<VkBuffer> last = all.back().place_buffer(0, 2 * kPage);
  const Commands commands(gpu);
  commands.copy(first, last, {0, kPage, kPage});
  commands.run();
  all.back().unmap();
  require_bytes(all.back().map(kPage, kPage), pattern(kPage, 0));
}

// Prints the requirements of some resources, and demands that they were foretold.
REPRISE_SCENARIO(report_requirements) {
  const Gpu gpu({.device_addresses = true});
  const auto compare = [](const VkMemoryRequirements& foretold, const VkMemoryRequirements& real) {
    require(std::tie(foretold.size, foretold.alignment, foretold.memoryTypeBits) ==
                std::tie(real.size, real.alignment, real.memoryTypeBits),
            "the requirements that were foretold");
    std::printf("%x ", real.memoryTypeBits);
  };
  VkMemoryRequirements2 foretold{VK_STRUCTURE_TYPE_MEMORY_REQUIREMENTS_2};
  VkMemoryRequirements real{};

  for (const VkBufferUsageFlags usage :
       {kEveryBufferUse, VkBufferUsageFlags{VK_BUFFER_USAGE_SHADER_DEVICE_ADDRESS_BIT}}) {
    const VkBufferCreateInfo info{.sType = VK_STRUCTURE_TYPE_BUFFER_CREATE_INFO, .size = kPage, .usage = usage};
    const VkDeviceBufferMemoryRequirements query{VK_STRUCTURE_TYPE_DEVICE_BUFFER_MEMORY_REQUIREMENTS, nullptr, &info};
    vkGetDeviceBufferMemoryRequirements(gpu, &query, &foretold);
    vkGetBufferMemoryRequirements(gpu, gpu.create(info), &real);
    compare(foretold.memoryRequirements, real);
  }
  for (const VkImageTiling tiling : {VK_IMAGE_TILING_LINEAR, VK_IMAGE_TILING_OPTIMAL}) {
    VkImageCreateInfo info = color_image_info({16, 16});
    info.tiling = tiling;
    const VkDeviceImageMemoryRequirements query{VK_STRUCTURE_TYPE_DEVICE_IMAGE_MEMORY_REQUIREMENTS, nullptr, &info};
    vkGetDeviceImageMemoryRequirements(gpu, &query, &foretold);
    vkGetImageMemoryRequirements(gpu, gpu.create(info), &real);
    compare(foretold.memoryRequirements, real);
  }
}

void forbid_userfaultfd() {
  sock_filter steps[] = {
      BPF_STMT(BPF_LD | BPF_W | BPF_ABS, offsetof(seccomp_data, nr)),
      BPF_JUMP(BPF_JMP | BPF_JEQ | BPF_K, SYS_userfaultfd, 0, 1),
      BPF_STMT(BPF_RET | BPF_K, SECCOMP_RET_ERRNO | EPERM),
      BPF_STMT(BPF_RET | BPF_K, SECCOMP_RET_ALLOW),
  };
  const sock_fprog filter{std::size(steps), steps};
  require(prctl(PR_SET_NO_NEW_PRIVS, 1, 0, 0, 0) == 0 && prctl(PR_SET_SECCOMP, SECCOMP_MODE_FILTER, &filter) == 0,
          "a filter on system calls");
}

// In a sandbox, with enough mapped that only what each submit uses is compared. No submit ever uses the last byte.
REPRISE_SCENARIO(without_userfaultfd) {
  forbid_userfaultfd();
  const Gpu gpu;
  const Kernel kernel(gpu, scale_kernel());
  const Buffer source(gpu, 16 * kMiB);
  const Buffer uniform(gpu, kScaleGroupSize);
  const Buffer result(gpu, kScaleGroupSize);
  source.bytes.back() = 0xee;

  for (uint32_t round = 1; round <= 3; ++round) {
    const Bytes contents = pattern(12 * kMiB, round);
    write(source.bytes, kPage, contents);
    require(read_back(gpu, source, kPage, contents.size()) == contents, "a copy to see the host's writes");

    write(uniform.bytes, 0, pattern(kScaleGroupSize, round));
    const Commands commands(gpu);
    kernel.bind(commands, kernel.storage_set({uniform, result}), bytes_of(round));
    vkCmdDispatch(commands, 1, 1, 1);
    commands.run();
    require_bytes(result.bytes, scaled(uniform.bytes, round));
  }
}

}  // namespace
}  // namespace reprise::scenarios
