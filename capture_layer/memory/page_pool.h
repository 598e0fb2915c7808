// The anonymous pages that the layer gives the program in place of the driver's, and those of its shadows.
#pragma once

#include <list>
#include <map>
#include <span>

#include "capture_layer/memory/page_tracker.h"
#include "format/api/ids.h"

namespace reprise::layer {

class Pages;

// Allocations lie side by side in large chunks. So one scan covers thousands of them, and small ones share huge pages.
class PagePool {
 public:
  // Without a kernel, nothing is tracked.
  explicit PagePool(std::shared_ptr<const WriteProtection> kernel = nullptr) : kernel_(std::move(kernel)) {}

  bool has_kernel() const { return kernel_ != nullptr; }

  // What may have changed in each tracked allocation that has an owner, since the last look.
  std::map<ObjectId, state::RangeSet> look();

 private:
  friend class Pages;

  struct Chunk {
    Chunk(uint64_t size, const std::shared_ptr<const WriteProtection>& kernel);
    Chunk(const Chunk&) = delete;
    ~Chunk();

    std::span<std::byte> mapping;
    std::byte* bytes;  // the first huge page in it
    state::RangeSet free;
    std::map<uint64_t, const Pages*> allocations;  // by their ends
    std::unique_ptr<PageTracker> tracker;
  };

  std::pair<Chunk*, state::Range> allocate(uint64_t size);
  void release(Chunk& chunk, state::Range range);

  std::shared_ptr<const WriteProtection> kernel_;
  std::list<Chunk> chunks_;
};

// Zeros that take memory only once they are written. Ranges here are offsets in them.
class Pages {
 public:
  // Throws std::bad_alloc.
  Pages(PagePool& pool, uint64_t size);
  Pages(const Pages&) = delete;
  ~Pages() { pool_.release(*chunk_, place_); }

  std::byte* bytes() const { return chunk_->bytes + place_.begin; }
  uint64_t size() const { return place_.size(); }
  bool is_tracked() const { return chunk_->tracker != nullptr; }

  // As PageTracker's. Where there is no tracker, anything may have changed.
  state::RangeSet peek(state::Range range) const;
  void note_changed(const state::RangeSet& changed) const;
  void open(const state::RangeSet& ranges) const;

  ObjectId owner = ObjectId::kNone;

 private:
  friend class PagePool;

  state::RangeSet in_chunk(const state::RangeSet& ranges) const;

  PagePool& pool_;
  PagePool::Chunk* chunk_ = nullptr;
  state::Range place_;
};

}  // namespace reprise::layer
