#include "replayer/read_ahead.h"

#include "format/thread.h"

namespace reprise::replayer {
namespace {

constexpr size_t kMostBytesAhead = 8 << 20;

}  // namespace

ReadAhead::ReadAhead(const format::Capture& capture, const format::Capture* shortcut) : stream_(capture, shortcut) {
  thread_ = start_thread("reprise-read", [this] { run(); });
}

ReadAhead::~ReadAhead() {
  {
    const std::lock_guard lock(mutex_);
    is_stopping_ = true;
  }
  changed_.notify_all();
  thread_.join();
}

format::RecordBatch* ReadAhead::next() {
  if (taken_ != 0) batches_[(taken_ - 1) % kDepth].clear();

  std::unique_lock lock(mutex_);
  returned_ = taken_;
  // Waking the reader for every batch would cost more than decoding it.
  if (filled_ - returned_ <= kDepth / 2) changed_.notify_all();
  changed_.wait(lock, [&] { return filled_ > taken_ || has_ended_; });
  if (filled_ > taken_) return &batches_[taken_++ % kDepth];
  if (failure_) std::rethrow_exception(failure_);
  return nullptr;
}

bool ReadAhead::is_far_ahead() const {
  size_t bytes = 0;
  for (size_t index = taken_; index < filled_; ++index) bytes += batches_[index % kDepth].payload_bytes;
  return filled_ - returned_ == kDepth || bytes > kMostBytesAhead;
}

void ReadAhead::run() {
  std::unique_lock lock(mutex_);
  while (!has_ended_) {
    changed_.wait(lock, [&] { return is_stopping_ || !is_far_ahead(); });
    if (is_stopping_) return;

    lock.unlock();
    bool has_read = false;
    try {
      has_read = stream_.read(batches_[filled_ % kDepth]);
    } catch (...) {
      failure_ = std::current_exception();
    }
    lock.lock();

    filled_ += has_read ? 1 : 0;
    has_ended_ = !has_read;
    changed_.notify_all();
  }
}

}  // namespace reprise::replayer
