// Checks and records what one queue's commands do to buffers and images.
#pragma once

#include "analysis/objects/resources.h"
#include "analysis/queues/queues.h"

namespace reprise::analysis {

class MemoryTracker {
 public:
  MemoryTracker(World& world, TrackedDevice& device, QueueState& queue)
      : world_(world), device_(device), queue_(queue) {}

  // The region is within the resource. `layout` is the one that the command names, or else undefined.
  void access(const state::Resource& resource, const Region& region, const Access& access,
              VkImageLayout layout = VK_IMAGE_LAYOUT_UNDEFINED);

  // Checks the access against earlier store operations alone, and does not record it.
  void check_against_stores(const state::Resource& image, const Region& region, const Access& access);

  // What a barrier does to its own region. In each of these, `first` is its first scope with its availability
  // operation.
  void make_available(const state::Resource& resource, const Dependency& barrier, const Clock& first);
  void make_visible(const state::Resource& resource, const Dependency& barrier, const Clock& first, bool counts_own);
  // `logged` is the barrier's number in the queue's log.
  void transition(const state::Resource& image, const Dependency& barrier, uint64_t logged, const Clock& first);

  // The two halves of a queue family ownership transfer. They perform its layout transition.
  void release(const state::Resource& resource, const Dependency& barrier, uint64_t logged, const Clock& first);
  void acquire(const state::Resource& resource, const Dependency& barrier, uint64_t logged);

 private:
  Point after(const Dependency& barrier) const;
  Access transition_of(const Dependency& barrier, uint64_t logged) const;
  void change_layout(RangeState& state, const Region& region, const Access& transition, const Dependency& barrier,
                     const Clock& first);
  void note_change(const Region& region, const RangeState& state) const;
  void sweep(Space& space) const;
  void judge(const Conflict& by_clocks, const Region& region);
  void check_aliases(const state::Resource& resource, const Region& region, const Access& access,
                     const Viewpoint& viewpoint);
  void check_alias(const state::Resource& alias, Range shared, const Region& region, const Access& access,
                   const Viewpoint& viewpoint, uint64_t since);
  void check_coherence(const state::Resource& resource, const Region& region, const Access& access);
  void check_owner(const state::Resource& resource, RangeState& state, const Region& region, const Access& access,
                   bool needs_contents);
  void check_acquire(const RangeState& state, const Region& region, const Dependency& barrier);

  World& world_;
  TrackedDevice& device_;
  QueueState& queue_;
};

}  // namespace reprise::analysis
