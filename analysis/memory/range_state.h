// The accesses to some bytes or subresources that a later one could still conflict with.
#pragma once

#include <functional>
#include <optional>

#include "analysis/memory/access.h"

namespace reprise::analysis {

// A write, with what buffer and image barriers have done for it. What global ones have done is in the clocks.
struct Write : Access {
  bool is_available_in(const Clock& clock) const;
  bool is_visible_to(Lane lane, Use reader) const;
  void make_visible(Lane lane, UseMask uses);

  std::vector<Point> made_available;
  std::vector<std::pair<Lane, UseMask>> made_visible;

  // Of a layout transition.
  StageMask named_stages = 0;  // those of its second scope that are not there just for being logically later
  // The specification's "Image Layout Transitions" orders two with each other, and nothing through that. So the
  // accesses that it has replaced are kept, apart from those that it does not follow, which later ones must still be
  // checked with.
  std::vector<Access> replaced;
  std::vector<Access> bypassed;
};

// What an access comes after.
struct Viewpoint {
  const Clock& before;
  const Clock& visible;
};

// How far the dependency between two accesses falls short.
enum class Lack : uint8_t { kNothing, kVisibility, kAvailability, kOrder, kOtherPixels };

// Two accesses to the same memory, of which at least one writes.
struct Conflict {
  const Access& first;
  const Access& second;
  Lack lack;
  Certainty certainty;
};
using ConflictHandler = std::function<void(const Conflict&)>;

// Which queue family may use the contents of an exclusive resource.
struct Ownership {
  struct Release {
    Ref<const Command> command;
    Point point;
    uint32_t to_family;
    VkImageLayout old_layout;
  };

  bool operator==(const Ownership& other) const {
    return family == other.family && resource == other.resource && release == other.release;
  }

  Ref<const Command> command;                 // that wrote them, or acquired them
  uint32_t family = VK_QUEUE_FAMILY_IGNORED;  // none while there are no contents to lose
  ObjectId resource{};
  Ref<const Release> release;  // until it is acquired
};

struct RangeState {
  // Tells of every conflict that synchronization has to order, whether or not it does. Accesses from before the command
  // with the serial `since` are left out.
  void check(const Access& access, const Viewpoint& viewpoint, const ConflictHandler& handle, uint64_t since = 0) const;
  // Whether adding the read would change nothing.
  bool has_read(const Access& read) const;
  void add(const Access& access);
  // `first` is the first scope of its barrier.
  Write& add_transition(const Access& transition, const Clock& first);

  // A buffer or image barrier. `first` has its availability operation, and `after` is the barrier's own point.
  void make_available(const Clock& first, StageMask written_in, const Point& after);
  // Of what `first` has available, and with `counts_own` of what the same command has made available.
  // Returns whether that was every write.
  bool make_visible(const Clock& first, const Point& after, UseMask uses, bool counts_own);

  // Of what all later accesses are sure to come after.
  void forget_finished(const Clock& known);

  bool operator==(const RangeState& other) const;

  // There are several only if they cover different texels, or if a later one may not have happened.
  std::vector<Write> writes;
  std::vector<Access> reads;

  Ownership ownership;
  VkImageLayout layout = VK_IMAGE_LAYOUT_UNDEFINED;
  Ref<const Command> layout_source;  // null for the layout that the image was made in
  bool is_blank = false;             // nothing has written it since its layout was undefined
};

// For an image that something outside the capture may have moved to any layout.
constexpr VkImageLayout kUnknownLayout = VK_IMAGE_LAYOUT_MAX_ENUM;

}  // namespace reprise::analysis
