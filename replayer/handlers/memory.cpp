// Allocations, the program's writes to them, and its readbacks.
#include <sys/mman.h>

#include <utility>

#include "format/api/chain.h"
#include "replayer/ambiguous_write.h"
#include "replayer/fit/placement.h"
#include "replayer/player.h"
#include "replayer/steering/steering.h"
#include "state/memory_types.h"
#include "state/resources.h"

namespace reprise::replayer {
namespace {

namespace args = format::args;
using state::Range;

// The best first. The driver that recorded has shown what its heaps hold, which may be more than their sizes.
std::vector<uint32_t> choose_types(const LiveDevice& device, const state::Memory& recorded, uint32_t recorded_type) {
  std::vector<uint32_t> types = device.heaps.types_for(recorded.size, UINT32_MAX, recorded.properties);
  const auto same = std::ranges::find(types, recorded_type);
  const bool is_alike =
      same != types.end() && device.memory.memoryTypes[recorded_type].propertyFlags == recorded.properties;
  if (is_alike && (device.is_recording_driver || device.heaps.has_room(recorded_type, recorded.size)))
    std::rotate(types.begin(), same, same + 1);
  return types;
}

void ask_for_address(VkMemoryAllocateInfo& info, VkMemoryOpaqueCaptureAddressAllocateInfo& address) {
  const auto* flags = format::find_in_chain<VkMemoryAllocateFlagsInfo>(info.pNext);
  if (!flags) return;
  format::editable(flags)->flags |= VK_MEMORY_ALLOCATE_DEVICE_ADDRESS_CAPTURE_REPLAY_BIT;
  format::remove_from_chain<VkMemoryOpaqueCaptureAddressAllocateInfo>(info);
  format::add_to_chain(info, address);
}

// The memory types in which the allocation can be dedicated to its resource on this device too.
uint32_t types_to_dedicate(Player& player, const VkMemoryAllocateInfo& info) {
  const auto* dedicated = format::find_in_chain<VkMemoryDedicatedAllocateInfo>(info.pNext);
  if (!dedicated) return 0;

  const state::Object* owner =
      player.model().find(dedicated->image ? id_of(dedicated->image) : id_of(dedicated->buffer));
  const bool is_resource = owner && (owner->type == state::Image::kType || owner->type == state::Buffer::kType);
  const LiveResource* live = is_resource ? owner->private_data_as<LiveResource>() : nullptr;
  return live && live->needs.size == info.allocationSize ? live->needs.memoryTypeBits : 0;
}

// Memory that was imported or exported becomes the replay's own: the capture has its contents.
void allocate_memory(Player& player, args::vkAllocateMemory& call) {
  LiveDevice& device = player.device();
  player.apply();
  auto& memory = player.model().created<state::Memory>(call.pMemory);

  VkMemoryAllocateInfo& info = *format::editable(call.pAllocateInfo);
  format::remove_from_chain<VkImportMemoryHostPointerInfoEXT, VkImportMemoryFdInfoKHR, VkExportMemoryAllocateInfo,
                            VkExportMemoryAllocateInfoNV>(info);
  std::vector<uint32_t> types = choose_types(device, memory, info.memoryTypeIndex);
  const uint32_t to_dedicate = types_to_dedicate(player, info);
  if (!types.empty() && (to_dedicate >> types.front() & 1)) {
    std::erase_if(types, [&](uint32_t type) { return (to_dedicate >> type & 1) == 0; });
  } else {
    format::remove_from_chain<VkMemoryDedicatedAllocateInfo>(info);
    // Room for the padding of the last buffer.
    if (!device.is_recording_driver) info.allocationSize = format::round_up(info.allocationSize, 4096);
  }
  VkMemoryOpaqueCaptureAddressAllocateInfo address{.opaqueCaptureAddress = call.opaqueCaptureAddress};
  if (device.replays_addresses && call.opaqueCaptureAddress != 0) ask_for_address(info, address);
  if (!player.resolve()) return;

  memory.handle = bits_of(state::allocate_in_first(device.table, device.device, info, types, "the program"));
  memory.private_data = std::make_unique<LiveMemory>(device, memory, info);
}

// The replay keeps its own mapping, and flushes and invalidates it where it writes and reads.
template <class Args>
void only_note(Player& player, Args&) {
  player.apply();
}

LiveMemory& host_memory(Player& player, ObjectId id, Range range) {
  const auto* memory = player.model().find<state::Memory>(id);
  LiveMemory* live = memory ? memory->private_data_as<LiveMemory>() : nullptr;
  if (!live || !live->bytes() || range.end > memory->size) {
    throw Error("bytes {} to {} of {} cannot be mapped; the capture is damaged, or needs the driver that recorded it",
                range.begin, range.end, describe(player.model(), id, state::Memory::kType));
  }
  return *live;
}

// The executor's pages are absent until they are written, and asking for many at once costs less than a fault for each.
// Asking again costs as much as the write. Kernels before 5.14 refuse, which does no harm.
void populate_pages(LiveMemory& host, uint64_t offset, std::span<const format::Run> runs) {
  constexpr uint64_t kPage = 4096;
  constexpr uint64_t kLeastWorthAsking = 8 * kPage;
  const auto populate = [&](Range written) {
    if (written.size() < kLeastWorthAsking) return;
    for (const Range fresh : written - host.populated) {
      std::byte* first = host.bytes() + fresh.begin;
      const size_t slack = reinterpret_cast<uintptr_t>(first) % kPage;
      madvise(first - slack, fresh.size() + slack, MADV_POPULATE_WRITE);
    }
    host.populated.add(written);
  };

  uint64_t first = offset;
  for (const format::Run& run : runs) {
    if (run.skip >= kPage) populate({std::exchange(first, offset + run.skip), offset});
    offset += uint64_t{run.skip} + run.size;
  }
  populate({first, offset});
}

void write_memory(Player& player, format::MemoryWrite& write) {
  const std::span<const format::Run> runs = elements(write.runs, write.run_count);
  uint64_t extent = 0;
  for (const format::Run& run : runs) extent += uint64_t{run.skip} + run.size;
  LiveMemory& host = host_memory(player, write.memory, Range::of(write.offset, extent));

  const bool is_ambiguous = write.origin == format::Origin::kAmbiguous;
  LiveDevice& device = LiveDevice::of(*player.model().find(write.memory));
  if (is_ambiguous || (write.after_polling && !player.schedule())) device.own_work->wait_for_all();
  // A snapshot's linear images have their layouts before their bytes.
  if (device.restorer) device.restorer->finish();

  state::RangeSet touched;
  uint64_t end = write.offset;
  for (const format::Run& run : host.needs_copies() ? runs : runs.first(0)) {
    end += uint64_t{run.skip} + run.size;
    touched.add({end - run.size, end});
  }
  // Merging needs the device's bytes, and so does a flush, which writes back whole atoms.
  host.fetch(touched);

  if (device.is_executor()) populate_pages(host, write.offset, runs);
  std::byte* target = host.bytes() + write.offset;
  const auto* source = static_cast<const std::byte*>(write.data);
  for (const format::Run& run : runs) {
    target += run.skip;
    if (is_ambiguous) {
      player.summary().ambiguous_bytes_changed +=
          merge_ambiguous({target, run.size}, source, source + write.data_size / 2);
    } else if (run.size != 0) {
      std::memcpy(target, source, run.size);
    }
    target += run.size;
    source += run.size;
  }
  host.send(touched);
}

void read_back(Player& player, format::Readback& readback) {
  const Range range = Range::of(readback.offset, readback.size);
  LiveMemory& host = host_memory(player, readback.memory, range);
  host.fetch(range);

  const state::Object* resource = player.model().find(readback.resource);
  const state::Object& owner = resource ? *resource : *player.model().find(readback.memory);
  const auto* buffer = player.model().find<state::Buffer>(readback.resource);
  const Readback output{
      .number = player.count_readback(),
      .frame = player.record().frame,
      .call = player.record().call,
      .resource = describe(player.model(), owner.id, owner.type),
      .bytes = {host.bytes() + range.begin, range.size()},
      .recorded_checksum = readback.checksum.present ? std::optional(readback.checksum.value) : std::nullopt,
      .owner = owner.id,
      .offset = range.begin - (buffer && buffer->bindings.size() == 1 ? buffer->bindings.front().range.begin : 0),
  };
  player.schedule() ? player.schedule()->read_back(output) : player.observer().on_readback(output);
}

}  // namespace

constinit const Handlers kMemoryHandlers =
    Handlers::of<allocate_memory, only_note<args::vkMapMemory>, only_note<args::vkUnmapMemory>,
                 only_note<args::vkFlushMappedMemoryRanges>, only_note<args::vkInvalidateMappedMemoryRanges>,
                 write_memory, read_back>();

}  // namespace reprise::replayer
