#include "executor/queues/workers.h"

#include <xmmintrin.h>

#include <algorithm>

#include "format/thread.h"

namespace reprise::executor {
namespace {

// Jobs come in quick runs, and waking a thread takes longer than many of them.
template <class Condition>
void spin_briefly(Condition is_over) {
  constexpr auto kLongest = std::chrono::microseconds(200);
  const auto deadline = std::chrono::steady_clock::now() + kLongest;
  while (std::chrono::steady_clock::now() < deadline) {
    for (int i = 0; i < 32; ++i) {
      if (is_over()) return;
      _mm_pause();
    }
    std::this_thread::yield();
  }
}

}  // namespace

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
  {
    const std::lock_guard lock(mutex_);
    is_stopping_ = true;
    ++postings_;
  }
  job_posted_.notify_all();
  for (std::thread& thread : threads_) thread.join();
}

uint64_t Workers::Share::take(uint64_t size, bool from_back) {
  const uint64_t before = taken.fetch_add(from_back ? uint64_t{1} << 32 : 1, std::memory_order_relaxed);
  const uint64_t front = before & UINT32_MAX;
  const uint64_t back = before >> 32;
  if (front + back >= size) return size;
  return from_back ? size - 1 - back : front;
}

// The lowest index that is left is next for its share's owner or, failing one, for thread 0. So a task that spins until
// an earlier one has run is not left waiting.
void Workers::Job::take_part(uint32_t thread, Runtime& runtime) {
  runtime.addresses = addresses;
  for (uint32_t turn = 0; turn < share_count; ++turn) {
    const uint64_t share = (thread + turn) % share_count;
    const uint64_t first = share * count / share_count;
    const uint64_t end = (share + 1) * count / share_count;
    if (turn == 0) shares[share].has_owner.store(true, std::memory_order_relaxed);
    while (!runtime.is_lost->load(std::memory_order_relaxed)) {
      const bool from_back = turn != 0 && shares[share].has_owner.load(std::memory_order_relaxed);
      const uint64_t index = first + shares[share].take(end - first, from_back);
      if (index >= end) break;
      task(index, runtime);
    }
  }
}

void Workers::run(uint32_t count, Runtime& own, const Task& task) {
  Job job{task, count, std::min<uint32_t>(threads_.size() + 1, kMaxShares), own.addresses};
  std::unique_lock lock(mutex_);
  open_jobs_.push_back(&job);
  lock.unlock();
  ++postings_;
  job_posted_.notify_all();

  job.take_part(0, own);

  lock.lock();
  std::erase(open_jobs_, &job);
  if (job.helpers == 0) return;
  lock.unlock();
  spin_briefly([&] { return job.helpers == 0; });
  if (job.helpers == 0) return;
  lock.lock();
  helper_left_.wait(lock, [&] { return job.helpers == 0; });
}

void Workers::serve(uint32_t thread, Runtime& runtime) {
  std::unique_lock lock(mutex_);
  while (!is_stopping_) {
    if (open_jobs_.empty()) {
      const uint32_t seen = postings_;
      lock.unlock();
      spin_briefly([&] { return postings_ != seen; });
      lock.lock();
      if (postings_ == seen && open_jobs_.empty()) job_posted_.wait(lock);
      continue;
    }

    // The job with the fewest helpers, so that no queue is starved.
    Job* job =
        *std::min_element(open_jobs_.begin(), open_jobs_.end(), [](Job* a, Job* b) { return a->helpers < b->helpers; });
    ++job->helpers;
    lock.unlock();
    job->take_part(thread, runtime);
    lock.lock();

    std::erase(open_jobs_, job);
    // The job may be gone as soon as it has no helpers.
    if (--job->helpers == 0) helper_left_.notify_all();
  }
}

}  // namespace reprise::executor
