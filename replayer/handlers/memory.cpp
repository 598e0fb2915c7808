// Allocations, the program's writes to them, and its readbacks.
#include "format/api/chain.h"
#include "replayer/live_memory.h"
#include "replayer/player.h"
#include "state/resources.h"

namespace reprise::replayer {
namespace {

namespace args = format::args;
using state::Range;

uint32_t choose_type(const LiveDevice& device, const state::Memory& recorded, uint32_t recorded_type) {
  constexpr VkMemoryPropertyFlags kVisible = VK_MEMORY_PROPERTY_HOST_VISIBLE_BIT;
  const VkMemoryPropertyFlags wanted = recorded.properties;
  if (recorded_type < device.memory.memoryTypeCount &&
      device.memory.memoryTypes[recorded_type].propertyFlags == wanted) {
    return recorded_type;
  }

  for (const VkMemoryPropertyFlags kept : {~0U, kVisible | VK_MEMORY_PROPERTY_DEVICE_LOCAL_BIT, kVisible}) {
    if (const auto type = state::find_memory_type(device.memory, UINT32_MAX, wanted & kept)) return *type;
  }
  throw Error("the device has no memory that the host can see; choose another with --driver or --gpu");
}

void ask_for_address(VkMemoryAllocateInfo& info, VkMemoryOpaqueCaptureAddressAllocateInfo& address) {
  const auto* flags = format::find_in_chain<VkMemoryAllocateFlagsInfo>(info.pNext);
  if (!flags) return;
  format::editable(flags)->flags |= VK_MEMORY_ALLOCATE_DEVICE_ADDRESS_CAPTURE_REPLAY_BIT;
  format::remove_from_chain<VkMemoryOpaqueCaptureAddressAllocateInfo>(info);
  format::add_to_chain(info, address);
}

// Memory that was imported or exported becomes the replay's own: the capture has its contents.
void allocate_memory(Player& player, args::vkAllocateMemory& call) {
  const LiveDevice& device = player.device();
  player.apply();
  auto& memory = player.model().created<state::Memory>(call.pMemory);

  VkMemoryAllocateInfo& info = *format::editable(call.pAllocateInfo);
  format::remove_from_chain<VkImportMemoryHostPointerInfoEXT, VkImportMemoryFdInfoKHR, VkExportMemoryAllocateInfo,
                            VkExportMemoryAllocateInfoNV>(info);
  info.memoryTypeIndex = choose_type(device, memory, info.memoryTypeIndex);
  VkMemoryOpaqueCaptureAddressAllocateInfo address{.opaqueCaptureAddress = call.opaqueCaptureAddress};
  if (device.replays_addresses && call.opaqueCaptureAddress != 0) ask_for_address(info, address);
  if (!player.resolve()) return;
  player.invoke();

  auto live = std::make_unique<LiveMemory>();
  live->type = info.memoryTypeIndex;
  if (memory.properties & VK_MEMORY_PROPERTY_HOST_VISIBLE_BIT) {
    live->host.emplace(state::HostMemory::Allocation{&device.table, device.device, *call.pMemory, memory.size,
                                                     device.memory.memoryTypes[live->type].propertyFlags,
                                                     device.properties.limits.nonCoherentAtomSize});
    if (live->host->bytes()) live->host->clear();
  }
  memory.companion = std::move(live);
}

// The replay keeps its own mapping, and flushes and invalidates it where it writes and reads.
template <class Args>
void only_note(Player& player, Args&) {
  player.apply();
}

const state::HostMemory& host_memory(Player& player, ObjectId id, Range range) {
  const auto* memory = player.model().find<state::Memory>(id);
  const LiveMemory* live = memory ? memory->companion_as<LiveMemory>() : nullptr;
  if (!live || !live->host || !live->host->bytes() || range.end > live->host->size()) {
    throw Error("bytes {} to {} of {} cannot be mapped; the capture is damaged, or needs the driver that recorded it",
                range.begin, range.end, describe(player.model(), id, state::Memory::kType));
  }
  return *live->host;
}

// A byte that the replay's device has changed was the device's in the recording too. Any other gets the recorded value.
uint64_t merge(std::byte* target, const std::byte* recorded, const std::byte* before, size_t size) {
  uint64_t changed = 0;
  for (size_t i = 0; i < size; ++i) {
    if (target[i] != before[i]) continue;
    target[i] = recorded[i];
    ++changed;
  }
  return changed;
}

void write_memory(Player& player, format::MemoryWrite& write) {
  const std::span<const format::Run> runs = elements(write.runs, write.run_count);
  uint64_t extent = 0;
  for (const format::Run& run : runs) extent += uint64_t{run.skip} + run.size;
  const state::HostMemory& host = host_memory(player, write.memory, Range::of(write.offset, extent));

  const bool is_ambiguous = write.origin == format::Origin::kAmbiguous;
  if (is_ambiguous) LiveDevice::of(*player.model().find(write.memory)).own_work->wait_for_all();

  state::RangeSet touched;
  uint64_t end = write.offset;
  for (const format::Run& run : host.is_coherent() ? runs.first(0) : runs) {
    end += uint64_t{run.skip} + run.size;
    touched.add({end - run.size, end});
  }
  // The flush will write back whole atoms, whose other bytes may be the device's.
  host.invalidate(touched);

  std::byte* target = host.bytes() + write.offset;
  const auto* source = static_cast<const std::byte*>(write.data);
  for (const format::Run& run : runs) {
    target += run.skip;
    if (is_ambiguous) {
      player.summary().ambiguous_bytes_changed += merge(target, source, source + write.data_size / 2, run.size);
    } else if (run.size != 0) {
      std::memcpy(target, source, run.size);
    }
    target += run.size;
    source += run.size;
  }
  host.flush(touched);
}

void read_back(Player& player, format::Readback& readback) {
  const Range range = Range::of(readback.offset, readback.size);
  const state::HostMemory& host = host_memory(player, readback.memory, range);
  host.invalidate(range);

  const state::Object* resource = player.model().find(readback.resource);
  const state::Object& owner = resource ? *resource : *player.model().find(readback.memory);
  player.observer().on_readback({
      .number = player.count_readback(),
      .frame = player.record().frame,
      .call = player.record().call,
      .resource = describe(player.model(), owner.id, owner.type),
      .bytes = {host.bytes() + range.begin, range.size()},
      .recorded_checksum = readback.checksum.present ? std::optional(readback.checksum.value) : std::nullopt,
  });
}

}  // namespace

constinit const Handlers kMemoryHandlers =
    Handlers::of<allocate_memory, only_note<args::vkMapMemory>, only_note<args::vkUnmapMemory>,
                 only_note<args::vkFlushMappedMemoryRanges>, only_note<args::vkInvalidateMappedMemoryRanges>,
                 write_memory, read_back>();

}  // namespace reprise::replayer
