#pragma once

#include <deque>
#include <functional>
#include <thread>

#include "executor/capacities.h"
#include "executor/queues/job.h"
#include "executor/queues/watchdog.h"

namespace reprise::executor {

// The threads that help a device's queues. Several queues may each have a job going at once.
class Workers {
 public:
  Workers(uint32_t count, Routines& routines, std::atomic<bool>& is_lost);
  ~Workers();

  // For one queue to use again and again. It lasts as long as the workers. Only one thread may add jobs.
  Job& add_job();
  // Runs the task for each index below `count`, on this thread and on whichever workers are free, and returns when all
  // have ended. With no workers they run in order. Once the device is lost, the rest are left out.
  void run(Job& job, uint32_t count, Runtime& own, Task task);
  // Of the workers, which must be idle.
  void for_each_runtime(const std::function<void(Runtime&)>& visit) {
    for (Runtime& runtime : runtimes_) visit(runtime);
  }

 private:
  void serve(uint32_t thread, Runtime& runtime);
  Job* neediest_job() const;
  void wake();
  void stop();

  std::deque<Job> jobs_;
  std::deque<Runtime> runtimes_;
  std::vector<std::thread> threads_;

  // Idle workers read these, and the jobs, over and over. They look at the postings only as they fall asleep.
  alignas(kCacheLine) std::atomic<Job*> latest_job_ = nullptr;
  std::atomic<bool> is_stopping_ = false;
  alignas(kCacheLine) std::atomic<uint32_t> postings_ = 0;
};

// While it lives, this thread rounds to nearest, keeps denormals and traps nothing, whatever the program has set.
class StandardFloats {
 public:
  StandardFloats();
  ~StandardFloats();

 private:
  uint32_t before_;
};

// What a command runs on.
struct Crew {
  // `is_serial` keeps the tasks on this thread, in order.
  void run(uint32_t count, Task task, bool is_serial = false) const {
    if (!is_serial && count > 1) return workers.run(job, count, runtime, task);
    for (uint32_t index = 0; index < count && !is_lost(); ++index) task(index, runtime);
  }
  bool is_lost() const { return runtime.is_lost->load(std::memory_order_relaxed); }
  // Only for a task, or the thread that runs the command.
  void restart_time_limit() const { heartbeat += 2; }
  Routines& routines() const { return *runtime.routines; }

  Workers& workers;
  Job& job;
  Runtime& runtime;  // of the calling thread
  Heartbeat& heartbeat;
  // Whether work whose order could show must run in one order.
  bool is_ordered;
};

}  // namespace reprise::executor
