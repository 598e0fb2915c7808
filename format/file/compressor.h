#pragma once

#include <condition_variable>
#include <deque>
#include <exception>
#include <mutex>
#include <thread>
#include <vector>

#include "format/file/output.h"
#include "format/records.h"

struct ZSTD_CCtx_s;

namespace reprise::format {

// Compresses chunks and writes them in order, on a thread of its own. It works as hard as its backlog allows: a program
// that leaves it time gets a small file, and one that does not is slowed as little as can be.
class Compressor {
 public:
  // `output` is the thread's while there is a backlog.
  explicit Compressor(Output& output);
  ~Compressor();

  // Blocks while the backlog is full. Throws what an earlier write threw.
  void push(WireBuffer chunk, const ChunkEntry& entry);

  // A used buffer, or an empty one.
  WireBuffer take_spare(ChunkKind kind);

  // Blocks until everything is written, and returns where each chunk went.
  std::span<const ChunkEntry> wait();

 private:
  struct Job {
    WireBuffer chunk;
    ChunkEntry entry;
  };
  struct FreeContext {
    void operator()(ZSTD_CCtx_s* context) const;
  };

  void run();
  void write(Job& job, int level);

  Output& output_;
  std::unique_ptr<ZSTD_CCtx_s, FreeContext> context_;
  WireBuffer compressed_;
  std::vector<ChunkEntry> written_;

  std::mutex mutex_;
  std::condition_variable changed_;
  std::deque<Job> jobs_;               // the first is being worked on
  size_t backlog_[2] = {};             // in bytes, by ChunkKind
  std::vector<WireBuffer> spares_[2];  // by ChunkKind
  std::exception_ptr failure_;
  bool stopping_ = false;
  std::thread thread_;
};

}  // namespace reprise::format
