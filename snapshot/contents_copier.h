#pragma once

#include "snapshot/samples.h"
#include "state/resources.h"

namespace reprise::snapshot {

// Carries contents between the host and an idle device, on its most capable queue, in batches. No other thread may use
// the device's queues meanwhile. Its functions throw Error.
class ContentsCopier {
 public:
  using Parts = std::span<const format::PartState>;

  // Some of the staging buffer. It is the caller's until the batch has run.
  struct Room {
    uint64_t offset;
    std::span<std::byte> bytes;
  };

  // A box of one subresource.
  struct Band {
    const state::Image& image;
    VkImageSubresource subresource;
    VkOffset3D corner;
    VkExtent3D extent;
  };

  static constexpr uint64_t kCapacity = 16 << 20;

  // The program must have fetched a queue.
  ContentsCopier(const state::DeviceAccess& access, const state::Device& device);

  state::Scratch& scratch() { return scratch_; }
  VkBuffer staging() const { return staging_.buffer; }

  // Runs the batch first if there is no such room in it.
  Room reserve(uint64_t size);
  // `task` is done once the batch has run.
  void then(std::function<void()> task) { tasks_.push_back(std::move(task)); }
  void run();

  // A buffer of our own over some bytes of memory, and the offset in it of the first.
  std::pair<VkBuffer, uint64_t> alias(const state::Memory& memory, state::Range bytes);

  // Whether the queue can copy its texels.
  bool can_move(const state::Image& image) const;
  // The bytes that a band takes, in the image's format or the one that stands in for it.
  static uint64_t size_of(const Band& band, VkFormat format);
  // Both want the subresource in the layout GENERAL.
  void read(const Band& band, const Room& room);
  void write(const Band& band, const Room& room);

  // Takes parts from their owners, and brings them to the layout GENERAL.
  void borrow(const state::Resource& resource, Parts parts);
  // Leaves them as they say, from this queue and from the layout `from`.
  void give_back(const state::Resource& resource, Parts parts, VkImageLayout from);

 private:
  // One barrier, on a queue of one of its two families.
  struct Move {
    uint32_t from_family;
    uint32_t to_family;
    VkImageLayout from;
    VkImageLayout to;
  };

  const state::Queue* queue_of(uint32_t family) const;
  format::PartState on_this_device(const state::Resource& resource, format::PartState part) const;
  void add_barrier(uint32_t family, const state::Resource& resource, const format::PartState& part, const Move& move);
  void hand_over(const state::Resource& resource, const format::PartState& part, const Move& move);
  SampleMover::Band samples_of(const Band& band) const;

  const state::Device& device_;
  const state::Queue& queue_;
  state::Scratch scratch_;
  state::Scratch::Staging staging_;
  SampleMover samples_;
  uint64_t used_ = 0;
  std::vector<std::function<void()>> tasks_;
};

}  // namespace reprise::snapshot
