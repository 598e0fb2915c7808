// A resource stays at its recorded place in its recorded allocation wherever the device allows, which keeps its
// aliases. One that does not fit there is displaced into memory of its own. The allocation still holds the bytes as the
// program saw them, and they are copied between the two whenever the host writes or reads.
#pragma once

#include <map>
#include <optional>

#include "replayer/fit/row_map.h"
#include "replayer/live.h"
#include "state/host_memory.h"
#include "state/resources.h"

namespace reprise::replayer {

class LiveMemory;

// The replay's side of a buffer or an image.
class LiveResource : public state::PrivateData {
 public:
  ~LiveResource() override;

  VkMemoryRequirements needs{};
  bool needs_own_allocation = false;
  RowMap rows;

 private:
  friend class LiveMemory;
  struct Block;

  // Of one that is displaced.
  std::shared_ptr<Block> block_;
  LiveMemory* origin_ = nullptr;  // null once that is freed
  state::Range recorded_;         // in its origin
  bool is_linear_ = false;
};

// The replay's side of an allocation.
class LiveMemory : public state::PrivateData {
 public:
  struct Place {
    VkDeviceMemory memory;
    uint64_t offset;
    bool loses_aliasing;  // another buffer or linear image shared its bytes, and now does not
  };

  // `made` is what was allocated for `recorded`.
  LiveMemory(LiveDevice& device, const state::Memory& recorded, const VkMemoryAllocateInfo& made);
  ~LiveMemory() override;

  // Where to bind a resource that the program bound at `offset`.
  Place place(const state::Resource& resource, uint64_t offset);

  // Null unless the program could map it.
  std::byte* bytes() const { return host_ ? host_->bytes() : nullptr; }
  // Whether the next two do anything.
  bool needs_copies() const { return !host_->is_coherent() || !displaced_.empty(); }
  // Brings what the device has written into `bytes`.
  void fetch(const state::RangeSet& ranges);
  // Gives the device what has been written to `bytes`.
  void send(const state::RangeSet& ranges);

  state::RangeSet populated;  // what the kernel has been asked to give pages

 private:
  friend class LiveResource;
  enum class Direction { kFetch, kSend };

  bool fits(const state::Resource& resource, uint64_t offset) const;
  std::shared_ptr<LiveResource::Block> find_block(const state::Resource& resource, uint64_t offset) const;
  bool loses_aliasing(const state::Resource& resource) const;
  void copy_all(const state::RangeSet& ranges, Direction direction);
  void copy(const LiveResource& resource, state::Range range, Direction direction);
  void take_back(const LiveResource& resource);

  LiveDevice& device_;
  const state::Memory& recorded_;
  uint32_t type_;
  uint64_t size_;
  bool is_dedicated_;
  std::optional<state::HostMemory> host_;
  std::multimap<uint64_t, LiveResource*> displaced_;  // by recorded offset
  uint64_t longest_displaced_ = 0;
};

}  // namespace reprise::replayer
