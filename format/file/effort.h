#pragma once

#include <chrono>

#include "format/records.h"

namespace reprise::format {

// What a writer's time is worth.
enum class Pace {
  kLive,      // a program is running
  kThorough,  // the file is all that matters
  kFastest,   // the file is only a cache
};

// How hard to work on making one kind of chunk small. A game that loads a level and then streams a little gets a small
// file. One that produces data faster than that can be done, for long, gets the fastest compression instead of waiting.
class Effort {
 public:
  explicit Effort(ChunkKind kind, Pace pace = Pace::kLive);

  // Counts bytes against the allowance.
  void spend(size_t bytes);
  bool is_thorough() const { return pace_ == Pace::kLive ? allowance_ > 0 : pace_ == Pace::kThorough; }

  // The zstd level for a chunk that has `backlog` bytes waiting behind it.
  static int level(ChunkKind kind, bool is_thorough, size_t backlog);
  // The backlog at which the program is made to wait.
  static size_t full_backlog(ChunkKind kind, bool is_thorough);

 private:
  ChunkKind kind_;
  Pace pace_;
  double allowance_;  // in bytes
  std::chrono::steady_clock::time_point counted_at_ = std::chrono::steady_clock::now();
};

}  // namespace reprise::format
