#pragma once

#include <map>
#include <mutex>

#include "executor/api/handle.h"
#include "executor/shader/runtime.h"

namespace reprise::executor {

// The buffers that shaders can reach by address. A device address is never a pointer: it is looked up here.
class AddressBook {
 public:
  // For a new allocation. It depends only on how many came before.
  uint64_t reserve() { return ++reserved_ << 32; }

  void put(const Buffer& buffer);
  void remove(const Buffer& buffer);

  // Many programs give every buffer an address, and have no shader that uses one.
  void expect_lookups() { has_lookups_ = true; }
  // It keeps the memory that it names from being unmapped. Null unless lookups are expected.
  Ref<const AddressRanges> snapshot();

 private:
  std::atomic<uint64_t> reserved_ = 0;
  std::atomic<bool> has_lookups_ = false;

  std::mutex mutex_;
  std::map<const Buffer*, std::pair<AddressRange, Ref<DeviceMemory>>> buffers_;
  Ref<const AddressRanges> latest_;  // null after a change
};

}  // namespace reprise::executor
