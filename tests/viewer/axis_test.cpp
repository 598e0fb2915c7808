#include <gtest/gtest.h>

#include "viewer/ui/widgets.h"

namespace reprise::viewer {
namespace {

// Ten places to a pixel.
std::vector<int> visited(const std::vector<int>& places, float spacing) {
  std::vector<int> seen;
  for_each_in_sight(places, std::identity(), Axis{100, 1100}, Rect{0, 0, 100, 10}, spacing,
                    [&](int place) { seen.push_back(place); });
  return seen;
}

TEST(Axis, VisitsOneMarkInEachFewPixels) {
  EXPECT_EQ(visited({5, 50, 200, 201, 219, 220, 1099, 1100}, 2), (std::vector{50, 200, 220, 1099}));
}

// A texture that is uploaded in three quick steps stays in its last layout for the rest of the capture.
TEST(Axis, VisitsTheLastSpanThatStartsInAPixel) {
  EXPECT_EQ(visited({200, 201, 202}, kSpans), (std::vector{200, 202}));
}

}  // namespace
}  // namespace reprise::viewer
