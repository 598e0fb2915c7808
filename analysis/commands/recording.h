#pragma once

#include "analysis/objects/tracked.h"
#include "state/encoded_commands.h"

namespace reprise::analysis {

// The commands of a command buffer that bear on the analysis.
struct Recording {
  struct Origin {
    CallIndex call;
    StackId stack;
  };

  struct EventStep {
    ObjectId event;
    bool is_set;  // or else waited for
  };

  ObjectId buffer{};
  CallIndex end{};
  state::EncodedCommands commands;
  std::vector<Origin> origins;  // of each
  std::vector<Ref<const Recording>>
      secondaries;                     // one for each that it executes, in order; null for one that is not ready
  std::vector<EventStep> event_steps;  // its secondaries' too
};

struct TrackedCommandBuffer : Tracked {
  Ref<Recording> recording;
  bool allows_simultaneous_use = false;
};

struct World;

// For a vkCmd* call.
void record_command(World& world);

}  // namespace reprise::analysis
