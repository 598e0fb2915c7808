#pragma once

#include <cstdint>

namespace reprise::executor {

// How jobs of one size are cut into a share for each thread. A tile that changes hands takes all its pixels to another
// core's cache, so the cuts move, slowly, until no share needs more help than its neighbours.
class Division {
 public:
  static constexpr uint32_t kMaxShares = 16;

  Division() = default;
  // Into equal shares.
  Division(uint32_t tasks, uint32_t shares);

  uint32_t tasks() const { return starts_[shares_]; }
  uint32_t start(uint32_t share) const { return starts_[share]; }
  uint32_t size(uint32_t share) const { return starts_[share + 1] - starts_[share]; }

  // After a job. It takes a bit for each share whose owner was helped.
  void adapt(uint32_t helped);

 private:
  uint32_t shares_ = 0;
  uint32_t starts_[kMaxShares + 1] = {};
  int8_t pulls_[kMaxShares] = {};  // on each start: how much more often its share was helped than the one before
};

}  // namespace reprise::executor
