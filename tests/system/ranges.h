// Judgements on partial captures.
#pragma once

#include "tests/system/fixture.h"

namespace reprise::system_tests {

struct Range {
  // Of `length` frames between the second and `last`, by the seed in REPRISE_TEST_SEED or a fixed one.
  static Range random(uint64_t last, uint64_t length);
  std::string text() const { return std::to_string(first) + "-" + std::to_string(last); }

  uint64_t first;
  uint64_t last;
};

// Throws unless it succeeds.
Capture trimmed(const Capture& whole, const std::string& frames, const std::string& path, const std::string& driver);

// On the driver, the part gives each frame of the range. Every hash that it gives is among the whole's.
AssertionResult hashes_within(const Capture& part, Range range, const std::string& driver,
                              const std::string& hashes_of_whole);

// The part has no finding that the whole lacks, and each hazard that the whole shows inside the range.
AssertionResult finds_the_same(const Capture& part, Range range, const Capture& whole);

}  // namespace reprise::system_tests
