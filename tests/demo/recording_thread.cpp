#include "tests/demo/recording_thread.h"

#include <pthread.h>

namespace reprise::demo {

RecordingThread::RecordingThread() : thread_([this](const std::stop_token& stop) { serve(stop); }) {}

void RecordingThread::run_beside(std::function<void()> there, const std::function<void()>& here) {
  std::packaged_task<void()> job(std::move(there));
  std::future<void> done = job.get_future();
  {
    const std::lock_guard lock(mutex_);
    job_ = std::move(job);
  }
  posted_.notify_one();

  try {
    here();
  } catch (...) {
    // The job refers to the caller's stack, which is about to unwind.
    done.wait();
    throw;
  }
  done.get();
}

void RecordingThread::serve(const std::stop_token& stop) {
  pthread_setname_np(pthread_self(), "recording");

  std::unique_lock lock(mutex_);
  while (posted_.wait(lock, stop, [this] { return job_.valid(); })) {
    std::packaged_task<void()> job = std::move(job_);
    lock.unlock();
    job();
    lock.lock();
  }
}

}  // namespace reprise::demo
