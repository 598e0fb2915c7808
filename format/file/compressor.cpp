#include "format/file/compressor.h"

#include <zstd.h>

#include "format/error.h"
#include "format/file/effort.h"
#include "format/file/stored_frame.h"
#include "format/thread.h"

namespace reprise::format {
namespace {

constexpr int kWindowLog = 22;
// Records repeat those just before them, so a table that stays in the first cache finds nearly as much.
constexpr int kHurriedRecordHashLog = 10;
constexpr int kHurriedRecordMatch = 7;

constexpr size_t kSampleCount = 8;
constexpr size_t kSampleSize = 4096;
constexpr int kSampleLevel = -1;

bool is_dense(size_t compressed, size_t size) {
  return compressed > size / 16 * 15;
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

void Compressor::push(WireBuffer chunk, const ChunkEntry& entry, bool is_thorough) {
  const size_t kind = slot(entry.kind);
  std::unique_lock lock(mutex_);
  changed_.wait(lock, [&] { return failure_ || backlog_[kind] < Effort::full_backlog(entry.kind, is_thorough); });
  if (failure_) std::rethrow_exception(failure_);

  backlog_[kind] += chunk.size();
  jobs_.push_back({std::move(chunk), entry, is_thorough});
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
  yield_to_the_program();
  std::unique_lock lock(mutex_);
  while (true) {
    changed_.wait(lock, [&] { return stopping_ || !jobs_.empty(); });
    if (jobs_.empty()) return;

    Job& job = jobs_.front();
    const size_t kind = slot(job.entry.kind);
    const int level = Effort::level(job.entry.kind, job.is_thorough, backlog_[kind] - job.chunk.size());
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
    if (spares_[kind].size() < 3) spares_[kind].push_back(std::move(job.chunk));
    jobs_.pop_front();
    changed_.notify_all();
  }
}

Bytes Compressor::compress(Bytes bytes, int level, ChunkKind kind) {
  const size_t bound = ZSTD_compressBound(bytes.size());
  compressed_.clear();
  std::byte* frame = compressed_.extend(bound);

  ZSTD_CCtx_setParameter(context_.get(), ZSTD_c_compressionLevel, level);
  // The fast levels are fastest with their own short window.
  ZSTD_CCtx_setParameter(context_.get(), ZSTD_c_windowLog, level > 0 ? kWindowLog : 0);
  const bool is_hurried_record = level < 0 && kind == ChunkKind::kRecords;
  ZSTD_CCtx_setParameter(context_.get(), ZSTD_c_hashLog, is_hurried_record ? kHurriedRecordHashLog : 0);
  ZSTD_CCtx_setParameter(context_.get(), ZSTD_c_minMatch, is_hurried_record ? kHurriedRecordMatch : 0);
  const size_t size = ZSTD_compress2(context_.get(), frame, bound, bytes.data(), bytes.size());
  if (ZSTD_isError(size)) throw Error("zstd failed: {}", ZSTD_getErrorName(size));
  return {frame, size};
}

bool Compressor::looks_dense(Bytes bytes) {
  const size_t step = bytes.size() / kSampleCount;
  if (step < kSampleSize) return false;

  size_t compressed = 0;
  for (size_t i = 0; i < kSampleCount; ++i)
    compressed += compress(bytes.subspan(i * step, kSampleSize), kSampleLevel, ChunkKind::kPayloads).size();
  return is_dense(compressed, kSampleCount * kSampleSize);
}

void Compressor::write(Job& job, int level) {
  const Bytes chunk = job.chunk.bytes();
  job.entry.offset = output_.size();

  // In a hurry, what would hardly shrink goes to the disk as it is.
  bool& was_dense = was_dense_[slot(job.entry.kind)];
  if (level < 0 && was_dense && looks_dense(chunk)) {
    write_stored_frame(output_, chunk);
  } else {
    const Bytes frame = compress(chunk, level, job.entry.kind);
    was_dense = is_dense(frame.size(), chunk.size());
    output_.write(frame);
  }

  job.entry.size = static_cast<uint32_t>(output_.size() - job.entry.offset);
  written_.push_back(job.entry);
}

}  // namespace reprise::format
