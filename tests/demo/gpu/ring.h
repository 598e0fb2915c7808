// The persistently mapped ring that carries everything a frame sends to the device.
#pragma once

#include <vulkan/vulkan.h>

#include <cstddef>
#include <cstring>
#include <deque>
#include <span>

#include "tests/demo/gpu/buffer.h"

namespace reprise::demo {

// For one thread.
class Ring {
 public:
  struct Slice {
    uint32_t offset;
    std::span<std::byte> bytes;
  };

  // `capacity` is a multiple of 256.
  Ring(const Device& device, VkDeviceSize capacity);

  VkBuffer buffer() const { return buffer_.get(); }

  // The slice is aligned for any use of the buffer. Throws when the frames in flight fill the ring.
  Slice allocate(VkDeviceSize size);

  // Returns the offset of the copy.
  template <typename Value>
  uint32_t push(std::span<const Value> values) {
    const Slice slice = allocate(values.size_bytes());
    std::memcpy(slice.bytes.data(), values.data(), values.size_bytes());
    return slice.offset;
  }

  // Flushes the frame's slices. Call it after the last write to them, and before the first submit that reads them.
  void close_frame();

  // Frees the slices of the oldest closed frame, which the device must be done with.
  void retire_frame();

  // Frees every slice, and starts again from offset 0.
  void rewind() { tail_ = flushed_ = head_ = 0; }

 private:
  Buffer buffer_;
  VkDeviceSize capacity_;

  // Positions count bytes since the start and never wrap: tail_ <= flushed_ <= head_ <= tail_ + capacity_.
  uint64_t tail_ = 0;
  uint64_t flushed_ = 0;
  uint64_t head_ = 0;
  std::deque<uint64_t> frame_ends_;
};

}  // namespace reprise::demo
