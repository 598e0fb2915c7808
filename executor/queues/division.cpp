#include "executor/queues/division.h"

#include <cstdlib>

namespace reprise::executor {

Division::Division(uint32_t tasks, uint32_t shares) : shares_(shares) {
  for (uint32_t share = 0; share <= shares; ++share) starts_[share] = uint64_t{share} * tasks / shares;
}

void Division::adapt(uint32_t helped) {
  constexpr int kPullToMove = 8;
  const auto was_helped = [&](uint32_t share) { return static_cast<int>(helped >> share & 1); };
  for (uint32_t share = 1; share < shares_; ++share) {
    int8_t& pull = pulls_[share];
    pull = static_cast<int8_t>(pull + was_helped(share) - was_helped(share - 1));
    if (std::abs(pull) < kPullToMove) continue;

    if (pull > 0 && size(share) > 1) ++starts_[share];
    if (pull < 0 && size(share - 1) > 1) --starts_[share];
    pull = 0;
  }
}

}  // namespace reprise::executor
