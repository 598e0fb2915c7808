#pragma once

#include <unordered_map>

#include "executor/api/handle.h"

namespace reprise::executor {

// Owns the handles of descriptor sets or command buffers.
template <class Handle>
class Pool {
 public:
  // `make(index)` gives each object. If one fails, none is left, and all the handles are null.
  template <class Make>
  void allocate(std::span<Handle> handles, Make make) {
    std::fill(handles.begin(), handles.end(), VK_NULL_HANDLE);
    try {
      for (size_t i = 0; i < handles.size(); ++i) {
        OwnedHandle<Handle> made(make_handle<Handle>(allocator, make(i)));
        const Handle handle = made.get();
        members[handle] = std::move(made);
        handles[i] = handle;
      }
    } catch (...) {
      for (Handle& handle : handles) members.erase(std::exchange(handle, VK_NULL_HANDLE));
      throw;
    }
  }

  Allocator allocator;
  std::unordered_map<Handle, OwnedHandle<Handle>> members;
};

}  // namespace reprise::executor
