// What an image holds, and how it is compared with what it should hold.
#pragma once

#include <gtest/gtest.h>

#include <functional>
#include <vector>

#include "tests/executor/reference/texel_format.h"

namespace reprise::executor_tests {

// Values in rows, then layers or slices below one another.
struct Picture {
  int width = 0;
  std::vector<Vec4> values;

  const Vec4& at(int x, int y) const { return values.at(y * width + x); }
};

using Pattern = std::function<Vec4(int x, int y)>;

// An expected value that anything matches.
constexpr double kAny = -1e300;

// These name the first value that differs. A NaN matches any NaN.
testing::AssertionResult is_near(const Vec4& actual, const Vec4& expected, const Vec4& tolerance = {});
testing::AssertionResult shows(const Picture& picture, const Pattern& expected, double tolerance = 0);
testing::AssertionResult is_all(const Picture& picture, const Vec4& expected, double tolerance = 0);

constexpr Vec4 kClear = {0, 0, 0, 0};
constexpr Vec4 kWhite = {1, 1, 1, 1};
constexpr Vec4 kRed = {1, 0, 0, 1};
constexpr Vec4 kGreen = {0, 1, 0, 1};
constexpr Vec4 kBlue = {0, 0, 1, 1};

// How an image with one channel reads.
inline Vec4 only(double value) {
  return {value, 0, 0, 1};
}

}  // namespace reprise::executor_tests
