// Allocating and mapping memory.
#include <sys/mman.h>

#include "capture_layer/call.h"
#include "capture_layer/hooks/chain_copy.h"
#include "capture_layer/memory/watches.h"
#include "state/host_memory.h"

namespace reprise::layer {
namespace {

namespace args = format::args;
using format::find_in_chain;
using state::Range;

template <class Import>
const Import* find_import(const VkMemoryAllocateInfo& info) {
  const auto* import = find_in_chain<Import>(info.pNext);
  return import && import->handleType != 0 ? import : nullptr;
}

bool is_external(const VkMemoryAllocateInfo& info) {
  const auto* exported = find_in_chain<VkExportMemoryAllocateInfo>(info.pNext);
  return (exported && exported->handleTypes != 0) || find_import<VkImportMemoryFdInfoKHR>(info) ||
         find_import<VkImportMemoryHostPointerInfoEXT>(info);
}

// Returns whether the allocation will have an opaque capture address.
bool ask_for_address(VkMemoryAllocateInfo& info, format::Arena& arena) {
  const auto* flags = find_in_chain<VkMemoryAllocateFlagsInfo>(info.pNext);
  if (!flags || (flags->flags & VK_MEMORY_ALLOCATE_DEVICE_ADDRESS_BIT) == 0) return false;

  auto* edited = copy_chain_up_to<VkMemoryAllocateFlagsInfo>(info.pNext, arena);
  if (edited) edited->flags |= VK_MEMORY_ALLOCATE_DEVICE_ADDRESS_CAPTURE_REPLAY_BIT;
  return edited != nullptr;
}

// Allocates what suits the layer best among what the program cannot tell from its request. Returns the memory type.
uint32_t allocate_for(DeviceLink& link, args::vkAllocateMemory& args) {
  format::Arena arena;
  VkMemoryAllocateInfo info = *args.pAllocateInfo;
  const bool is_plain = !is_external(info);
  const bool has_address = is_plain && link.replays_addresses && ask_for_address(info, arena);
  if (is_plain && info.memoryTypeIndex < link.memory_type_to_use.size()) {
    info.memoryTypeIndex = link.memory_type_to_use[info.memoryTypeIndex];
  }

  args.result = link.next.vkAllocateMemory(args.device, &info, args.pAllocator, args.pMemory);
  if (args.result == VK_SUCCESS && has_address) {
    const VkDeviceMemoryOpaqueCaptureAddressInfo query{VK_STRUCTURE_TYPE_DEVICE_MEMORY_OPAQUE_CAPTURE_ADDRESS_INFO,
                                                       nullptr, *args.pMemory};
    args.opaqueCaptureAddress = link.next.vkGetDeviceMemoryOpaqueCaptureAddress(args.device, &query);
  }
  return info.memoryTypeIndex;
}

// Where the driver's memory is ordinary, huge pages are quicker to clear and to scan for writes. Other kinds of mapping
// ignore the advice.
void prefer_huge_pages(std::byte* bytes, uint64_t size) {
  const uintptr_t begin = format::round_up(reinterpret_cast<uintptr_t>(bytes), kHugePageSize);
  const uintptr_t end = reinterpret_cast<uintptr_t>(bytes + size) / kHugePageSize * kHugePageSize;
  if (begin < end) madvise(reinterpret_cast<void*>(begin), end - begin, MADV_HUGEPAGE);
}

// Null `bytes` for memory that the host cannot reach.
Mapping map_new(DeviceLink& link, const args::vkAllocateMemory& args, uint32_t type) {
  const VkMemoryAllocateInfo& info = *args.pAllocateInfo;
  const VkMemoryPropertyFlags flags = link.memory.memoryTypes[type].propertyFlags;
  Mapping mapping{
      .is_coherent = (flags & VK_MEMORY_PROPERTY_HOST_COHERENT_BIT) != 0,
      .is_cached = (flags & VK_MEMORY_PROPERTY_HOST_CACHED_BIT) != 0,
      .is_shared = is_external(info),
      .is_from_descriptor = find_import<VkImportMemoryFdInfoKHR>(info) != nullptr,
  };

  if (const auto* import = find_import<VkImportMemoryHostPointerInfoEXT>(info)) {
    mapping.bytes = static_cast<std::byte*>(import->pHostPointer);
    mapping.is_coherent |= (flags & VK_MEMORY_PROPERTY_HOST_VISIBLE_BIT) == 0;
    mapping.is_cached = true;
    return mapping;
  }
  if ((flags & VK_MEMORY_PROPERTY_HOST_VISIBLE_BIT) == 0) return mapping;

  const state::HostMemory memory({&link.next, args.device, *args.pMemory, info.allocationSize, flags, link.atom_size});
  if (!memory.bytes()) return mapping;
  if (mapping.is_cached && !mapping.is_shared) prefer_huge_pages(memory.bytes(), info.allocationSize);
  if (!mapping.is_from_descriptor) memory.clear();

  const std::lock_guard lock(link.mutex);
  mapping.bytes = link.mappings[*args.pMemory] = memory.bytes();
  return mapping;
}

void allocate_memory(Call& call, args::vkAllocateMemory& args) {
  if (!call.log()) return call.forward();

  const uint32_t type = allocate_for(call.device(), args);
  const Mapping mapping = args.result == VK_SUCCESS ? map_new(call.device(), args, type) : Mapping{};
  call.record([&](ThreadLog& log) {
    auto* memory = log.find<state::Memory>(*args.pMemory);
    if (mapping.bytes) {
      Watches::of(*memory->device).add(*memory, mapping, log);
    } else if (find_import<VkImportMemoryFdInfoKHR>(*args.pAllocateInfo)) {
      log.add_loss("the contents of imported memory that the host cannot read");
    }
  });
}

void free_memory(Call& call, args::vkFreeMemory& args) {
  DeviceLink& link = call.device();
  {
    const std::lock_guard lock(link.mutex);
    link.mappings.erase(args.memory);
  }
  call.forward_and_record();
}

std::byte* mapping_of(DeviceLink& link, VkDeviceMemory memory) {
  const std::lock_guard lock(link.mutex);
  const auto found = link.mappings.find(memory);
  return found == link.mappings.end() ? nullptr : found->second;
}

Watch* watch_of(const ThreadLog& log, VkDeviceMemory handle) {
  const auto* memory = log.find<state::Memory>(handle);
  return memory ? memory->companion_as<Watch>() : nullptr;
}

void map_memory(Call& call, args::vkMapMemory& args) {
  if (std::byte* bytes = mapping_of(call.device(), args.memory)) {
    *args.ppData = bytes + args.offset;
  } else {
    call.forward();
  }

  call.record([&](ThreadLog& log) {
    if (Watch* watch = watch_of(log, args.memory)) {
      watch->on_map(log);
    } else {
      log.add_loss("writes to an allocation that the driver would not map whole");
    }
  });
}

void unmap_memory(Call& call, args::vkUnmapMemory& args) {
  call.locked([&](ThreadLog& log) {
    if (Watch* watch = watch_of(log, args.memory)) watch->collect(log);
  });
  if (!mapping_of(call.device(), args.memory)) call.forward();
  call.record();
}

template <class Args>
void for_each_range(ThreadLog& log, const Args& args, void (Watch::*step)(ThreadLog&, Range)) {
  for (const VkMappedMemoryRange& range : elements(args.pMemoryRanges, args.memoryRangeCount)) {
    if (Watch* watch = watch_of(log, range.memory)) (watch->*step)(log, Range::of(range.offset, range.size));
  }
}

// VK_WHOLE_SIZE means the end of the program's mapping. The driver knows only the layer's, which may be longer.
template <class Args>
void forward_ranges(Call& call, Args& args) {
  const auto given = elements(args.pMemoryRanges, args.memoryRangeCount);
  std::vector<VkMappedMemoryRange> ranges(given.begin(), given.end());
  call.locked([&](ThreadLog& log) {
    for (VkMappedMemoryRange& range : ranges) {
      if (const auto* memory = log.find<state::Memory>(range.memory)) range.size = memory->resolve_size(range);
    }
  });

  args.pMemoryRanges = ranges.data();
  call.forward();
  args.pMemoryRanges = given.data();
}

void flush(Call& call, args::vkFlushMappedMemoryRanges& args) {
  call.locked([&](ThreadLog& log) { for_each_range(log, args, &Watch::before_flush); });
  forward_ranges(call, args);
  call.record();
}

void invalidate(Call& call, args::vkInvalidateMappedMemoryRanges& args) {
  call.locked([&](ThreadLog& log) { for_each_range(log, args, &Watch::before_invalidate); });
  forward_ranges(call, args);
  call.record([&](ThreadLog& log) { for_each_range(log, args, &Watch::after_invalidate); });
}

}  // namespace

constinit const Hooks kMemoryHooks =
    Hooks::of<allocate_memory, free_memory, map_memory, unmap_memory, flush, invalidate>();

}  // namespace reprise::layer
