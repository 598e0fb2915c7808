#pragma once

#include <atomic>
#include <chrono>
#include <condition_variable>
#include <functional>
#include <mutex>
#include <thread>

namespace reprise::replayer {

// Notices a replay that a system driver keeps waiting, as for a shader that never ends. The executor has a limit of its
// own.
class StallWatchdog {
 public:
  // Nothing can bring the replay's thread back from the driver, so a handler will mostly end the process. If it
  // returns, the time starts again.
  using Handler = void (*)(const std::string& message);
  // For all replays from now on. Without one, none is watched.
  static void set_handler(Handler handler) { handler_ = handler; }

  // `where` completes "the driver has made no progress ...", and is called on another thread.
  explicit StallWatchdog(std::function<std::string()> where) : where_(std::move(where)) {}
  StallWatchdog(const StallWatchdog&) = delete;
  ~StallWatchdog();

  // Throws Error if REPRISE_TIMEOUT means nothing.
  void start();
  void note_progress() { steps_.store(steps_.load(std::memory_order_relaxed) + 1, std::memory_order_relaxed); }

  // Time counts only while one of these lives.
  class Watched {
   public:
    explicit Watched(StallWatchdog& watchdog) : watchdog_(watchdog) { ++watchdog_.depth_; }
    Watched(const Watched&) = delete;
    ~Watched() { --watchdog_.depth_; }

   private:
    StallWatchdog& watchdog_;
  };

 private:
  void watch(std::chrono::duration<double> limit);

  static inline Handler handler_ = nullptr;

  const std::function<std::string()> where_;
  std::atomic<uint64_t> steps_ = 0;
  std::atomic<int> depth_ = 0;

  std::mutex mutex_;
  std::condition_variable stopping_;
  bool is_stopping_ = false;
  std::thread thread_;
};

}  // namespace reprise::replayer
