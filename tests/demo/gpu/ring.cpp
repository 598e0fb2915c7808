#include "tests/demo/gpu/ring.h"

#include <algorithm>
#include <cassert>

namespace reprise::demo {
namespace {

// The most that a device may ask for minUniformBufferOffsetAlignment and nonCoherentAtomSize. Using it everywhere
// keeps the offsets the same on every device, and keeps two frames out of one atom.
constexpr VkDeviceSize kAlignment = 256;

constexpr VkBufferUsageFlags kUsage =
    VK_BUFFER_USAGE_UNIFORM_BUFFER_BIT | VK_BUFFER_USAGE_VERTEX_BUFFER_BIT | VK_BUFFER_USAGE_TRANSFER_SRC_BIT;

}  // namespace

Ring::Ring(const Device& device, VkDeviceSize capacity)
    : buffer_(
          device,
          {.name = "frame ring", .size = capacity, .usage = kUsage, .host = HostAccess::kMapped, .concurrent = true}),
      capacity_(capacity) {
  assert(capacity % kAlignment == 0);
}

Ring::Slice Ring::allocate(VkDeviceSize size) {
  const bool fits_before_wrap = head_ % capacity_ + size <= capacity_;
  const uint64_t start = fits_before_wrap ? head_ : round_up(head_, capacity_);
  const uint64_t end = start + round_up(size, kAlignment);
  if (end - tail_ > capacity_) throw std::runtime_error("the frame ring is full");

  head_ = end;
  const auto offset = static_cast<uint32_t>(start % capacity_);
  return {offset, buffer_.bytes().subspan(offset, size)};
}

void Ring::close_frame() {
  const VkDeviceSize offset = flushed_ % capacity_;
  const VkDeviceSize size = head_ - flushed_;
  const VkDeviceSize before_wrap = std::min(size, capacity_ - offset);
  buffer_.flush(offset, before_wrap);
  buffer_.flush(0, size - before_wrap);

  flushed_ = head_;
  frame_ends_.push_back(head_);
}

void Ring::retire_frame() {
  assert(!frame_ends_.empty());
  tail_ = frame_ends_.front();
  frame_ends_.pop_front();
}

}  // namespace reprise::demo
