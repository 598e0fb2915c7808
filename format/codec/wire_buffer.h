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

// memcpy, without the call for the sizes of scalars.
inline void copy_element(std::byte* target, const std::byte* source, size_t size) {
  if (size == 4) {
    std::memcpy(target, source, 4);
  } else if (size == 8) {
    std::memcpy(target, source, 8);
  } else {
    std::memcpy(target, source, size);
  }
}

// memcpy, without the call for the short lengths that nearly all records and arrays have.
inline void copy_small(std::byte* target, const std::byte* source, size_t size) {
  const auto copy_both_ends = [&]<size_t kHalf>(std::integral_constant<size_t, kHalf>) {
    std::memcpy(target, source, kHalf);
    if (size != kHalf) std::memcpy(target + size - kHalf, source + size - kHalf, kHalf);
  };
  if (size >= 4 && size < 8) return copy_both_ends(std::integral_constant<size_t, 4>());
  if (size >= 8 && size < 16) return copy_both_ends(std::integral_constant<size_t, 8>());
  if (size >= 16 && size <= 32) return copy_both_ends(std::integral_constant<size_t, 16>());
  if (size > 32 && size <= 64) return copy_both_ends(std::integral_constant<size_t, 32>());
  if (size > 64 && size <= 128) return copy_both_ends(std::integral_constant<size_t, 64>());
  if (size != 0) std::memcpy(target, source, size);
}

// How far past the end `zero_with_slack` may write.
inline constexpr size_t kSlack = 32;

[[gnu::always_inline]] inline void zero_with_slack(std::byte* first, size_t size) {
  if (size > 4 * kSlack) {
    std::memset(first, 0, size);
    return;
  }
  // Unrolled by hand, or the compiler makes it a call or a `rep stos`.
  if (size > 0) std::memset(first, 0, kSlack);
  if (size > kSlack) std::memset(first + kSlack, 0, kSlack);
  if (size > 2 * kSlack) std::memset(first + 2 * kSlack, 0, kSlack);
  if (size > 3 * kSlack) std::memset(first + 3 * kSlack, 0, kSlack);
}

// A FlatBuffer being written from front to back. Offsets in the format point forwards, so a parent comes first and is
// linked to each child as that is added. Growing moves the bytes: keep positions, not pointers.
class WireBuffer {
 public:
  WireBuffer() = default;
  WireBuffer(WireBuffer&& other) noexcept { *this = std::move(other); }
  WireBuffer& operator=(WireBuffer&& other) noexcept {
    own_ = std::move(other.own_);
    own_capacity_ = std::exchange(other.own_capacity_, 0);
    data_ = std::exchange(other.data_, nullptr);
    size_ = std::exchange(other.size_, 0);
    capacity_ = std::exchange(other.capacity_, 0);
    return *this;
  }

  size_t size() const { return size_; }
  bool empty() const { return size_ == 0; }
  std::byte* at(size_t position) { return data_ + position; }
  Bytes bytes() const { return {data_, size_}; }
  void clear() { size_ = 0; }

  // Empties it, and writes in `room` for as long as the bytes fit there. Any of the room may be overwritten.
  void clear_into(std::span<std::byte> room) {
    data_ = room.empty() ? own_.get() : room.data();
    capacity_ = room.empty() ? own_capacity_ : room.size();
    size_ = 0;
  }

  // Adds `size` bytes and leaves them unset.
  [[gnu::always_inline]] std::byte* extend(size_t size) {
    const size_t position = size_;
    if (size + kSlack > capacity_ - position) [[unlikely]]
      grow(size + kSlack);
    size_ = position + size;
    return at(position);
  }

  size_t append(Bytes bytes) {
    const size_t position = size_;
    copy_small(extend(bytes.size()), bytes.data(), bytes.size());
    return position;
  }

  // Adds zeros at an aligned position, and returns it.
  [[gnu::always_inline]] size_t add_zeros(size_t size, size_t alignment) {
    const size_t position = round_up(size_, alignment);
    const size_t padding = position - size_;
    std::byte* first = extend(padding + size);
    if (alignment > 1) store<uint64_t>(first, 0);
    zero_with_slack(first + padding, size);
    return position;
  }

  // Adds the length of a vector so that the elements which follow are aligned, and links `field` to it.
  [[gnu::always_inline]] void begin_vector(size_t field, size_t length, size_t alignment) {
    const size_t position = round_up(size_ + sizeof(uint32_t), alignment < 4 ? 4 : alignment) - sizeof(uint32_t);
    store<uint64_t>(extend(position + sizeof(uint32_t) - size_), 0);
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

  std::byte* data_ = nullptr;  // its own memory, or a room
  size_t size_ = 0;
  size_t capacity_ = 0;
  std::unique_ptr<std::byte, Free> own_;
  size_t own_capacity_ = 0;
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
