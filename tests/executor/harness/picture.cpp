#include "tests/executor/harness/picture.h"

#include <cmath>
#include <string>

namespace reprise::executor_tests {
namespace {

std::string to_text(const Vec4& value) {
  return (testing::Message() << "(" << value.x << ", " << value.y << ", " << value.z << ", " << value.w << ")")
      .GetString();
}

}  // namespace

testing::AssertionResult is_near(const Vec4& actual, const Vec4& expected, const Vec4& tolerance) {
  for (size_t i = 0; i < 4; ++i) {
    if (expected[i] == kAny || actual[i] == expected[i] || std::abs(actual[i] - expected[i]) <= tolerance[i]) continue;
    if (std::isnan(actual[i]) && std::isnan(expected[i])) continue;
    return testing::AssertionFailure() << to_text(actual) << " should be " << to_text(expected);
  }
  return testing::AssertionSuccess();
}

testing::AssertionResult shows(const Picture& picture, const Pattern& expected, double tolerance) {
  testing::Message first;
  size_t wrong = 0;
  for (int i = 0; i < static_cast<int>(picture.values.size()); ++i) {
    const int x = i % picture.width;
    const int y = i / picture.width;
    const testing::AssertionResult result = is_near(picture.values[i], expected(x, y), splat(tolerance));
    if (!result && wrong++ == 0) first << "at " << x << ", " << y << ": " << result.message();
  }

  if (wrong == 0) return testing::AssertionSuccess();
  return testing::AssertionFailure() << wrong << " of " << picture.values.size() << " differ, first " << first;
}

testing::AssertionResult is_all(const Picture& picture, const Vec4& expected, double tolerance) {
  return shows(
      picture, [&](int, int) { return expected; }, tolerance);
}

}  // namespace reprise::executor_tests
