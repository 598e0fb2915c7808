#include "executor/queues/watchdog.h"

#include "format/thread.h"

namespace reprise::executor {

Watchdog::Watchdog(Monitor& monitor, std::chrono::duration<double> limit, std::vector<const Heartbeat*> heartbeats)
    : thread_(start_thread("reprise watch",
                           [this, &monitor, limit, all = std::move(heartbeats)] { watch(monitor, limit, all); })) {}

Watchdog::~Watchdog() {
  {
    const std::lock_guard lock(mutex_);
    is_stopping_ = true;
  }
  stopped_.notify_one();
  thread_.join();
}

// It counts its own looks, and not the time, so that a program stopped in a debugger is not taken for hung.
void Watchdog::watch(Monitor& monitor, std::chrono::duration<double> limit,
                     const std::vector<const Heartbeat*>& heartbeats) {
  constexpr int kLooks = 8;
  struct Seen {
    uint64_t beat = 0;
    int looks = 0;
  };
  std::vector<Seen> seen(heartbeats.size());

  std::unique_lock lock(mutex_);
  while (!stopped_.wait_for(lock, limit / kLooks, [&] { return is_stopping_; }) && !monitor.is_lost) {
    for (size_t i = 0; i < seen.size(); ++i) {
      const uint64_t beat = heartbeats[i]->load(std::memory_order_relaxed);
      seen[i] = {beat, beat == seen[i].beat && beat % 2 != 0 ? seen[i].looks + 1 : 0};
      if (seen[i].looks < kLooks) continue;

      report(
          fmt::format("a command has run for more than {} s, so the device is lost; if no shader loops for ever, raise "
                      "REPRISE_TIMEOUT",
                      limit.count()));
      return monitor.lose_device();
    }
  }
}

}  // namespace reprise::executor
