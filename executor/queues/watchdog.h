#pragma once

#include <functional>
#include <thread>

#include "executor/queues/monitor.h"

namespace reprise::executor {

// A queue adds one to this before and after each command, so it is odd while one runs.
using Heartbeat = std::atomic<uint64_t>;

// Loses the device when a command has run for too long.
class Watchdog {
 public:
  Watchdog(Monitor& monitor, std::chrono::duration<double> limit, std::vector<const Heartbeat*> heartbeats);
  ~Watchdog();

 private:
  void watch(Monitor& monitor, std::chrono::duration<double> limit, const std::vector<const Heartbeat*>& heartbeats);

  std::mutex mutex_;
  std::condition_variable stopped_;
  bool is_stopping_ = false;
  std::thread thread_;
};

}  // namespace reprise::executor
