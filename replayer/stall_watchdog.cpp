#include "replayer/stall_watchdog.h"

#include "format/api/timeout.h"
#include "format/thread.h"

namespace reprise::replayer {

StallWatchdog::~StallWatchdog() {
  {
    const std::lock_guard lock(mutex_);
    is_stopping_ = true;
  }
  stopping_.notify_one();
  if (thread_.joinable()) thread_.join();
}

void StallWatchdog::start() {
  if (!handler_ || thread_.joinable()) return;
  thread_ = start_thread("reprise-stall", [this, limit = format::read_timeout()] { watch(limit); });
}

// It counts its own looks rather than the clock, so that a replay may be suspended for any time.
void StallWatchdog::watch(std::chrono::duration<double> limit) {
  constexpr int kLooks = 20;
  std::unique_lock lock(mutex_);
  uint64_t seen_steps = 0;
  int idle_looks = 0;
  while (!stopping_.wait_for(lock, limit / kLooks, [&] { return is_stopping_; })) {
    const uint64_t steps = steps_;
    idle_looks = std::exchange(seen_steps, steps) == steps && depth_ != 0 ? idle_looks + 1 : 0;
    if (idle_looks < kLooks) continue;

    idle_looks = 0;
    handler_(fmt::format(
        "the driver has made no progress for {:g} s {}; if it is only slow, raise the limit with --timeout or "
        "REPRISE_TIMEOUT. 'reprise check' finds deadlocks, and --driver executor names a command that never ends",
        limit.count(), where_()));
  }
}

}  // namespace reprise::replayer
