#pragma once

#include <memory>
#include <vector>

#include "executor/raster/primitives.h"

namespace reprise::executor {

// Uninitialized memory that is aligned for vertices.
class VertexMemory {
 public:
  // What it held is lost if it has to grow.
  std::byte* reserve(size_t bytes) {
    if (bytes > size_) {
      size_ = align_up(bytes, sizeof(Row));
      rows_ = std::make_unique_for_overwrite<Row[]>(size_ / sizeof(Row));
    }
    return data();
  }
  std::byte* data() const { return reinterpret_cast<std::byte*>(rows_.get()); }
  size_t size() const { return size_; }

 private:
  std::unique_ptr<Row[]> rows_;
  size_t size_ = 0;
};

// Holds the vertices that a batch's triangles point to.
class VertexStore {
 public:
  // The next call gives the same room again, but for what has been kept of it.
  std::byte* room(size_t bytes) {
    constexpr size_t kChunkBytes = 128 << 10;
    if (used_ != 0 && used_ + bytes > chunks_[current_].size()) {
      ++current_;
      used_ = 0;
    }
    if (current_ == chunks_.size()) chunks_.emplace_back();
    return chunks_[current_].reserve(std::max(bytes, kChunkBytes)) + used_;
  }
  void keep(size_t bytes) { used_ += bytes; }
  void clear() { current_ = used_ = 0; }

 private:
  std::vector<VertexMemory> chunks_;
  size_t current_ = 0;
  size_t used_ = 0;
};

inline const Vertex* vertex_at(const std::byte* first, size_t index, size_t vertex_bytes) {
  return reinterpret_cast<const Vertex*>(first + index * vertex_bytes);
}

}  // namespace reprise::executor
