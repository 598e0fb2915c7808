#pragma once

#include "analysis/objects/tracked.h"
#include "format/codec/wire_buffer.h"

namespace reprise::analysis {

// The commands of a command buffer that bear on the analysis, encoded. They are decoded for each execution, when the
// descriptors and the objects that they name are as the device finds them.
struct Recording {
  struct Entry {
    CallIndex call;
    const format::RecordType* type;
    StackId stack;
    uint32_t size;
  };

  struct EventStep {
    ObjectId event;
    bool is_set;  // or else waited for
  };

  ObjectId buffer{};
  CallIndex end{};
  std::vector<Entry> entries;
  format::WireBuffer bytes;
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
