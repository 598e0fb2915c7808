#pragma once

#include <xmmintrin.h>

#include <chrono>
#include <thread>

namespace reprise::executor {

// Jobs come in quick runs, and waking a thread takes longer than many of them. Returns false if it gave up.
template <class Condition>
bool spin_briefly(Condition is_over) {
  constexpr auto kLongest = std::chrono::microseconds(200);
  if (is_over()) return true;

  const auto deadline = std::chrono::steady_clock::now() + kLongest;
  do {
    for (int i = 0; i < 32; ++i) {
      if (is_over()) return true;
      _mm_pause();
    }
    std::this_thread::yield();
  } while (std::chrono::steady_clock::now() < deadline);
  return false;
}

}  // namespace reprise::executor
