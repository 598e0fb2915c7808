#pragma once

#include <deque>

#include "executor/objects/address_book.h"
#include "executor/queues/execution.h"
#include "executor/queues/recording.h"
#include "executor/queues/watchdog.h"

namespace reprise::executor {

struct TimelinePoint {
  Ref<Timeline> timeline;
  uint64_t value;

  // Only a schedule looks at it. kEverything is for a signal that also follows presents and other signals.
  static constexpr VkPipelineStageFlags2 kEverything = UINT64_MAX;
  VkPipelineStageFlags2 stages = kEverything;
};

struct Submission {
  std::vector<TimelinePoint> waits;
  std::vector<Ref<const Recording>> recordings;
  std::vector<TimelinePoint> signals;
  bool is_present = false;
  CallIndex call{};  // in a replay
};

// Some consecutive commands that are still to run.
struct Stretch {
  Ref<const Recording> recording;
  size_t next = 0;
  size_t end = 0;
  CallIndex submit{};
};

// Runs submissions one after another, and each command to its end, with all of the device's workers. So every barrier
// within a queue holds by itself, and queues are ordered only by what they wait for.
struct Queue {
 public:
  explicit Queue(Device& device);
  ~Queue();

  // On an ordered device, this returns when no queue can go on. On another, the queue has a thread of its own.
  void submit(std::vector<Submission> submissions);
  // Runs on the calling thread until there is nothing left or it would have to wait. Returns whether anything was done.
  bool advance();
  // For a TaskGraph, which takes the place of the queue's own order. The first returns false if it has to wait.
  bool run_alone(Stretch& commands);
  void count_finished() { ++finished_.value; }
  bool is_idle() const { return finished_.value == submitted_; }

  Device& device;
  Heartbeat heartbeat = 0;

 private:
  void serve();
  // Returns whether the submission's last command has run.
  bool run_commands(const Submission& submission, bool& has_progressed);
  bool run(const Recording& recording, size_t& next, size_t end);
  void close_scopes();
  void beat() { heartbeat.store(heartbeat.load(std::memory_order_relaxed) + 1, std::memory_order_relaxed); }
  void finish(Submission& submission);

  Ref<const AddressRanges> addresses_;  // for as long as the renderer may hold draws
  Runtime runtime_;
  const Crew crew_;
  Execution execution_;
  // How far the first pending submission has come.
  bool has_waited_ = false;
  size_t next_recording_ = 0;
  size_t next_command_ = 0;

  std::mutex mutex_;
  std::condition_variable submitted_or_stopping_;
  std::deque<Submission> pending_;
  std::atomic<uint64_t> submitted_ = 0;
  Timeline finished_;
  bool is_stopping_ = false;
  std::thread thread_;
};

}  // namespace reprise::executor
