// Seeded numbers that are the same on every platform, which the standard distributions do not promise.
#pragma once

#include <numeric>

#include "tests/executor/reference/texel_format.h"

namespace reprise::executor_tests {

using Bytes = std::vector<std::byte>;
using Words = std::vector<uint32_t>;

inline Words counting(size_t count, uint32_t first = 0) {
  Words words(count);
  std::iota(words.begin(), words.end(), first);
  return words;
}

class Random {
 public:
  explicit Random(uint64_t seed) : state_(seed) {}

  // SplitMix64.
  uint64_t bits() {
    uint64_t mixed = state_ += 0x9e3779b97f4a7c15;
    mixed = (mixed ^ mixed >> 30) * 0xbf58476d1ce4e5b9;
    mixed = (mixed ^ mixed >> 27) * 0x94d049bb133111eb;
    return mixed ^ mixed >> 31;
  }

  uint32_t below(size_t limit) { return static_cast<uint32_t>(bits() % limit); }
  bool one_in(size_t count) { return below(count) == 0; }
  float between(double low, double high) { return static_cast<float>(low + (high - low) * below(1 << 24) / (1 << 24)); }

  Vec4 color(double low = 0, double high = 1) {
    return {between(low, high), between(low, high), between(low, high), between(low, high)};
  }

  std::vector<Vec4> colors(size_t count, double low = 0, double high = 1) {
    std::vector<Vec4> made(count);
    for (Vec4& each : made) each = color(low, high);
    return made;
  }

  Bytes bytes(size_t count) {
    Bytes made(count);
    for (std::byte& each : made) each = static_cast<std::byte>(bits());
    return made;
  }

  Words words(size_t count) {
    Words made(count);
    for (uint32_t& each : made) each = static_cast<uint32_t>(bits());
    return made;
  }

  template <typename Container>
  const auto& pick(const Container& choices) {
    return choices[below(std::size(choices))];
  }

 private:
  uint64_t state_;
};

}  // namespace reprise::executor_tests
