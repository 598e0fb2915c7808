#pragma once

#include <functional>

#include "format/api/dispatch_table.h"
#include "format/codec/wire_buffer.h"
#include "state/range_set.h"

namespace reprise::state {

// A host-visible allocation, mapped whole for as long as it lives. Both the layer and the replayer keep them so, and
// both start them as zeros, which is what lets a capture store only the bytes that change.
class HostMemory {
 public:
  struct Allocation {
    const format::DispatchTable* table;
    VkDevice device;
    VkDeviceMemory memory;
    uint64_t size;
    VkMemoryPropertyFlags flags;
    uint64_t atom_size;  // nonCoherentAtomSize
  };

  explicit HostMemory(const Allocation& allocation);

  // Null if the driver refused to map it.
  std::byte* bytes() const { return bytes_; }
  uint64_t size() const { return allocation_.size; }
  bool is_coherent() const { return (allocation_.flags & VK_MEMORY_PROPERTY_HOST_COHERENT_BIT) != 0; }
  bool is_cached() const { return (allocation_.flags & VK_MEMORY_PROPERTY_HOST_CACHED_BIT) != 0; }

  void clear(const RangeSet& ranges) const;
  // These take any ranges, and do nothing to coherent memory.
  void flush(const RangeSet& ranges) const;
  void invalidate(const RangeSet& ranges) const;

 private:
  std::vector<VkMappedMemoryRange> atoms_of(const RangeSet& ranges) const;

  Allocation allocation_;
  std::byte* bytes_ = nullptr;
};

// Gives the writes that turn a replay's zeros, from `offset` on, into `bytes`.
void for_each_baseline_write(ObjectId memory, uint64_t offset, format::Bytes bytes,
                             const std::function<void(const format::MemoryWrite&)>& visit);

}  // namespace reprise::state
