#include "executor/queues/job.h"

#include "executor/queues/spin.h"

namespace reprise::executor {

std::optional<uint32_t> Job::Share::take(bool from_back) {
  const uint64_t before = taken.fetch_add(from_back ? uint64_t{1} << 32 : 1, std::memory_order_relaxed);
  const uint64_t front = before & UINT32_MAX;
  const uint64_t back = before >> 32;
  if (front + back >= size) return std::nullopt;
  return start + (from_back ? size - 1 - back : front);
}

void Job::open(uint32_t count, Task task, const AddressRanges* addresses) {
  division_ = &divisions_[count % std::size(divisions_)];
  if (division_->tasks() != count) *division_ = Division(count, share_count_);

  for (uint32_t number = 0; number < share_count_; ++number) {
    Share& share = shares_[number];
    share.start = division_->start(number);
    share.size = division_->size(number);
    share.taken.store(0, std::memory_order_relaxed);
    share.has_owner.store(false, std::memory_order_relaxed);
  }
  task_ = task;
  addresses_ = addresses;
  attendance_ = kOpen;
}

void Job::close() {
  attendance_ &= ~kOpen;
  spin_briefly([&] { return attendance_ == 0; });
  while (const uint32_t helpers = attendance_) attendance_.wait(helpers);

  uint32_t helped = 0;
  for (uint32_t number = 0; number < share_count_; ++number) helped |= uint32_t{shares_[number].was_helped()} << number;
  division_->adapt(helped);
}

// The lowest index that is left is next for its share's owner or, failing one, for thread 0. So a task that spins until
// an earlier one has run is not left waiting.
void Job::take_part(uint32_t thread, Runtime& runtime) {
  // Others write to the line that holds these as they come and go.
  const Task task = task_;
  const uint32_t share_count = share_count_;

  runtime.addresses = addresses_;
  for (uint32_t turn = 0; turn < share_count; ++turn) {
    Share& share = shares_[(thread + turn) % share_count];
    if (turn == 0) share.has_owner.store(true, std::memory_order_relaxed);
    while (!runtime.is_lost->load(std::memory_order_relaxed)) {
      const bool from_back = turn != 0 && share.has_owner.load(std::memory_order_relaxed);
      const std::optional<uint32_t> index = share.take(from_back);
      if (!index) break;
      task(*index, runtime);
    }
  }
}

void Job::help(uint32_t thread, Runtime& runtime) {
  uint32_t attendance = attendance_;
  do {
    if ((attendance & kOpen) == 0) return;
  } while (!attendance_.compare_exchange_weak(attendance, attendance + 1));

  take_part(thread, runtime);

  // No task is left, so nobody else need come.
  attendance_ &= ~kOpen;
  if (--attendance_ == 0) attendance_.notify_one();
}

}  // namespace reprise::executor
