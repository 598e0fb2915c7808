// Where the state of each byte and subresource is kept.
//
// Buffers are keyed by their memory, so their aliasing needs no special case. Nobody knows where an image's texels are
// in its memory, so an image has a space of its own, and a list of the resources that it overlaps.
#pragma once

#include "analysis/memory/range_map.h"
#include "analysis/memory/range_state.h"
#include "analysis/objects/tracked.h"
#include "state/resources.h"

namespace reprise::analysis {

struct Space {
  void note_write(Range indices) {
    unsettled = unsettled.empty()
                    ? indices
                    : Range{std::min(unsettled.begin, indices.begin), std::max(unsettled.end, indices.end)};
  }

  RangeMap<RangeState> states;
  uint64_t swept_at = 0;  // the device's `lessons` when finished accesses were last removed

  // The last buffer barrier has nothing more to do outside this range. So repeating it does not visit all of the buffer
  // again.
  uint64_t last_barrier = 0;
  Range unsettled;
};

struct TrackedMemory : Tracked {
  Space bytes;
  state::RangeIndex buffers;
  state::RangeIndex images;
  state::RangeSet written;  // by the device, in an exact check

  // Where it is not coherent: what the host has written, and what the device has.
  state::RangeSet unflushed;
  Ref<const Command> last_host_write;
  state::RangeSet uninvalidated;
  std::pair<Access, Region> last_device_write;
  Range mapped;  // as it was before the call being walked
};

struct TrackedResource : Tracked {
  bool is_exclusive = true;
  ObjectId memory{};
  Range place;                    // in the memory
  std::vector<ObjectId> aliases;  // those that it overlaps, where either is an image
  uint64_t last_write = 0;        // the serials of commands
  uint64_t last_access = 0;
  uint64_t address = 0;  // of a buffer that has one
  Ref<Space> own_space;  // of an image
};

struct TrackedImage : TrackedResource {
  TrackedImage() { own_space = std::make_shared<Space>(); }

  // Without what the image lacks, and with VK_REMAINING_* counted.
  VkImageSubresourceRange clipped(VkImageSubresourceRange range) const;
  // In `own_space`, which goes by aspect, then mip, then layer.
  state::RangeSet indices_of(const VkImageSubresourceRange& range) const;
  // The smallest range that has those, which are all of one aspect.
  VkImageSubresourceRange subresources_at(Range indices) const;
  // Of the aspect in this place. One index is left out after each, so that no run has two.
  uint64_t first_index(uint64_t aspect) const { return aspect * (uint64_t{mips} * layers + 1); }
  VkImageSubresourceRange whole() const { return {aspects, 0, mips, 0, layers}; }
  // The default box if it has all of the mip, so that a write there hides every earlier access.
  Box box_of(uint32_t mip, VkOffset3D offset, VkExtent3D size) const;

  VkImageAspectFlags aspects = VK_IMAGE_ASPECT_COLOR_BIT;
  VkExtent3D extent{};
  uint32_t mips = 1;
  uint32_t layers = 1;
  VkImageLayout initial_layout = VK_IMAGE_LAYOUT_UNDEFINED;
  bool is_volume = false;
  bool can_share = false;  // with an image that is made the same way and bound to the same place
};

struct TrackedImageView : Tracked {
  VkImageSubresourceRange range{};
  Box slices;  // of a flat view of a 3D image
};

struct TrackedSwapchain : Tracked {
  struct Image {
    Ref<Space> space = std::make_shared<Space>();
    Ref<const Clock> presented;  // what its last present came after
    Tick present_tick = 0;
  };
  std::map<uint32_t, Image> images;
};

// Calls `visit(space, indices, region_at)` for each run of a region. `region_at(part)` is the inverse.
template <class Visit>
void for_each_run(const state::Resource& resource, const Region& region, Visit visit) {
  auto& kept = tracked<TrackedResource>(resource);
  if (region.is_image()) {
    const auto& image = static_cast<const TrackedImage&>(kept);
    const auto region_at = [&](Range part) { return Region{resource.id, {}, image.subresources_at(part)}; };
    for (const Range indices : image.indices_of(region.subresources)) visit(*kept.own_space, indices, region_at);
    return;
  }

  state::for_each_bound(resource, region.bytes, [&](const state::Memory& memory, Range bytes, uint64_t shift) {
    const auto region_at = [&](Range part) { return Region{resource.id, {part.begin - shift, part.end - shift}}; };
    visit(tracked<TrackedMemory>(memory).bytes, bytes, region_at);
  });
}

// For telling reads of what nothing has written.
inline void note_written(const state::Resource& resource, Range bytes) {
  state::for_each_bound(resource, bytes, [](const state::Memory& memory, Range range, uint64_t) {
    tracked<TrackedMemory>(memory).written.add(range);
  });
}

// Before a buffer or an image is destroyed.
void unbind(const state::Resource& resource);

}  // namespace reprise::analysis
