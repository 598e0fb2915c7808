#include "state/host_memory.h"

#include <sys/mman.h>

#include <cstring>

namespace reprise::state {
namespace {

// One system call in place of a fault for each page. It is only a hint, and old kernels refuse it.
void populate_for_reading(std::byte* bytes, uint64_t size) {
  const uint64_t misalignment = reinterpret_cast<uintptr_t>(bytes) % 4096;
  if (size >= 64 << 10) madvise(bytes - misalignment, size + misalignment, MADV_POPULATE_READ);
}

}  // namespace

HostMemory::HostMemory(const Allocation& allocation) : allocation_(allocation) {
  void* bytes = nullptr;
  if (allocation.table->vkMapMemory(allocation.device, allocation.memory, 0, VK_WHOLE_SIZE, 0, &bytes) == VK_SUCCESS) {
    bytes_ = static_cast<std::byte*>(bytes);
  }
}

void HostMemory::clear() const {
  // Fresh pages are zero already, and reading them takes no memory. Reading uncached memory is slower than writing it.
  static constexpr std::byte kZeros[4096]{};
  const bool can_read = is_coherent() && (allocation_.flags & VK_MEMORY_PROPERTY_HOST_CACHED_BIT) != 0;
  if (can_read) populate_for_reading(bytes_, size());
  for (uint64_t offset = 0; offset < size(); offset += sizeof(kZeros)) {
    const size_t length = std::min<uint64_t>(sizeof(kZeros), size() - offset);
    if (!can_read || std::memcmp(bytes_ + offset, kZeros, length) != 0) std::memset(bytes_ + offset, 0, length);
  }
  flush(Range{0, size()});
}

void HostMemory::flush(const RangeSet& ranges) const {
  if (is_coherent() || ranges.empty()) return;
  const std::vector<VkMappedMemoryRange> atoms = atoms_of(ranges);
  allocation_.table->vkFlushMappedMemoryRanges(allocation_.device, static_cast<uint32_t>(atoms.size()), atoms.data());
}

void HostMemory::invalidate(const RangeSet& ranges) const {
  if (is_coherent() || ranges.empty()) return;
  const std::vector<VkMappedMemoryRange> atoms = atoms_of(ranges);
  allocation_.table->vkInvalidateMappedMemoryRanges(allocation_.device, static_cast<uint32_t>(atoms.size()),
                                                    atoms.data());
}

std::vector<VkMappedMemoryRange> HostMemory::atoms_of(const RangeSet& ranges) const {
  const uint64_t atom = std::max<uint64_t>(allocation_.atom_size, 1);
  RangeSet widened;
  for (const Range range : ranges) {
    widened.add({range.begin / atom * atom, std::min(size(), (range.end + atom - 1) / atom * atom)});
  }

  std::vector<VkMappedMemoryRange> atoms;
  for (const Range range : widened) {
    atoms.push_back({VK_STRUCTURE_TYPE_MAPPED_MEMORY_RANGE, nullptr, allocation_.memory, range.begin, range.size()});
  }
  return atoms;
}

}  // namespace reprise::state
