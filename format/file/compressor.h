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

// Compresses chunks and writes them in order, on a thread of its own.
class Compressor {
 public:
  // `output` is the thread's while there is a backlog.
  explicit Compressor(Output& output);
  ~Compressor();

  // Blocks while the backlog is full. Throws what an earlier write threw.
  void push(WireBuffer chunk, const ChunkEntry& entry, bool is_thorough);

  // A used buffer, or an empty one.
  WireBuffer take_spare(ChunkKind kind);

  // Blocks until everything is written, and returns where each chunk went.
  std::span<const ChunkEntry> wait();

  // One checksummed frame, which lasts until the next. From another thread, only after `wait`.
  Bytes compress(Bytes bytes, int level, ChunkKind kind = ChunkKind::kRecords);

 private:
  struct Job {
    WireBuffer chunk;
    ChunkEntry entry;
    bool is_thorough;
  };
  struct FreeContext {
    void operator()(ZSTD_CCtx_s* context) const;
  };

  void run();
  bool looks_dense(Bytes bytes);
  void write(Job& job, int level);

  Output& output_;
  std::unique_ptr<ZSTD_CCtx_s, FreeContext> context_;
  WireBuffer compressed_;
  std::vector<ChunkEntry> written_;
  bool was_dense_[2] = {};  // the last chunk, by ChunkKind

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
