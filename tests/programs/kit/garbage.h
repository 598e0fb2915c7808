// Arguments that punish a layer for reading what the specification tells it to leave alone.
#pragma once

#include <type_traits>

#include "tests/programs/kit/check.h"

namespace reprise::kit {

// Converts to any pointer or handle: not null, and a fault to read.
struct Garbage {
  template <typename T>
  operator T*() const {
    return static_cast<T*>(address());
  }

  static void* address();
};

inline constexpr Garbage kGarbage;
inline constexpr uint32_t kGarbageCount = 0x7fabcdef;

// A copy whose last byte is the last readable one. It lives as long as the process.
void* fence_off(ByteView bytes);

template <typename T>
std::remove_extent_t<T>* fenced(const T& value) {
  return static_cast<std::remove_extent_t<T>*>(fence_off(bytes_of(value)));
}

}  // namespace reprise::kit
