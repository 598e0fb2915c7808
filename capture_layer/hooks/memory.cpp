// Allocating and mapping memory.
#include "capture_layer/call.h"
#include "capture_layer/hooks/chain_copy.h"
#include "capture_layer/memory/direct_watch.h"
#include "capture_layer/memory/staged_watch.h"
#include "capture_layer/memory/watches.h"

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

bool is_dedicated(const VkMemoryAllocateInfo& info) {
  const auto* dedicated = find_in_chain<VkMemoryDedicatedAllocateInfo>(info.pNext);
  return dedicated && (dedicated->image || dedicated->buffer);
}

// Returns whether the allocation will have an opaque capture address.
bool ask_for_address(VkMemoryAllocateInfo& info, format::Arena& arena) {
  const auto* flags = find_in_chain<VkMemoryAllocateFlagsInfo>(info.pNext);
  if (!flags || (flags->flags & VK_MEMORY_ALLOCATE_DEVICE_ADDRESS_BIT) == 0) return false;

  auto* edited = copy_chain_up_to<VkMemoryAllocateFlagsInfo>(info.pNext, arena);
  if (edited) edited->flags |= VK_MEMORY_ALLOCATE_DEVICE_ADDRESS_CAPTURE_REPLAY_BIT;
  return edited != nullptr;
}

// Allocates from pages of the layer's, and returns them. Null if that is not to be, or if it fails.
std::shared_ptr<Pages> import_own_pages(Call& call, const VkMemoryAllocateInfo& info, args::vkAllocateMemory& args) {
  const HostImport& import = call.device().host_import;
  if (!import.serves(info.memoryTypeIndex) || is_external(info) || is_dedicated(info)) return nullptr;

  std::shared_ptr<Pages> pages;
  call.locked([&](ThreadLog& log) {
    try {
      pages = std::make_shared<Pages>(watches_of(call, log).program_pages(), info.allocationSize);
    } catch (const std::bad_alloc&) {
      // The driver may still have room.
    }
  });
  if (!pages) return nullptr;

  *args.pMemory = import.allocate(info, {pages->bytes(), pages->size()}, args.pAllocator);
  if (!*args.pMemory) call.locked([&](ThreadLog&) { pages.reset(); });
  return pages;
}

state::HostMemory::Allocation allocation_of(const DeviceLink& link, const args::vkAllocateMemory& args) {
  const VkMemoryAllocateInfo& info = *args.pAllocateInfo;
  const VkMemoryPropertyFlags flags = link.memory.memoryTypes[info.memoryTypeIndex].propertyFlags;
  return {&link.next, args.device, *args.pMemory, info.allocationSize, flags, link.atom_size};
}

// Another process or API has it too, so the program must have the real thing. Null if the host cannot reach it.
std::unique_ptr<DirectWatch> watch_shared(ThreadLog& log, state::Memory& memory, const DeviceLink& link,
                                          const args::vkAllocateMemory& args) {
  using Kind = DirectWatch::Kind;
  const VkMemoryAllocateInfo& info = *args.pAllocateInfo;
  Kind kind = find_import<VkImportMemoryFdInfoKHR>(info) ? Kind::kFromDescriptor : Kind::kExported;
  ByteSource view;
  if (const auto* import = find_import<VkImportMemoryHostPointerInfoEXT>(info)) {
    kind = Kind::kHostPointer;
    view = {static_cast<const std::byte*>(import->pHostPointer)};
  } else if (memory.is_host_visible()) {
    const state::HostMemory mapping(allocation_of(link, args));
    if (mapping.bytes() && kind == Kind::kExported) mapping.clear(Range{0, memory.size});
    view = {mapping.bytes(), mapping.is_cached()};
  }

  if (!view.bytes) {
    if (kind == Kind::kFromDescriptor) log.add_loss("the contents of imported memory that the host cannot read");
    return nullptr;
  }
  auto watch = std::make_unique<DirectWatch>(Watches::of(*memory.device), memory, kind, view);
  if (kind != Kind::kExported) watch->adopt_contents(log);
  return watch;
}

std::unique_ptr<StagedWatch> watch_staged(ThreadLog& log, state::Memory& memory, const DeviceLink& link,
                                          const args::vkAllocateMemory& args) {
  const VkMemoryAllocateInfo& info = *args.pAllocateInfo;
  // The device copies through a buffer of the layer's, which a dedicated allocation would not take.
  const bool is_for_device = TransferQueue::helps_with(memory.properties) && !is_dedicated(info);
  auto watch = std::make_unique<StagedWatch>(Watches::of(*memory.device), memory, allocation_of(link, args),
                                             info.memoryTypeIndex, is_for_device ? link.transfer_queue.get() : nullptr);

  // A checksum may cover undefined contents, as of an image that was only partly drawn.
  if (log.recorder().settings().checksums) watch->clear_untouched(Range{0, memory.size});
  return watch;
}

void allocate_memory(Call& call, args::vkAllocateMemory& args) {
  if (!call.log()) return call.forward();

  const DeviceLink& link = call.device();
  format::Arena arena;
  VkMemoryAllocateInfo info = *args.pAllocateInfo;
  const bool has_address = !is_external(info) && link.replays_addresses && ask_for_address(info, arena);

  std::shared_ptr<Pages> pages = import_own_pages(call, info, args);
  args.result = pages ? VK_SUCCESS : link.next.vkAllocateMemory(args.device, &info, args.pAllocator, args.pMemory);
  if (args.result == VK_SUCCESS && has_address) {
    const VkDeviceMemoryOpaqueCaptureAddressInfo query{VK_STRUCTURE_TYPE_DEVICE_MEMORY_OPAQUE_CAPTURE_ADDRESS_INFO,
                                                       nullptr, *args.pMemory};
    args.opaqueCaptureAddress = link.next.vkGetDeviceMemoryOpaqueCaptureAddress(args.device, &query);
  }

  call.record([&](ThreadLog& log) {
    state::Memory& memory = *log.find<state::Memory>(*args.pMemory);
    if (pages) {
      const ByteSource view{pages->bytes()};
      memory.private_data = std::make_unique<DirectWatch>(Watches::of(*memory.device), memory,
                                                          DirectWatch::Kind::kOwnPages, view, std::move(pages));
    } else if (is_external(info)) {
      memory.private_data = watch_shared(log, memory, link, args);
    } else if (memory.is_host_visible()) {
      memory.private_data = watch_staged(log, memory, link, args);
    }
  });
}

Watch* watch_of(const ThreadLog& log, VkDeviceMemory handle) {
  const auto* memory = log.find<state::Memory>(handle);
  return memory ? memory->private_data_as<Watch>() : nullptr;
}

void free_memory(Call& call, args::vkFreeMemory& args) {
  std::shared_ptr<Pages> imported;
  call.locked([&](ThreadLog& log) {
    if (const auto* watch = dynamic_cast<const DirectWatch*>(watch_of(log, args.memory))) imported = watch->pages();
  });
  call.forward_and_record();
  if (imported) call.locked([&](ThreadLog&) { imported.reset(); });
}

// Null if the driver has to be asked.
std::byte* own_mapping(Call& call, VkDeviceMemory memory) {
  std::byte* bytes = nullptr;
  call.locked([&](ThreadLog& log) {
    if (Watch* watch = watch_of(log, memory)) bytes = watch->map();
  });
  return bytes;
}

void map_memory(Call& call, args::vkMapMemory& args) {
  if (std::byte* bytes = own_mapping(call, args.memory)) {
    *args.ppData = bytes + args.offset;
  } else {
    call.forward();
  }

  call.record([&](ThreadLog& log) {
    Watch* watch = watch_of(log, args.memory);
    if (watch && watch->is_open()) {
      watch->catch_up(log);
    } else if (watches_of(call, log).is_storing()) {
      log.add_loss("writes to an allocation that could not be mapped whole");
    }
  });
}

void unmap_memory(Call& call, args::vkUnmapMemory& args) {
  call.locked([&](ThreadLog& log) {
    if (Watch* watch = watch_of(log, args.memory)) watch->collect_range(log, watch->memory().mapped);
  });
  if (!own_mapping(call, args.memory)) call.forward();
  call.record();
}

template <class Args>
void for_each_range(ThreadLog& log, const Args& args, void (Watch::*step)(ThreadLog&, Range)) {
  for (const VkMappedMemoryRange& range : elements(args.pMemoryRanges, args.memoryRangeCount)) {
    if (Watch* watch = watch_of(log, range.memory)) (watch->*step)(log, Range::of(range.offset, range.size));
  }
}

// The layer flushes and invalidates staged memory itself. For other memory, VK_WHOLE_SIZE means the end of the
// program's mapping, and the driver knows only the layer's, which may be longer.
template <class Args>
void forward_ranges(Call& call, Args& args) {
  const auto given = elements(args.pMemoryRanges, args.memoryRangeCount);
  std::vector<VkMappedMemoryRange> ranges(given.begin(), given.end());
  call.locked([&](ThreadLog& log) {
    std::erase_if(ranges, [&](const VkMappedMemoryRange& range) {
      const Watch* watch = watch_of(log, range.memory);
      return watch && !watch->shows_driver_mapping();
    });
    for (VkMappedMemoryRange& range : ranges) {
      if (const auto* memory = log.find<state::Memory>(range.memory)) range.size = memory->resolve_size(range);
    }
  });
  if (ranges.empty()) return;

  Args forwarded{args.device, static_cast<uint32_t>(ranges.size()), ranges.data()};
  call.next().invoke(forwarded);
  args.result = forwarded.result;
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
