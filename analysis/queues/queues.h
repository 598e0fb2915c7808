// Submitted work is walked as soon as all that it waits for has been, which may be after calls that were made later.
#pragma once

#include <deque>
#include <map>
#include <optional>
#include <set>

#include "analysis/objects/tracked.h"
#include "analysis/order/dependency_log.h"

namespace reprise::analysis {

struct Recording;
struct World;

// One signal operation, of a semaphore or a fence.
struct Signal {
  bool has_run = false;
  Clock clock;
  Ref<const Command> command;
  uint64_t value = 0;  // of a timeline
  VkPipelineStageFlags2 stages = VK_PIPELINE_STAGE_2_ALL_COMMANDS_BIT;
  MaskPlace place;
};

struct Timeline {
  // The signal that a wait for the value is sure to come after, or null if none has run.
  Ref<Signal> releasing(uint64_t value) const;

  std::deque<Ref<Signal>> signals;  // that have run, by rising value
};

struct TrackedSemaphore : Tracked {
  Ref<Timeline> timeline;  // null for a binary one
  Ref<Signal> signal;      // of a binary one, until it is waited for

  // The last present that waited for it.
  Ref<const Command> present;
  Tick present_tick = 0;
};

struct TrackedFence : Tracked {
  Ref<Signal> signal;
  Tick present_tick = 0;
};

// A semaphore in a batch.
struct SemaphoreUse {
  ObjectId semaphore;
  Ref<Timeline> timeline;
  Ref<Signal> signal;  // of a binary one's wait, and of every signal
  uint64_t value = 0;
  VkPipelineStageFlags2 stages = VK_PIPELINE_STAGE_2_ALL_COMMANDS_BIT;
  MaskPlace place;
  bool is_external = false;
};

// One VkSubmitInfo, VkBindSparseInfo or present.
struct Batch {
  struct Presented {
    ObjectId swapchain;
    uint32_t index;
    Tick tick;
  };

  Ref<const Command> command;
  Clock host;  // as it was submitted
  std::vector<SemaphoreUse> waits;
  std::vector<Ref<const Recording>> recordings;
  std::vector<SemaphoreUse> signals;
  Ref<Signal> fence;
  std::vector<Presented> presented;
};

struct QueueState {
  QueueState(ObjectId id, uint32_t family, Lane lane) : id(id), family(family), order(lane) {}

  const ObjectId id;
  const uint32_t family;
  QueueOrder order;
  DependencyLog log;

  Tick submitted = 0;  // batches
  std::deque<Batch> waiting;
  Clock signaled;                     // a signal follows the queue's earlier ones
  StageMask narrow_waits = 0;         // the stages that semaphore waits have held back, where that was not all
  Clock known_to_host;                // as the batch that is being walked was submitted
  std::optional<Clock> sparse_binds;  // what those since its last idle have come after
  LabelStack queue_labels;
  LabelStack labels;  // of its command buffers, which may leave one open for the next
};

struct TrackedDevice : Tracked {
  explicit TrackedDevice(ObjectId id) : id(id) {}

  static TrackedDevice& of(const state::Object& object) { return tracked<TrackedDevice>(*object.device); }

  // Null unless the handle is a queue's.
  static QueueState* queue_of(World& world, VkQueue decoded);
  bool has_waiting_work() const;
  // What a submit comes after: all that the host knows, and all that it has written.
  Clock host_at_submit();
  // The same for a signal, which does not make those writes available.
  Clock host_at_signal();

  const ObjectId id;
  std::deque<QueueState> queues;  // by lane, from 1
  bool has_several_families = false;

  Clock host;            // what it has learned from its waits
  Clock forgettable;     // what all work that is still to be walked comes after
  uint64_t lessons = 0;  // counts the waits that taught it something
  CallIndex last_timeout{};
  Tick host_tick = 1;
  Tick present_tick = 0;  // counts presents and acquires
  Tick last_present = 0;
  Tick presents_over = 0;  // those up to this one have stopped waiting for their semaphores

  std::set<ObjectId> addressed_buffers;  // whose device addresses the program has asked for
  std::set<std::pair<uint64_t, ObjectId>> buffers_by_address;
  uint64_t addresses_walked_at[kMostUses] = {};  // revisions
};

// Starts a batch for the host's call.
Batch begin_batch(World& world, TrackedDevice& device, QueueState& queue);
void add_wait(World& world, Batch& batch, VkSemaphore semaphore, uint64_t value, VkPipelineStageFlags2 stages,
              const MaskPlace& place);
// Of a binary semaphore, by a submit or an acquire.
void set_signal(World& world, const state::Object& semaphore, const Ref<Signal>& signal);

// Walks every batch that no longer waits.
void run_ready_batches(World& world, TrackedDevice& device);
// Walks a queue's batches up to this one whatever they wait for, since the host has seen that they ran.
void force_batches(World& world, TrackedDevice& device, QueueState& queue, Tick last);
// When nothing more will be submitted. `is_final` says that the program would have submitted nothing more either.
void end_queues(World& world, TrackedDevice& device, bool is_final);

void add_timeline_signal(World& world, ObjectId semaphore, Timeline& timeline, const Ref<Signal>& signal,
                         const Clock& host);
void run_present(World& world, const Batch& batch, const Clock& after);
// The host learns all that the clock knows.
void learn(World& world, TrackedDevice& device, const Clock& clock);

}  // namespace reprise::analysis
