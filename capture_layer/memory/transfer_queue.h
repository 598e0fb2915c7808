#pragma once

#include <optional>
#include <shared_mutex>

#include "capture_layer/memory/shadow.h"
#include "format/codec/arena.h"
#include "state/scratch.h"

namespace reprise::layer {

// A queue of the layer's own, on which the device copies its own memory to where the host can read it quickly. The host
// reads such memory at under 1 GB/s. It is a queue that the program has not asked for, so its work waits for none of
// the program's.
class TransferQueue {
 public:
  struct Place {
    uint32_t family;
    uint32_t index;
  };

  // Whether the host reads this kind of memory over the bus.
  static bool helps_with(VkMemoryPropertyFlags flags);
  // Adds a queue to the request, if the device has one to spare.
  static std::optional<Place> reserve(std::span<const VkQueueFamilyProperties> families, VkDeviceCreateInfo& info,
                                      format::Arena& arena);

  TransferQueue(state::DeviceAccess access, VkQueue queue, uint32_t family);

  struct Allocation {
    VkDeviceMemory memory;
    uint64_t size;
    uint32_t type;
  };
  using Visit = std::function<void(const ByteSource&, state::Range)>;

  // Gives `visit` as much of `ranges` as it can, and returns the rest. Blocks while the device copies.
  state::RangeSet read(const Allocation& allocation, state::RangeSet ranges, const Visit& visit);

  // vkDeviceWaitIdle needs every queue to itself. While one of these is held, `read` does nothing. It takes null too.
  static std::shared_lock<std::shared_mutex> pause(TransferQueue* queue) {
    return queue ? std::shared_lock(queue->in_use_) : std::shared_lock<std::shared_mutex>();
  }

 private:
  bool copy(VkBuffer source, const state::RangeSet& ranges, const Visit& visit);

  state::Queue queue_;
  state::Scratch scratch_;
  std::optional<state::Scratch::Staging> staging_;
  std::shared_mutex in_use_;
  bool has_failed_ = false;
};

}  // namespace reprise::layer
