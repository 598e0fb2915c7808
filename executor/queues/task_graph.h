#pragma once

#include <deque>
#include <map>
#include <random>

#include "executor/queues/queue.h"

namespace reprise::executor {

// A device's submitted work under a Schedule: tasks, and the edges that the program's synchronization puts between
// them.
//
// A command runs as a whole, and so does a render pass. A task follows another if any of its stages must follow any of
// the other's, so every order that comes of this is one that Vulkan allows. It allows finer ones too.
class TaskGraph {
 public:
  TaskGraph(Monitor& monitor, const Schedule& schedule);

  const Schedule& schedule() const { return schedule_; }
  void add(Queue& queue, const Submission& submission);

  // As much as the schedule likes.
  void let_work_run();
  // Or until nothing more can run.
  void run_until(const std::function<bool()>& is_done);

 private:
  // From 1, in the order of submission.
  using TaskId = uint64_t;
  using Tasks = std::vector<TaskId>;
  using Key = std::pair<CallIndex, CallIndex>;  // of an ExecutedCall

  // One with no commands runs as soon as it can, whatever the schedule.
  struct Task {
    Queue* queue = nullptr;
    Stretch commands;
    std::span<const Recording::Step> steps;
    std::vector<TimelinePoint> waits;
    std::vector<TimelinePoint> signals;
    bool ends_submission = false;

    uint32_t unmet = 0;
    Tasks followers;
    bool is_held = false;
    bool is_done = false;
  };

  // What a queue's next commands have to follow.
  struct Frontier {
    Tasks in_stage[32];      // what a first scope with the stage takes in
    Tasks before_stage[32];  // what work in the stage comes after
    TaskId last_in_chain[64] = {};
    Tasks unended;  // since the last submission's end
    TaskId last_signal = 0;
    TaskId last_end = 0;
  };

  Task* find(TaskId id);
  TaskId add_task(Task task, const Tasks& after);
  void gather(Tasks* by_stage, Schedule::Stages stages, Tasks& into);
  TaskId add_ordered(Frontier& frontier, Task task, CommandOrder order);
  void add_recording(Queue& queue, const Submission& submission, const Ref<const Recording>& recording);
  void hold_if_slow(TaskId id);

  void settle();
  void finish(TaskId id);
  bool run_one(bool is_forced);

  Monitor& monitor_;
  const Schedule schedule_;
  std::mt19937_64 dice_;
  uint64_t eagerness_ = 0;  // how often in 16 it runs work that nobody waits for
  std::map<const Queue*, Frontier> frontiers_;

  std::deque<Task> tasks_;
  TaskId first_ = 1;
  Tasks freed_;    // their predecessors are done
  Tasks blocked_;  // by a semaphore, an event or a query
  Tasks ready_;    // sorted
  uint64_t changes_seen_ = 0;

  std::map<Key, Key> fast_of_slow_;
  std::multimap<Key, TaskId> held_for_;
};

}  // namespace reprise::executor
