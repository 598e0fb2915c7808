#include "capture_layer/memory/page_pool.h"

#include <sys/mman.h>

#include <new>
#include <tuple>

#include "format/codec/wire_buffer.h"

namespace reprise::layer {
namespace {

using state::Range;
using state::RangeSet;

// Of address space. Only the part that has been handed out is scanned.
constexpr uint64_t kChunkSize = 256 << 20;

}  // namespace

PagePool::Chunk::Chunk(uint64_t size, const std::shared_ptr<const WriteProtection>& kernel) : free(Range{0, size}) {
  const uint64_t padded = size + kHugePageSize;
  void* start = mmap(nullptr, padded, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS | MAP_NORESERVE, -1, 0);
  if (start == MAP_FAILED) throw std::bad_alloc();

  mapping = {static_cast<std::byte*>(start), padded};
  bytes = reinterpret_cast<std::byte*>(format::round_up(reinterpret_cast<uintptr_t>(start), kHugePageSize));
  // Huge pages are quicker to fault in, and to scan for writes.
  madvise(bytes, size, MADV_HUGEPAGE);
  if (kernel) tracker = PageTracker::attach(kernel, bytes, size);
}

PagePool::Chunk::~Chunk() {
  munmap(mapping.data(), mapping.size());
}

std::pair<PagePool::Chunk*, Range> PagePool::allocate(uint64_t size) {
  const uint64_t alignment = size >= kHugePageSize ? kHugePageSize : kPageSize;
  for (Chunk& chunk : chunks_) {
    for (const Range free : chunk.free) {
      const Range place = Range::of(format::round_up(free.begin, alignment), size);
      if (place.end > free.end) continue;
      chunk.free.remove(place);
      return {&chunk, place};
    }
  }

  Chunk& chunk = chunks_.emplace_back(std::max(kChunkSize, format::round_up(size, kHugePageSize)), kernel_);
  chunk.free.remove({0, size});
  return {&chunk, {0, size}};
}

void PagePool::release(Chunk& chunk, Range range) {
  chunk.allocations.erase(range.end);
  if (chunk.allocations.empty() && chunks_.size() > 1) {
    chunks_.remove_if([&](const Chunk& each) { return &each == &chunk; });
    return;
  }

  // The kernel keeps pages that the program has locked.
  if (madvise(chunk.bytes + range.begin, range.size(), MADV_DONTNEED) != 0) {
    std::memset(chunk.bytes + range.begin, 0, range.size());
  } else if (chunk.tracker) {
    chunk.tracker->forget(range);
  }
  chunk.free.add(range);
}

std::map<ObjectId, RangeSet> PagePool::look() {
  std::map<ObjectId, RangeSet> suspects;
  for (Chunk& chunk : chunks_) {
    if (!chunk.tracker || chunk.allocations.empty()) continue;

    for (const Range open : chunk.tracker->look(chunk.allocations.rbegin()->first)) {
      for (auto entry = chunk.allocations.upper_bound(open.begin); entry != chunk.allocations.end(); ++entry) {
        const Pages& pages = *entry->second;
        const Range part = open & pages.place_;
        if (part.empty()) break;
        if (pages.owner != ObjectId::kNone)
          suspects[pages.owner].add(Range::of(part.begin - pages.place_.begin, part.size()));
      }
    }
  }
  return suspects;
}

Pages::Pages(PagePool& pool, uint64_t size) : pool_(pool) {
  std::tie(chunk_, place_) = pool.allocate(format::round_up(std::max<uint64_t>(size, 1), kPageSize));
  chunk_->allocations.emplace(place_.end, this);
}

RangeSet Pages::in_chunk(const RangeSet& ranges) const {
  RangeSet moved;
  for (const Range range : ranges) moved.add(Range::of(place_.begin + range.begin, range.size()));
  return moved;
}

RangeSet Pages::peek(Range range) const {
  if (!is_tracked() || range.empty()) return range;

  RangeSet open;
  for (const Range found : chunk_->tracker->peek(Range::of(place_.begin + range.begin, range.size())))
    open.add(Range::of(found.begin - place_.begin, found.size()));
  return open;
}

void Pages::note_changed(const RangeSet& changed) const {
  if (is_tracked()) chunk_->tracker->note_changed(in_chunk(changed));
}

void Pages::open(const RangeSet& ranges) const {
  if (is_tracked()) chunk_->tracker->open(in_chunk(ranges));
}

}  // namespace reprise::layer
