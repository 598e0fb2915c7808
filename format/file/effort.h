#pragma once

#include <chrono>

#include "format/records.h"

namespace reprise::format {

// How hard to work on making one kind of chunk small. A game that loads a level and then streams a little gets a small
// file. One that produces data faster than that can be done, for long, gets the fastest compression instead of waiting.
class Effort {
 public:
  explicit Effort(ChunkKind kind);

  // Counts bytes against the allowance.
  void spend(size_t bytes);
  bool is_thorough() const { return allowance_ > 0; }

  // The zstd level for a chunk that has `backlog` bytes waiting behind it.
  static int level(ChunkKind kind, bool is_thorough, size_t backlog);
  // The backlog at which the program is made to wait.
  static size_t full_backlog(ChunkKind kind, bool is_thorough);

 private:
  ChunkKind kind_;
  double allowance_;  // in bytes
  std::chrono::steady_clock::time_point counted_at_ = std::chrono::steady_clock::now();
};

}  // namespace reprise::format
