#include "executor/objects/address_book.h"

#include <algorithm>
#include <tuple>

#include "executor/objects/buffer.h"

namespace reprise::executor {

void AddressBook::put(const Buffer& buffer) {
  const std::lock_guard lock(mutex_);
  buffers_[&buffer] = {{buffer.address, static_cast<uint32_t>(buffer.bytes.size()), buffer.bytes.data()},
                       buffer.memory};
  latest_.reset();
}

void AddressBook::remove(const Buffer& buffer) {
  const std::lock_guard lock(mutex_);
  if (buffers_.erase(&buffer) != 0) latest_.reset();
}

Ref<const AddressRanges> AddressBook::snapshot() {
  struct Snapshot : AddressRanges {
    std::vector<Ref<DeviceMemory>> memories;
  };
  if (!has_lookups_) return nullptr;

  const std::lock_guard lock(mutex_);
  if (latest_) return latest_;

  const auto made = std::make_shared<Snapshot>();
  for (const auto& [buffer, entry] : buffers_) {
    made->ranges.push_back(entry.first);
    made->memories.push_back(entry.second);
  }
  std::sort(made->ranges.begin(), made->ranges.end(), [](const AddressRange& a, const AddressRange& b) {
    return std::tie(a.first, a.size) < std::tie(b.first, b.size);
  });
  for (const AddressRange& range : made->ranges) {
    made->reach.push_back(std::max(range.first + range.size, made->reach.empty() ? 0 : made->reach.back()));
  }
  return latest_ = made;
}

}  // namespace reprise::executor
