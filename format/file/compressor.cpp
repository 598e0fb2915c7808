#include "format/file/compressor.h"

#include <zstd.h>

#include "format/error.h"
#include "format/thread.h"

namespace reprise::format {
namespace {

constexpr size_t kMiB = 1 << 20;
// By ChunkKind. Payloads come in bursts as a game loads, and are most of a file: they get room to wait for a good
// level.
constexpr size_t kFullBacklog[] = {6 * kMiB, 64 * kMiB};
constexpr int kWindowLog = 23;

int level_for(ChunkKind kind, size_t waiting) {
  if (kind == ChunkKind::kRecords) return waiting == 0 ? 3 : 1;

  if (waiting < 12 * kMiB) return 6;
  if (waiting < 40 * kMiB) return 3;
  return -3;
}

size_t slot(ChunkKind kind) {
  return static_cast<size_t>(kind);
}

}  // namespace

void Compressor::FreeContext::operator()(ZSTD_CCtx* context) const {
  ZSTD_freeCCtx(context);
}

Compressor::Compressor(Output& output) : output_(output), context_(ZSTD_createCCtx()) {
  if (!context_) throw std::bad_alloc();
  ZSTD_CCtx_setParameter(context_.get(), ZSTD_c_checksumFlag, 1);
  ZSTD_CCtx_setParameter(context_.get(), ZSTD_c_windowLog, kWindowLog);
  thread_ = start_thread("reprise-zstd", [this] { run(); });
}

Compressor::~Compressor() {
  {
    const std::lock_guard lock(mutex_);
    stopping_ = true;
  }
  changed_.notify_all();
  thread_.join();
}

void Compressor::push(WireBuffer chunk, const ChunkEntry& entry) {
  const size_t kind = slot(entry.kind);
  std::unique_lock lock(mutex_);
  changed_.wait(lock, [&] { return failure_ || backlog_[kind] < kFullBacklog[kind]; });
  if (failure_) std::rethrow_exception(failure_);

  backlog_[kind] += chunk.size();
  jobs_.push_back({std::move(chunk), entry});
  changed_.notify_all();
}

WireBuffer Compressor::take_spare(ChunkKind kind) {
  const std::lock_guard lock(mutex_);
  std::vector<WireBuffer>& spares = spares_[slot(kind)];
  if (spares.empty()) return {};

  WireBuffer spare = std::move(spares.back());
  spares.pop_back();
  return spare;
}

std::span<const ChunkEntry> Compressor::wait() {
  std::unique_lock lock(mutex_);
  changed_.wait(lock, [&] { return failure_ || jobs_.empty(); });
  if (failure_) std::rethrow_exception(failure_);
  return written_;
}

void Compressor::run() {
  std::unique_lock lock(mutex_);
  while (true) {
    changed_.wait(lock, [&] { return stopping_ || !jobs_.empty(); });
    if (jobs_.empty()) return;

    Job& job = jobs_.front();
    const size_t kind = slot(job.entry.kind);
    const int level = level_for(job.entry.kind, backlog_[kind] - job.chunk.size());
    try {
      lock.unlock();
      write(job, level);
      lock.lock();
    } catch (...) {
      lock.lock();
      failure_ = std::current_exception();
      changed_.notify_all();
      return;
    }

    backlog_[kind] -= job.chunk.size();
    if (spares_[kind].size() < 2) spares_[kind].push_back(std::move(job.chunk));
    jobs_.pop_front();
    changed_.notify_all();
  }
}

void Compressor::write(Job& job, int level) {
  const Bytes chunk = job.chunk.bytes();
  const size_t bound = ZSTD_compressBound(chunk.size());
  compressed_.clear();
  std::byte* frame = compressed_.extend(bound);

  ZSTD_CCtx_setParameter(context_.get(), ZSTD_c_compressionLevel, level);
  const size_t size = ZSTD_compress2(context_.get(), frame, bound, chunk.data(), chunk.size());
  if (ZSTD_isError(size)) throw Error("zstd failed: {}", ZSTD_getErrorName(size));

  job.entry.offset = output_.size();
  job.entry.size = static_cast<uint32_t>(size);
  output_.write({frame, size});
  written_.push_back(job.entry);
}

}  // namespace reprise::format
