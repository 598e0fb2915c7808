// Submitted work, and what the host knows about its progress.
#pragma once

#include <deque>
#include <optional>

#include "state/model.h"

namespace reprise::state {

// The end of one batch, and so of all that its queue was given before it.
struct Milestone {
  ObjectId queue;
  uint64_t batch;
  // The specification's "Fence Signaling": what a sparse bind signals has nothing of the queue's earlier work in scope.
  bool is_alone = false;
};

struct TimelineValue {
  ObjectId semaphore;
  uint64_t value;
};

// One VkSubmitInfo or VkBindSparseInfo.
struct SubmittedBatch {
  uint64_t number;  // from 1, on its queue
  std::vector<ObjectId> command_buffers;
  std::vector<Milestone> after;  // what signals its binary semaphores
  std::vector<TimelineValue> waits;
  std::vector<TimelineValue> signals;
  std::vector<ObjectId> host_events;
  bool binds_sparsely = false;
  uint64_t turn = 0;  // once it is runnable: higher than that of every batch that it waits for

  // For telling the user of it.
  bool starts_submit = false;
  CallIndex call{};
  std::vector<std::string> labels;  // that were open on the queue
};

struct Queue : Object {
  static constexpr VkObjectType kType = VK_OBJECT_TYPE_QUEUE;

  // Whether some of its work waits for something that the program has yet to submit or signal.
  bool is_blocked() const { return runnable < submitted; }

  uint32_t family = 0;
  // SubmittedBatch numbers, each at most the one before.
  uint64_t submitted = 0;
  uint64_t runnable = 0;
  uint64_t done = 0;  // as far as the host has learned
  std::deque<SubmittedBatch> pending;

  std::vector<std::string> labels;  // the outermost of those that are open
  uint64_t label_depth = 0;
};

struct Fence : Object {
  static constexpr VkObjectType kType = VK_OBJECT_TYPE_FENCE;
  std::vector<Milestone> after;  // what has happened when it is signaled
  bool is_submitted = false;     // it is signaled, or a call has been made that will signal it
};

struct Semaphore : Object {
  static constexpr VkObjectType kType = VK_OBJECT_TYPE_SEMAPHORE;

  // Waits for a binary one: `waiter` now comes after what it came after.
  void consume(std::vector<Milestone>& waiter);

  bool is_timeline = false;
  bool is_external = false;  // another process may signal it

  std::vector<Milestone> after;  // of a binary one
  bool is_submitted = false;

  uint64_t reached = 0;    // the host has learned that a timeline is at least here
  uint64_t reachable = 0;  // runnable work will take it here
};

struct Event : Object {
  static constexpr VkObjectType kType = VK_OBJECT_TYPE_EVENT;
  bool is_set_by_host = false;
  bool is_set = false;  // see effects.h
};

struct QueryPool : Object {
  static constexpr VkObjectType kType = VK_OBJECT_TYPE_QUERY_POOL;

  VkQueryType query_type{};
  uint32_t count = 0;
  uint32_t values_per_query = 1;  // at most
};

// The values of a format::SignalState, but for a timeline's.
enum SignalValue : uint64_t { kUnsignaled, kSignaled, kSetByHost };

bool is_done(const Model& model, Milestone milestone);

// The indices of the fences or semaphores that a wait found signaled.
std::vector<uint32_t> waited_for(const format::args::vkWaitForFences& call);
std::vector<uint32_t> waited_for(const format::args::vkWaitSemaphores& call);

}  // namespace reprise::state
