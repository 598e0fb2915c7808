#pragma once

#include "analysis/objects/tracked.h"

namespace reprise::analysis {

struct World;

struct EventOperation {
  enum class Kind : uint8_t { kSet, kReset, kWait };

  Kind kind;
  Ref<const Command> command;
  Point point;  // a set or a reset is in the stages of its first scope, and a wait where a barrier would be
};

struct TrackedEvent : Tracked {
  // The specification's "Events": they must not be used between queues, so a wait on another queue gets nothing.
  std::span<const Clock> first_scopes_for(Lane waiter) const;

  bool is_set = false;
  Lane setter = kHostLane;
  std::vector<Clock> first_scopes;         // one for each barrier that it was set with, or else one
  std::vector<EventOperation> operations;  // of the device, that the next set or reset may race with
};

// Reports the earlier operations that a set or a reset does not come after, and notes it. `after` is what it follows.
void order_event_operation(World& world, const state::Object& event, const EventOperation& operation,
                           const Clock& after);

}  // namespace reprise::analysis
