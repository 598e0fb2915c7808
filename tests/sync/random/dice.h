// Random choices that are the same with every standard library.
#pragma once

#include <iterator>
#include <random>

namespace reprise::sync::random {

class Dice {
 public:
  explicit Dice(uint32_t seed) : engine_(seed) {}

  int below(size_t limit) { return static_cast<int>(engine_() % limit); }
  int between(int least, int most) { return least + below(most - least + 1); }
  bool one_in(int chances) { return below(chances) == 0; }

  template <typename Range>
  auto& pick(Range& range) {
    return range[below(std::size(range))];
  }

 private:
  std::mt19937 engine_;
};

}  // namespace reprise::sync::random
