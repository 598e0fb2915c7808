// A second thread that records command buffers, one job at a time.
#pragma once

#include <condition_variable>
#include <functional>
#include <future>
#include <mutex>
#include <thread>

namespace reprise::demo {

class RecordingThread {
 public:
  RecordingThread();

  // Runs `there` on the thread and `here` on the caller's, and blocks until both are done. Passes on an exception of
  // either.
  void run_beside(std::function<void()> there, const std::function<void()>& here);

 private:
  void serve(const std::stop_token& stop);

  std::mutex mutex_;
  std::condition_variable_any posted_;
  std::packaged_task<void()> job_;
  std::jthread thread_;
};

}  // namespace reprise::demo
