// Vertices and triangles are written by one core and read by others. Between cores that share no cache, a line takes
// longer to move than a triangle does to set up, so each is asked for early.
#pragma once

#include <cstddef>

#include "executor/capacities.h"

namespace reprise::executor {

inline void prefetch_to_read(const void* first, size_t bytes) {
  for (size_t done = 0; done < bytes; done += kCacheLine) __builtin_prefetch(static_cast<const char*>(first) + done);
}

// The builtin gives this instruction only for a newer baseline. An older CPU ignores it.
inline void prefetch_to_write(const void* first, size_t bytes) {
  for (size_t done = 0; done < bytes; done += kCacheLine)
    asm volatile("prefetchw (%0)" : : "r"(static_cast<const char*>(first) + done));
}

}  // namespace reprise::executor
