#include "state/host_memory.h"

#include <cstring>

namespace reprise::state {
namespace {

constexpr uint64_t kBlockSize = 4096;

bool is_zero(format::Bytes block) {
  static constexpr std::byte kZeros[kBlockSize]{};
  return std::memcmp(block.data(), kZeros, block.size()) == 0;
}

}  // namespace

HostMemory::HostMemory(const Allocation& allocation) : allocation_(allocation) {
  void* bytes = nullptr;
  if (allocation.table->vkMapMemory(allocation.device, allocation.memory, 0, VK_WHOLE_SIZE, 0, &bytes) == VK_SUCCESS) {
    bytes_ = static_cast<std::byte*>(bytes);
  }
}

void HostMemory::clear(const RangeSet& ranges) const {
  // Fresh pages are zero already, and reading them takes no memory. Reading uncached memory is slower than writing it.
  const bool can_read = is_coherent() && is_cached();
  invalidate(ranges);
  for (const Range range : ranges) {
    for (uint64_t offset = range.begin; offset < range.end; offset += kBlockSize) {
      const size_t length = std::min(kBlockSize, range.end - offset);
      if (!can_read || !is_zero({bytes_ + offset, length})) std::memset(bytes_ + offset, 0, length);
    }
  }
  flush(ranges);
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

void for_each_baseline_write(ObjectId memory, uint64_t offset, format::Bytes bytes,
                             const std::function<void(const format::MemoryWrite&)>& visit) {
  constexpr uint64_t kLargestWrite = 256 << 10;
  const auto block_at = [&](uint64_t at) { return bytes.subspan(at, std::min(kBlockSize, bytes.size() - at)); };

  for (uint64_t begin = 0, end = 0; begin < bytes.size(); begin = end) {
    end = begin + block_at(begin).size();
    if (is_zero(block_at(begin))) continue;
    while (end - begin < kLargestWrite && end < bytes.size() && !is_zero(block_at(end))) end += block_at(end).size();

    const format::Run whole{0, static_cast<uint32_t>(end - begin)};
    visit({memory, offset + begin, format::Origin::kBaseline, 0, 1, &whole, whole.size, &bytes[begin]});
  }
}

}  // namespace reprise::state
