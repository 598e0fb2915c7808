#pragma once

#include <memory>
#include <span>

namespace reprise::executor {

// A mapping of our own. Its constructors fail with VK_ERROR_OUT_OF_DEVICE_MEMORY.
class Pages {
 public:
  enum class Kind { kSmall, kHuge, kAliasable };

  Pages() = default;
  // Of zeros.
  Pages(size_t bytes, Kind kind);
  // Of a SharedFile. They can be aliased.
  Pages(size_t bytes, int file);

  std::byte* data() const { return first_.get(); }
  size_t size() const { return first_ ? first_.get_deleter().bytes : 0; }
  // Gives them back to the system, unless they are a file's. They stay mapped, and read as zeros.
  void discard() const;

  // For a part of which little will be touched. Does nothing unless they are huge.
  void keep_small(std::span<std::byte> part) const;

  // Both take whole pages that are inside, and return false if the system refuses.
  bool alias(size_t offset, size_t bytes, const Pages& source, size_t source_offset) const;
  bool renew(size_t offset, size_t bytes) const;

 private:
  void map(size_t bytes, int flags, int file);

  struct Unmap {
    void operator()(std::byte* first) const;
    size_t bytes;
  };
  std::unique_ptr<std::byte, Unmap> first_;
  int advice_to_discard_ = 0;
  bool is_huge_ = false;
};

}  // namespace reprise::executor
