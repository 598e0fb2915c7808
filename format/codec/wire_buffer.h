#pragma once

#include <cstdint>
#include <cstdlib>
#include <cstring>
#include <memory>
#include <span>
#include <utility>

namespace reprise::format {

using Bytes = std::span<const std::byte>;

template <class T>
constexpr T round_up(T value, size_t power_of_two) {
  return (value + power_of_two - 1) & ~static_cast<T>(power_of_two - 1);
}

template <class T>
T load(const void* place) {
  T value;
  std::memcpy(&value, place, sizeof(T));
  return value;
}

template <class T>
void store(void* place, T value) {
  std::memcpy(place, &value, sizeof(T));
}

// memcpy, without the call for the commonest sizes.
inline void copy_small(std::byte* target, const std::byte* source, size_t size) {
  if (size == 4) {
    std::memcpy(target, source, 4);
  } else if (size == 8) {
    std::memcpy(target, source, 8);
  } else {
    std::memcpy(target, source, size);
  }
}

// A FlatBuffer being written from front to back. Offsets in the format point forwards, so a parent comes first and is
// linked to each child as that is added. Growing moves the bytes: keep positions, not pointers.
class WireBuffer {
 public:
  WireBuffer() = default;
  WireBuffer(WireBuffer&& other) noexcept { *this = std::move(other); }
  WireBuffer& operator=(WireBuffer&& other) noexcept {
    data_ = std::move(other.data_);
    size_ = std::exchange(other.size_, 0);
    capacity_ = std::exchange(other.capacity_, 0);
    return *this;
  }

  size_t size() const { return size_; }
  bool empty() const { return size_ == 0; }
  std::byte* at(size_t position) { return data_.get() + position; }
  Bytes bytes() const { return {data_.get(), size_}; }
  void clear() { size_ = 0; }

  // Adds `size` bytes and leaves them unset.
  std::byte* extend(size_t size) {
    if (size > capacity_ - size_) grow(size);
    size_ += size;
    return at(size_ - size);
  }

  size_t append(Bytes bytes) {
    if (!bytes.empty()) std::memcpy(extend(bytes.size()), bytes.data(), bytes.size());
    return size_ - bytes.size();
  }

  // Adds zeros at an aligned position, and returns it.
  size_t add_zeros(size_t size, size_t alignment) {
    const size_t position = round_up(size_, alignment);
    const size_t added = position + size - size_;
    if (added != 0) std::memset(extend(added), 0, added);
    return position;
  }

  // Adds the length of a vector so that the elements which follow are aligned, and links `field` to it.
  void begin_vector(size_t field, size_t length, size_t alignment) {
    const size_t position = round_up(size_ + sizeof(uint32_t), alignment < 4 ? 4 : alignment) - sizeof(uint32_t);
    add_zeros(position + sizeof(uint32_t) - size_, 1);
    set(position, static_cast<uint32_t>(length));
    link(field, position);
  }

  template <class T>
  void set(size_t position, T value) {
    store(at(position), value);
  }

  void link(size_t field, size_t target) { set(field, static_cast<uint32_t>(target - field)); }

 private:
  struct Free {
    void operator()(std::byte* data) const { std::free(data); }
  };

  void grow(size_t extra);

  std::unique_ptr<std::byte, Free> data_;
  size_t size_ = 0;
  size_t capacity_ = 0;
};

// A table whose fields are all four bytes or fewer, for the few that no Struct describes.
class SmallTable {
 public:
  // `field_count` is one more than the highest field id, and `used_count` is how many fields will be added.
  SmallTable(WireBuffer& out, size_t field_count, size_t used_count);

  size_t position() const { return table_; }

  // Marks a field as present, and returns the position of its four zero bytes.
  size_t add(size_t field_id);

 private:
  WireBuffer& out_;
  size_t vtable_;
  size_t table_;
  uint16_t next_offset_ = sizeof(int32_t);
};

}  // namespace reprise::format
