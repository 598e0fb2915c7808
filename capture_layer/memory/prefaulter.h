#pragma once

#include <atomic>
#include <cstddef>
#include <span>
#include <thread>

#include "state/range_set.h"

namespace reprise::layer {

// Faults in fresh anonymous memory on another thread, ahead of writes that move steadily through it. The first lap of a
// ring would otherwise make the program wait for the kernel to clear each page of the shadow. No byte changes.
class Prefaulter {
 public:
  // `memory` starts on a page.
  explicit Prefaulter(std::span<std::byte> memory) : memory_(memory) {}
  Prefaulter(const Prefaulter&) = delete;
  // Blocks for at most one huge page. The memory must still be mapped.
  ~Prefaulter();

  // Never blocks.
  void note_written(state::Range range);

 private:
  void fault_in(state::Range range);

  std::span<std::byte> memory_;
  state::Range trail_;        // the furthest unbroken stretch that has been written
  uint64_t faulted_end_ = 0;  // of what has been handed to a thread
  std::atomic<bool> is_busy_ = false;
  std::atomic<bool> is_stopping_ = false;
  std::thread thread_;
};

}  // namespace reprise::layer
