#include "format/codec/wire_buffer.h"

#include <algorithm>
#include <new>

namespace reprise::format {

void WireBuffer::grow(size_t extra) {
  const bool is_in_room = data_ != own_.get();
  if (size_ + extra > own_capacity_) {
    const size_t capacity = std::max({size_ + extra, 2 * own_capacity_, size_t{256}});
    auto* data = static_cast<std::byte*>(std::realloc(own_.get(), capacity));
    if (!data) throw std::bad_alloc();

    [[maybe_unused]] const std::byte* moved = own_.release();
    own_.reset(data);
    own_capacity_ = capacity;
  }

  if (is_in_room) std::memcpy(own_.get(), data_, size_);
  data_ = own_.get();
  capacity_ = own_capacity_;
}

SmallTable::SmallTable(WireBuffer& out, size_t field_count, size_t used_count) : out_(out) {
  const size_t vtable_size = sizeof(uint16_t) * (2 + field_count);
  const size_t table_size = sizeof(uint32_t) * (1 + used_count);
  vtable_ = out.add_zeros(vtable_size, alignof(uint16_t));
  table_ = out.add_zeros(table_size, alignof(uint32_t));

  out.set(vtable_, static_cast<uint16_t>(vtable_size));
  out.set(vtable_ + sizeof(uint16_t), static_cast<uint16_t>(table_size));
  out.set(table_, static_cast<int32_t>(table_ - vtable_));
}

size_t SmallTable::add(size_t field_id) {
  const uint16_t offset = next_offset_;
  next_offset_ += sizeof(uint32_t);
  out_.set(vtable_ + sizeof(uint16_t) * (2 + field_id), offset);
  return table_ + offset;
}

}  // namespace reprise::format
