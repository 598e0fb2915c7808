// The device writes to mapped memory. On a CPU driver that dirties pages just as the host's writes do.
#include <cstdint>
#include <thread>

#include "even_bytes.comp.h"
#include "tests/programs/kit/compute.h"
#include "tests/programs/scenarios/scenario.h"
#include "through_address.comp.h"

namespace reprise::scenarios {
namespace {

using namespace kit;

// Only the device writes this byte. The host's bytes in the same scenarios are all smaller.
constexpr uint8_t kDeviceByte = 0xd5;
constexpr uint32_t kDeviceWord = 0x01010101U * kDeviceByte;

void fill(const Gpu& gpu, VkBuffer buffer, VkDeviceSize offset, VkDeviceSize size) {
  const Commands commands(gpu);
  vkCmdFillBuffer(commands, buffer, offset, size, kDeviceWord);
  commands.run();
}

// Learns of the device's progress without a call, so that a layer cannot.
void spin_until(const volatile uint8_t& byte, uint8_t value) {
  while (byte != value) std::this_thread::yield();
}

// The host reads the results, and then writes beside them in the same page.
REPRISE_SCENARIO(device_results_survive) {
  const Gpu gpu;
  Bytes expected(kTrackedSize, 0x11);
  const Buffer buffer(gpu, expected);

  fill(gpu, buffer, 256, 2 * kPage);
  write(expected, 256, Bytes(2 * kPage, kDeviceByte));
  require_bytes(buffer.bytes, expected);

  for (const size_t offset : {size_t{255}, 256 + 2 * kPage}) {
    buffer.bytes[offset] = 0x22;
    expected[offset] = 0x22;
  }
  require_device_sees(gpu, buffer, expected);
  require_bytes(buffer.bytes, expected);
}

// Against a shadow that did not follow the device, the host's second write looks like no change.
REPRISE_SCENARIO(host_restores_what_device_changed) {
  const Gpu gpu;
  const Bytes original(kTrackedSize, 0x11);
  const Buffer buffer(gpu, original);

  for (int round = 0; round < 3; ++round) {
    fill(gpu, buffer, kPage, 3 * kPage);
    write(buffer.bytes, 0, original);
    require_device_sees(gpu, buffer, original);
  }
}

// A submit and a flush come while the work stands between its two fills, and the host writes elsewhere meanwhile.
REPRISE_SCENARIO(device_writes_in_flight) {
  const Gpu gpu;
  Bytes expected(kTrackedSize, 0x11);
  const Buffer buffer(gpu, expected);
  const Owned<VkEvent> gate = gpu.create(VkEventCreateInfo{});

  const Commands halted(gpu);
  vkCmdFillBuffer(halted, buffer, 0, kPage + 64, kDeviceWord);
  halted.wait_for_host(gate);
  vkCmdFillBuffer(halted, buffer, 4 * kPage, kPage, kDeviceWord);
  halted.submit();
  spin_until(buffer.bytes[kPage + 63], kDeviceByte);

  write(buffer.bytes, kPage + 64, Bytes(64, 0x22));
  buffer.memory.flush(0, VK_WHOLE_SIZE);
  const Commands later(gpu);
  later.submit();

  check(vkSetEvent(gpu, gate));
  later.wait();

  write(expected, 0, Bytes(kPage + 64, kDeviceByte));
  write(expected, kPage + 64, Bytes(64, 0x22));
  write(expected, 4 * kPage, Bytes(kPage, kDeviceByte));
  require_device_sees(gpu, buffer, expected);
}

REPRISE_SCENARIO(device_writes_while_unmapped) {
  const Gpu gpu;
  const Memory memory(gpu, kTrackedSize);
  const Owned<VkBuffer> buffer = memory.place_buffer(0, kTrackedSize);

  for (int round = 0; round < 2; ++round) {
    Bytes expected(kTrackedSize, 0x11);
    write(memory.map(), 0, expected);
    memory.unmap();

    fill(gpu, buffer, kPage, kPage);
    write(expected, kPage, Bytes(kPage, kDeviceByte));
    require_bytes(memory.map(), expected);
    memory.unmap();
  }
}

// One storage buffer, bound whole. The shader adds to its even bytes and the host writes its odd ones.
class InterleavedBuffer {
 public:
  explicit InterleavedBuffer(const Gpu& gpu)
      : gpu_(gpu),
        expected_(pattern(4 * kPage, 1)),
        buffer_(gpu, expected_),
        kernel_(gpu, {even_bytes_comp, {compute_binding(0, VK_DESCRIPTOR_TYPE_STORAGE_BUFFER)}}),
        set_(kernel_.storage_set({buffer_})) {}

  void add_to_even_bytes(VkCommandBuffer commands, uint32_t addend) {
    kernel_.bind(commands, set_, bytes_of(addend));
    vkCmdDispatch(commands, expected_.size() / 128, 1, 1);
    for (size_t i = 0; i < expected_.size(); i += 2) expected_[i] += addend;
  }

  void write_odd_bytes(uint32_t seed) {
    const Bytes fresh = pattern(expected_.size(), seed);
    for (size_t i = 1; i < expected_.size(); i += 2) {
      buffer_.bytes[i] = fresh[i];
      expected_[i] = fresh[i];
    }
  }

  void spin_until_shader_has_written() const {
    for (size_t i = 0; i < expected_.size(); i += 2) spin_until(buffer_.bytes[i], expected_[i]);
  }

  void require_both_writes(Place place = Place()) const {
    require_bytes(buffer_.bytes, expected_, place);
    require_device_sees(gpu_, buffer_, expected_, place);
  }

 private:
  const Gpu& gpu_;
  Bytes expected_;
  Buffer buffer_;
  Kernel kernel_;
  VkDescriptorSet set_;
};

// The host writes only while the device is known to be idle, so there is no doubt who wrote what.
REPRISE_SCENARIO(neighbouring_bytes_in_turn) {
  const Gpu gpu;
  InterleavedBuffer shared(gpu);

  for (uint32_t round = 1; round <= 4; ++round) {
    const Commands commands(gpu);
    shared.add_to_even_bytes(commands, round);
    commands.run();

    shared.write_odd_bytes(10 + round);
    shared.require_both_writes();
  }
}

// The host writes while the work is in flight: before the shader in odd rounds, and after it in even ones. A replay
// that applied the shader's bytes too early would add to them twice.
REPRISE_SCENARIO(neighbouring_bytes_at_once) {
  const Gpu gpu;
  InterleavedBuffer shared(gpu);
  const Timeline gate(gpu);

  for (uint32_t round = 1; round <= 4; ++round) {
    const Commands commands(gpu);
    shared.add_to_even_bytes(commands, round);
    commands.submit(gate.at(round));

    if (round % 2 == 1) shared.write_odd_bytes(10 + round);
    gate.signal(round);
    shared.spin_until_shader_has_written();
    if (round % 2 == 0) shared.write_odd_bytes(10 + round);

    commands.wait();
    shared.require_both_writes();
  }
}

// A ring that is bound whole, and writable, as both source and destination. The host fills the next slot while the
// work on the previous one is in flight, and the next submit reads that slot. The work starts when the gate
// reaches `start`, and the gate opens only after the last submit.
void fill_ring_ahead(uint64_t start) {
  constexpr uint32_t kSlots = 6;
  const Gpu gpu;
  const Buffer ring(gpu, Bytes(kTrackedSize, 0x11));
  const Buffer results(gpu, kSlots * kPage);
  const Kernel kernel(gpu, {even_bytes_comp, {compute_binding(0, VK_DESCRIPTOR_TYPE_STORAGE_BUFFER)}});
  VkDescriptorSet set = kernel.storage_set({ring});

  const Timeline gate(gpu);
  std::vector<std::unique_ptr<Commands>> in_flight;
  for (uint32_t slot = 0; slot < kSlots; ++slot) {
    write(ring.bytes, (slot + 1) * kPage, pattern(kPage, slot));

    const Commands& commands = *in_flight.emplace_back(std::make_unique<Commands>(gpu));
    kernel.bind(commands, set, bytes_of(uint32_t{1}));
    vkCmdDispatch(commands, 1, 1, 1);
    commands.barrier();
    commands.copy(ring, results, {(slot + 1) * kPage, slot * kPage, kPage});
    commands.submit(gate.at(start));
  }
  gate.signal(1);
  check(vkQueueWaitIdle(gpu.queue()));

  require(ring.bytes[0] == 0x11 + kSlots, "each dispatch to have counted once");
  for (uint32_t slot = 0; slot < kSlots; ++slot)
    require_bytes(results.bytes.subspan(slot * kPage, kPage), pattern(kPage, slot));
}

REPRISE_SCENARIO(ring_bound_whole) {
  fill_ring_ahead(0);
}

REPRISE_SCENARIO(ring_behind_a_gate) {
  fill_ring_ahead(1);
}

struct AddressableBuffer {
  static constexpr VkMemoryAllocateFlagsInfo kFlags{VK_STRUCTURE_TYPE_MEMORY_ALLOCATE_FLAGS_INFO, nullptr,
                                                    VK_MEMORY_ALLOCATE_DEVICE_ADDRESS_BIT};

  AddressableBuffer(const Gpu& gpu, ByteView contents)
      : memory(gpu, kTrackedSize, mappable_type(gpu), &kFlags),
        handle(gpu.create(VkBufferCreateInfo{
            .size = contents.size(),
            .usage = kEveryBufferUse | VK_BUFFER_USAGE_SHADER_DEVICE_ADDRESS_BIT,
        })) {
    check(vkBindBufferMemory(gpu, handle, memory, 0));
    write(memory.map(), 0, contents);
  }

  Memory memory;
  Owned<VkBuffer> handle;
};

// On lavapipe an address is a pointer into the process, so it differs in replay.
REPRISE_SCENARIO(device_address_in_push_constant) {
  const Gpu gpu({.device_addresses = true});
  const Bytes contents = pattern(kScaleGroupSize, 1);
  const AddressableBuffer buffer(gpu, contents);
  const Kernel kernel(gpu, {through_address_comp});

  const VkBufferDeviceAddressInfo info{VK_STRUCTURE_TYPE_BUFFER_DEVICE_ADDRESS_INFO, nullptr, buffer.handle};
  const Commands commands(gpu);
  kernel.bind(commands, VK_NULL_HANDLE, bytes_of(vkGetBufferDeviceAddress(gpu, &info)));
  vkCmdDispatch(commands, 1, 1, 1);
  commands.run();
  require_device_sees(gpu, buffer.handle, scaled(contents, 1));
}

REPRISE_SCENARIO(device_address_never_fetched) {
  const Gpu gpu({.device_addresses = true});
  const Bytes contents = pattern(kPage, 1);
  const AddressableBuffer buffer(gpu, contents);
  require_device_sees(gpu, buffer.handle, contents);
}

}  // namespace
}  // namespace reprise::scenarios
