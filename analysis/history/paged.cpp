#include "analysis/history/paged.h"

#include <fcntl.h>
#include <sys/mman.h>
#include <sys/resource.h>
#include <unistd.h>

#include <algorithm>
#include <cstdint>
#include <cstdlib>
#include <mutex>
#include <unordered_map>
#include <utility>

#include "format/codec/wire_buffer.h"
#include "format/file/descriptor.h"

namespace reprise::analysis {
namespace {

// Most captures need no more, and so no file.
constexpr size_t kInMemory = size_t{32} << 20;
constexpr size_t kGrowth = size_t{8} << 20;
constexpr size_t kPageSize = 4096;
constexpr size_t kMostSpares = 64;
constexpr size_t kLargestFile = size_t{256} << 30;

// Growing past the process's limit would raise a signal.
size_t largest_file() {
  rlimit limit{};
  getrlimit(RLIMIT_FSIZE, &limit);
  return std::min<size_t>(limit.rlim_cur, kLargestFile);
}

class PageFile {
 public:
  // Null if there is no room.
  void* allocate(size_t bytes) {
    std::vector<void*>& spares = spares_[bytes];
    if (spares.empty()) {
      if (used_ + bytes > size_ && !grow(bytes)) return nullptr;
      spares.reserve(kMostSpares);
      spares.push_back(base_ + std::exchange(used_, used_ + bytes));
    }

    ++blocks_;
    count_traffic(bytes);
    void* block = spares.back();
    spares.pop_back();
    return block;
  }

  // A history frees little until it is closed, so few blocks are kept for reuse. None is touched.
  void free(void* block, size_t bytes) {
    std::vector<void*>& spares = spares_.at(bytes);
    if (spares.size() < kMostSpares) spares.push_back(block);
    // Its owner has probably just read a page of its own.
    count_traffic(kPageSize);
    if (--blocks_ != 0 || ftruncate(file_.get(), 0) != 0) return;

    spares_.clear();
    used_ = size_ = 0;
  }

  bool holds(const void* block) const {
    return reinterpret_cast<uintptr_t>(block) - reinterpret_cast<uintptr_t>(base_) < size_;
  }

 private:
  bool grow(size_t bytes) {
    if (has_failed_) return false;

    // The blocks are reserved now, so that a full disk is not found by a signal later.
    const size_t more = (bytes / kGrowth + 1) * kGrowth;
    has_failed_ =
        (!base_ && !open_file()) || size_ + more > largest_file() || fallocate(file_.get(), 0, size_, more) != 0;
    if (has_failed_) return false;

    size_ += more;
    return true;
  }

  // Now and then this unmaps all pages. The kernel keeps them, or writes them out if it needs the room.
  void count_traffic(size_t bytes) {
    traffic_ += bytes;
    if (traffic_ < kGrowth) return;
    traffic_ = 0;
    madvise(base_, size_, MADV_DONTNEED);
  }

  // /tmp is often in memory itself.
  bool open_file() {
    const char* folder = std::getenv("TMPDIR");
    file_ = Descriptor(open(folder && *folder ? folder : "/var/tmp", O_TMPFILE | O_RDWR | O_CLOEXEC, 0600));
    void* mapped = mmap(nullptr, kLargestFile, PROT_READ | PROT_WRITE, MAP_SHARED, file_.get(), 0);
    if (mapped == MAP_FAILED) return false;

    // Otherwise each step of a binary search maps megabytes.
    madvise(mapped, kLargestFile, MADV_RANDOM);
    madvise(mapped, kLargestFile, MADV_DONTDUMP);
    base_ = static_cast<std::byte*>(mapped);
    return true;
  }

  Descriptor file_;
  bool has_failed_ = false;
  std::byte* base_ = nullptr;
  size_t size_ = 0;
  size_t used_ = 0;
  size_t blocks_ = 0;
  size_t traffic_ = 0;
  std::unordered_map<size_t, std::vector<void*>> spares_;  // by size
};

struct PagedHeap {
  std::mutex mutex;
  size_t in_memory = 0;
  PageFile file;
};

// Never destroyed, so that it outlasts every container.
PagedHeap& paged_heap() {
  static auto* const heap = new PagedHeap;
  return *heap;
}

size_t aligned_size(size_t bytes) {
  return format::round_up(bytes, alignof(std::max_align_t));
}

}  // namespace

void* allocate_paged(size_t bytes) {
  PagedHeap& heap = paged_heap();
  const std::lock_guard lock(heap.mutex);
  if (heap.in_memory + bytes > kInMemory) {
    if (void* block = heap.file.allocate(aligned_size(bytes))) return block;
  }

  void* block = operator new(bytes);
  heap.in_memory += bytes;
  return block;
}

void free_paged(void* block, size_t bytes) {
  PagedHeap& heap = paged_heap();
  const std::lock_guard lock(heap.mutex);
  if (heap.file.holds(block)) return heap.file.free(block, aligned_size(bytes));

  operator delete(block);
  heap.in_memory -= bytes;
}

}  // namespace reprise::analysis
