#include "capture_layer/memory/poll_timer.h"

#include <cstdlib>

#include "format/thread.h"

namespace reprise::layer {
namespace {

constexpr std::chrono::milliseconds kFastPeriod(2);
constexpr std::chrono::milliseconds kSlowPeriod(50);

// A program may exit with its device alive. A tick must not call the driver once that has begun to tidy up.
constinit std::atomic<bool> is_exiting = false;

}  // namespace

PollTimer::~PollTimer() {
  {
    const std::lock_guard lock(mutex_);
    is_stopping_ = true;
  }
  changed_.notify_one();
  if (thread_.joinable()) thread_.join();
}

void PollTimer::arm(bool is_urgent) {
  if (!thread_.joinable()) {
    // The driver is loaded by now, so this runs before its own handlers.
    [[maybe_unused]] static const int registered = std::atexit([] { is_exiting = true; });
    thread_ = start_thread("reprise-poll", [this] { run(); });
  }
  if (!is_urgent || is_fast_) return;

  const std::lock_guard lock(mutex_);
  is_fast_ = true;
  changed_.notify_one();
}

void PollTimer::run() {
  std::unique_lock lock(mutex_);
  while (true) {
    changed_.wait_for(lock, kSlowPeriod - kFastPeriod, [&] { return is_stopping_ || is_fast_; });
    if (changed_.wait_for(lock, kFastPeriod, [&] { return is_stopping_; }) || is_exiting) return;

    lock.unlock();
    is_fast_ = tick_();
    lock.lock();
  }
}

}  // namespace reprise::layer
