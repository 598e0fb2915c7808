#pragma once

#include <vector>

#include "format/codec/wire_buffer.h"

namespace reprise::format {

// Memory for decoded structures, all freed at once.
class Arena {
 public:
  // Zeroed, aligned to 8, and never null.
  std::byte* allocate(size_t size) {
    size = round_up(size, 8);
    if (size >= left_) add_block(size);
    std::byte* result = next_;
    next_ += size;
    left_ -= size;
    zero_with_slack(result, size);
    return result;
  }

  template <class T>
  std::span<T> make(size_t count) {
    return {reinterpret_cast<T*>(allocate(count * sizeof(T))), count};
  }

  // Keeps the first block for reuse.
  void reset();

 private:
  void add_block(size_t least);

  struct Block {
    std::unique_ptr<std::byte[]> data;
    size_t size;
  };

  std::vector<Block> blocks_;
  std::byte* next_ = nullptr;
  size_t left_ = 0;
  size_t total_ = 0;
};

}  // namespace reprise::format
