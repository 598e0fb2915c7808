#pragma once

#include <condition_variable>
#include <deque>
#include <functional>
#include <mutex>
#include <thread>

#include "executor/capacities.h"
#include "executor/shader/runtime.h"

namespace reprise::executor {

// One piece of a job. It must not throw.
using Task = std::function<void(uint32_t index, Runtime& runtime)>;

// The threads that help a device's queues. Several queues may each have a job going at once.
class Workers {
 public:
  Workers(uint32_t count, Routines& routines, std::atomic<bool>& is_lost);
  ~Workers();

  // Runs the task for each index below `count`, on this thread and on whichever workers are free, and returns when all
  // have ended. With no workers they run in order. Once the device is lost, the rest are left out.
  void run(uint32_t count, Runtime& own, const Task& task);
  // Of the workers, which must be idle.
  void for_each_runtime(const std::function<void(Runtime&)>& visit) {
    for (Runtime& runtime : runtimes_) visit(runtime);
  }

 private:
  // Each thread starts with the same share of every job, and so finds its part of an image in its own cache. Those
  // that come to help it work from the back, so that the two stay apart and much the same tiles change hands each time.
  struct alignas(kCacheLine) Share {
    // Returns an offset, which is `size` or more when none is left.
    uint64_t take(uint64_t size, bool from_back);

    std::atomic<uint64_t> taken = 0;  // from the front in the low half, and from the back in the high
    std::atomic<bool> has_owner = false;
  };
  static constexpr uint32_t kMaxShares = 16;

  struct Job {
    void take_part(uint32_t thread, Runtime& runtime);

    const Task& task;
    const uint32_t count;
    const uint32_t share_count;
    const AddressRanges* addresses;
    std::atomic<uint32_t> helpers = 0;  // changed under the mutex
    Share shares[kMaxShares];
  };

  void serve(uint32_t thread, Runtime& runtime);
  void stop();

  std::mutex mutex_;
  std::condition_variable job_posted_;
  std::condition_variable helper_left_;
  std::vector<Job*> open_jobs_;
  std::atomic<uint32_t> postings_ = 0;  // for workers to spin on
  bool is_stopping_ = false;
  std::deque<Runtime> runtimes_;
  std::vector<std::thread> threads_;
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
  void run(uint32_t count, const Task& task, bool is_serial = false) const {
    if (!is_serial && count > 1) return workers.run(count, runtime, task);
    for (uint32_t index = 0; index < count && !is_lost(); ++index) task(index, runtime);
  }
  bool is_lost() const { return runtime.is_lost->load(std::memory_order_relaxed); }
  Routines& routines() const { return *runtime.routines; }

  Workers& workers;
  Runtime& runtime;  // of the calling thread
  // Whether work whose order could show must run in one order.
  bool is_ordered;
};

}  // namespace reprise::executor
