#pragma once

#include <atomic>
#include <chrono>
#include <condition_variable>
#include <mutex>

#include "executor/capacities.h"
#include "executor/failure.h"

namespace reprise::executor {

// What lies under fences, semaphores, events, queries and presentation: a number that threads can wait on.
struct Timeline {
  std::atomic<uint64_t> value = 0;
};

// Where a device's threads wait for each other. Timelines are changed through it, and may be read by anyone.
class Monitor {
 public:
  void set(Timeline& timeline, uint64_t value) {
    change([&] { timeline.value = value; });
  }

  // Makes a change that someone may be waiting for.
  template <class Change>
  void change(Change make) {
    const std::lock_guard lock(mutex_);
    make();
    ++changes_;
    changed_.notify_all();
  }
  uint64_t changes() const { return changes_; }

  // Gives VK_SUCCESS, VK_TIMEOUT or VK_ERROR_DEVICE_LOST. No change is made while `is_done` runs.
  template <class Condition>
  VkResult wait(uint64_t nanoseconds, Condition is_done) {
    bool has_come = false;
    const auto is_over = [&] { return is_lost || (has_come = is_done()); };
    std::unique_lock lock(mutex_);
    if (!is_over() && nanoseconds != 0) {
      const Clock::time_point end = Clock::now() + std::chrono::nanoseconds(std::min(nanoseconds, kForever));
      do {
        changed_.wait_until(lock, is_polling_ ? std::min(end, Clock::now() + kPollingInterval) : end);
        if (is_polling_) ++changes_;
      } while (!is_over() && Clock::now() < end);
    }
    return has_come ? VK_SUCCESS : is_lost ? VK_ERROR_DEVICE_LOST : VK_TIMEOUT;
  }

  // For when a timeline is shared with another device or process, whose changes wake nobody here.
  void start_polling() {
    change([&] { is_polling_ = true; });
  }

  // All work ends as soon as it can, and all waits return.
  void lose_device() {
    change([&] { is_lost = true; });
  }

  // A hundred years. The clock would overflow not long after.
  static constexpr uint64_t kForever = uint64_t{1} << 62;

  // Workers read it all the time, so it shares its cache line with nothing that changes.
  alignas(kCacheLine) std::atomic<bool> is_lost = false;

 private:
  using Clock = std::chrono::steady_clock;
  static constexpr std::chrono::microseconds kPollingInterval{500};

  alignas(kCacheLine) bool is_polling_ = false;
  std::mutex mutex_;
  std::condition_variable changed_;
  std::atomic<uint64_t> changes_ = 0;
};

}  // namespace reprise::executor
