#include "executor/queues/workers.h"

#include <xmmintrin.h>

#include "executor/queues/spin.h"
#include "format/thread.h"

namespace reprise::executor {

StandardFloats::StandardFloats() : before_(_mm_getcsr()) {
  _mm_setcsr(_MM_MASK_MASK);
}

StandardFloats::~StandardFloats() {
  _mm_setcsr(before_);
}

Workers::Workers(uint32_t count, Routines& routines, std::atomic<bool>& is_lost) {
  threads_.reserve(count);
  try {
    for (uint32_t i = 0; i < count; ++i) {
      threads_.push_back(
          start_thread("reprise worker", [this, i, &runtime = runtimes_.emplace_back(routines, is_lost)] {
            const StandardFloats floats;
            serve(i + 1, runtime);
          }));
    }
  } catch (...) {
    stop();
    throw;
  }
}

Workers::~Workers() {
  stop();
}

void Workers::stop() {
  is_stopping_ = true;
  wake();
  for (std::thread& thread : threads_) thread.join();
}

void Workers::wake() {
  ++postings_;
  postings_.notify_all();
}

Job& Workers::add_job() {
  Job& job = jobs_.emplace_back(threads_.size() + 1, latest_job_);
  latest_job_ = &job;
  return job;
}

void Workers::run(Job& job, uint32_t count, Runtime& own, Task task) {
  job.open(count, task, own.addresses);
  wake();
  job.take_part(0, own);
  job.close();
}

// So that no queue is starved. Null if none is open.
Job* Workers::neediest_job() const {
  Job* neediest = nullptr;
  uint32_t greatest_need = 0;
  for (Job* job = latest_job_; job; job = job->earlier) {
    const uint32_t need = job->need();
    if (need <= greatest_need) continue;
    neediest = job;
    greatest_need = need;
  }
  return neediest;
}

void Workers::serve(uint32_t thread, Runtime& runtime) {
  while (!is_stopping_) {
    Job* job = nullptr;
    const auto is_called = [&] { return (job = neediest_job()) || is_stopping_; };
    if (!spin_briefly(is_called)) {
      const uint32_t seen = postings_;
      if (!is_called()) postings_.wait(seen);
    }
    if (job) job->help(thread, runtime);
  }
}

}  // namespace reprise::executor
