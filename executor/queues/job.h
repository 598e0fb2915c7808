#pragma once

#include <optional>

#include "executor/capacities.h"
#include "executor/queues/division.h"
#include "executor/shader/runtime.h"

namespace reprise::executor {

// One piece of a job. It only refers to its function, which must not throw.
class Task {
 public:
  Task() = default;
  template <class Function>
  Task(const Function& function)
      : function_(&function), call_([](const void* erased, uint32_t index, Runtime& runtime) {
          (*static_cast<const Function*>(erased))(index, runtime);
        }) {}

  void operator()(uint32_t index, Runtime& runtime) const { call_(function_, index, runtime); }

 private:
  const void* function_ = nullptr;
  void (*call_)(const void* function, uint32_t index, Runtime& runtime) = nullptr;
};

// Tasks that one thread, the leader, runs with any helpers that join it. A job may last only ten microseconds, and a
// cache line can take a quarter of one to reach another core. So there is no lock, and one line tells a helper all.
class alignas(kCacheLine) Job {
 public:
  Job(uint32_t threads, Job* earlier) : earlier(earlier), share_count_(std::min(threads, Division::kMaxShares)) {}

  // The leader calls these in turn, and takes part between them. The second blocks until the helpers have left.
  void open(uint32_t count, Task task, const AddressRanges* addresses);
  void close();

  // Runs tasks until none is left to start. The leader is thread 0.
  void take_part(uint32_t thread, Runtime& runtime);
  // Takes part, if the job is still open.
  void help(uint32_t thread, Runtime& runtime);

  // More for a job with fewer helpers, and 0 for a closed one.
  uint32_t need() const {
    const uint32_t attendance = attendance_;
    return attendance & kOpen ? ~attendance : 0;
  }

  Job* const earlier;  // in the list of a device's jobs

 private:
  // Each thread starts with the same share of every job, and so finds its part of an image in its own cache. Those
  // that come to help it work from the back, so that the two stay apart and much the same tiles change hands each time.
  struct alignas(kCacheLine) Share {
    // Returns a task's index, unless none is left.
    std::optional<uint32_t> take(bool from_back);
    // Once the job is over, in which its owner has asked for one task more than it got.
    bool was_helped() const { return (taken & UINT32_MAX) <= size; }

    uint32_t start = 0;
    uint32_t size = 0;
    std::atomic<uint64_t> taken = 0;  // from the front in the low half, and from the back in the high
    std::atomic<bool> has_owner = false;
  };
  static constexpr uint32_t kOpen = 1U << 31;

  const uint32_t share_count_;
  std::atomic<uint32_t> attendance_ = 0;  // the number of helpers, and kOpen

  // These change only while the attendance is 0.
  Task task_;
  const AddressRanges* addresses_ = nullptr;

  Share shares_[Division::kMaxShares];

  // The leader's own. A job has the division that its size indexes.
  Division divisions_[61];
  Division* division_ = nullptr;
};

}  // namespace reprise::executor
