#pragma once

#include <atomic>
#include <condition_variable>
#include <functional>
#include <mutex>
#include <thread>

namespace reprise::layer {

// A thread that keeps staged memory moving while the program makes no Vulkan call, as when it spins on a flag that the
// device is to write.
class PollTimer {
 public:
  // Returns whether it wants to be called often.
  using Tick = std::function<bool()>;

  explicit PollTimer(Tick tick) : tick_(std::move(tick)) {}
  PollTimer(const PollTimer&) = delete;
  // Blocks until the present tick is over, so the caller must not hold a lock that a tick takes.
  ~PollTimer();

  // Starts the thread if need be. With `is_urgent`, the next tick comes soon. For one thread at a time.
  void arm(bool is_urgent);

 private:
  void run();

  const Tick tick_;
  std::atomic<bool> is_fast_ = false;
  std::mutex mutex_;
  std::condition_variable changed_;
  bool is_stopping_ = false;
  std::thread thread_;
};

}  // namespace reprise::layer
