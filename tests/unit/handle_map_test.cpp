#include "capture_layer/handle_map.h"

#include <gtest/gtest.h>

#include <deque>
#include <map>
#include <random>
#include <thread>

namespace reprise::layer {
namespace {

class Handles : public testing::Test {
 protected:
  state::Object& add(uint64_t handle, bool is_retrieved = false) {
    state::Object& object = objects.emplace_back();
    object.id = ObjectId{objects.size()};
    object.type = VK_OBJECT_TYPE_IMAGE;
    object.handle = handle;
    object.is_retrieved = is_retrieved;
    map.insert(object);
    return object;
  }

  static HandleMap::Key key(uint64_t handle) { return HandleMap::Key::of({}, VK_OBJECT_TYPE_IMAGE, handle); }

  std::deque<state::Object> objects;
  HandleMap map;
};

TEST_F(Handles, SurviveGrowthAndErasureWhileAnotherThreadLooks) {
  const state::Object& constant = add(1);
  std::atomic<uint64_t> misses = 0;
  const std::jthread reader([&](const std::stop_token& stop) {
    while (!stop.stop_requested()) misses += map.find(key(1)) != &constant;
  });

  std::mt19937 random(1);
  std::map<uint64_t, state::Object*> live;
  for (int step = 0; step < 100'000; ++step) {
    const uint64_t handle = 16 * (1 + random() % 6000);
    state::Object*& expected = live[handle];
    ASSERT_EQ(map.find(key(handle)), expected);
    if (expected) map.erase(*expected);
    expected = expected ? nullptr : &add(handle);
  }
  EXPECT_EQ(misses, 0U);
}

TEST_F(Handles, OfTwoEqualObjectsTheOneThatCallsNamedLivesLongest) {
  state::Object& first = add(8);
  state::Object& second = add(8);
  EXPECT_EQ(map.find(key(8)), &first);
  EXPECT_EQ(map.find_to_destroy(key(8)), &second);

  map.erase(second);
  EXPECT_EQ(map.find_to_destroy(key(8)), &first);
  map.erase(first);
  EXPECT_EQ(map.find(key(8)), nullptr);
  EXPECT_EQ(map.recall(key(8)), first.id);
  EXPECT_EQ(map.recall(key(9)), ObjectId::kUnknown);
}

TEST_F(Handles, ANewImageTakesOverTheValueOfARetiredSwapchainImage) {
  state::Object& retired = add(8, true);
  state::Object& fresh = add(8);
  EXPECT_EQ(map.find(key(8)), &fresh);
  EXPECT_EQ(map.find_to_destroy(key(8)), &fresh);
  map.erase(retired);
  EXPECT_EQ(map.find(key(8)), &fresh);
}

}  // namespace
}  // namespace reprise::layer
