#pragma once

#include <array>
#include <condition_variable>
#include <mutex>
#include <thread>

#include "replayer/route.h"

namespace reprise::replayer {

// Reads, decompresses and decodes on a thread of its own, a little ahead of the calls.
class ReadAhead {
 public:
  explicit ReadAhead(const format::Capture& capture, const format::Capture* shortcut = nullptr);
  ~ReadAhead();

  // Blocks for the next batch, which is the caller's until it asks again. Null at the end. Throws what reading threw.
  format::RecordBatch* next();

 private:
  static constexpr size_t kDepth = 16;

  void run();
  bool is_far_ahead() const;

  Route stream_;
  std::array<format::RecordBatch, kDepth> batches_;  // a ring

  std::mutex mutex_;
  std::condition_variable changed_;
  // Counts of batches.
  size_t filled_ = 0;
  size_t taken_ = 0;
  size_t returned_ = 0;
  bool has_ended_ = false;
  bool is_stopping_ = false;
  std::exception_ptr failure_;
  std::thread thread_;
};

}  // namespace reprise::replayer
