// All that the walk knows at one record. Only the analysis includes this.
#pragma once

#include "analysis/findings/advice.h"
#include "analysis/objects/lifetimes.h"
#include "analysis/observer.h"
#include "analysis/queues/queues.h"
#include "format/codec/encoder.h"
#include "state/command_buffer.h"
#include "state/model.h"

namespace reprise::analysis {

namespace args = format::args;

class Footprints;

struct World {
  World(Range frames, Observer* observer);

  // The record being walked. Of a record that is not a call, it has the number of the call before.
  const Ref<const Command>& host_command();

  Subject subject_of(const state::Object& object) const;
  // Also of a resource that is gone.
  Subject subject_of(const Region& region) const;

  Observer* const observer;          // may be null
  Footprints* footprints = nullptr;  // in an exact check
  Findings findings;
  Advice advice;
  CallStacks stacks;
  Graveyard graveyard;
  state::Model model;
  format::Encoder encoder;
  state::ScratchDecoder decoders[2];  // for primary and secondary command buffers

  const format::Record* record = nullptr;
  StackId stack{};
  Ref<const Command> made_command;  // null until it is asked for

  bool is_partial = false;
  uint64_t serial = 0;
  uint64_t pass_instances = 0;
  // Goes up with every write and every synchronization. While it stays, repeating a read finds nothing new.
  uint64_t revision = 1;
};

// What the host's calls do, after the model has applied them and before it ends any life. Each table is beside its
// subject.
using Steps = format::Handlers<World>;
extern const Steps kResourceSteps, kPipelineSteps, kStructureSteps, kEventSteps, kQuerySteps, kLifetimeSteps,
    kRecordingSteps, kSubmitSteps, kWaitSteps, kPresentationSteps, kHostMemorySteps, kSnapshotSteps;

}  // namespace reprise::analysis
