// The layer's containers and trackers, each against a slow and obvious twin.
#include <gmock/gmock.h>
#include <gtest/gtest.h>
#include <sys/mman.h>

#include <bitset>
#include <random>

#include "capture_layer/handle_map.h"
#include "capture_layer/memory/page_tracker.h"
#include "capture_layer/memory/shadow.h"

namespace reprise::layer {
namespace {

using format::Origin;
using state::Range;
using state::RangeSet;

TEST(RangeSet, BehavesLikeASetOfBits) {
  using Bits = std::bitset<200>;
  std::mt19937 random(1);
  const auto bits_in = [](const RangeSet& set) {
    Bits bits;
    for (const Range range : set) {
      EXPECT_FALSE(range.empty() || (range.begin != 0 && bits[range.begin - 1])) << "ranges must not touch";
      for (uint64_t i = range.begin; i < range.end; ++i) bits.set(i);
    }
    return bits;
  };

  RangeSet sets[2];
  for (int step = 0; step < 5000; ++step) {
    RangeSet& set = sets[step % 2];
    const Range range = Range::of(random() % 180, random() % 20);
    const Bits before = bits_in(set);
    EXPECT_EQ(set.overlaps(range), (before & bits_in(range)).any());

    const bool adds = random() % 2 == 0;
    adds ? set.add(range) : set.remove(range);
    ASSERT_EQ(bits_in(set), adds ? before | bits_in(range) : before & ~bits_in(range));
    ASSERT_EQ(bits_in(sets[0] & sets[1]), bits_in(sets[0]) & bits_in(sets[1]));
    ASSERT_EQ(bits_in(sets[0] - sets[1]), bits_in(sets[0]) & ~bits_in(sets[1]));
  }
}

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

// Changes single bytes, short runs, and long stretches in which many bytes stay the same.
void scribble(std::span<std::byte> memory, std::mt19937& random) {
  for (int stroke = 0; stroke < 12; ++stroke) {
    const size_t begin = random() % memory.size();
    const size_t longest[] = {1, 40, 9000, 400'000};
    const size_t end = std::min(memory.size(), begin + 1 + random() % longest[stroke % 4]);
    for (size_t i = begin; i < end; ++i) memory[i] = static_cast<std::byte>(random() % 3);
  }
}

using ShadowMode = std::tuple<Shadow::Precision, bool>;
class ShadowWrites : public testing::TestWithParam<ShadowMode> {};

TEST_P(ShadowWrites, RebuildExactlyTheRangesAskedFor) {
  const Shadow::Precision precision = std::get<0>(GetParam());
  std::mt19937 random(1);
  std::vector<std::byte> memory(700'001);
  std::vector<std::byte> replayed(memory.size());
  Shadow shadow(memory.data(), memory.size(), std::get<1>(GetParam()));

  for (int round = 0; round < 20; ++round) {
    scribble(memory, random);
    const RangeSet asked = RangeSet(Range{0, memory.size()}) - Range::of(random() % memory.size(), 1 + random() % 9);
    std::vector<std::byte> expected = replayed;
    for (const Range range : asked) std::copy_n(&memory[range.begin], range.size(), &expected[range.begin]);

    shadow.collect(asked, Origin::kHost, precision, [&](format::MemoryWrite& write) {
      const auto* source = static_cast<const std::byte*>(write.data);
      uint64_t position = write.offset;
      for (const format::Run& run : elements(write.runs, write.run_count)) {
        position += run.skip;
        EXPECT_TRUE((RangeSet(Range::of(position, run.size)) - asked).empty());
        for (uint32_t i = 0, unchanged = 0; i < run.size; ++i, ++position, ++source) {
          unchanged = std::exchange(replayed[position], *source) == *source ? unchanged + 1 : 0;
          ASSERT_LE(unchanged, write.slack);
        }
      }
      EXPECT_TRUE(precision != Shadow::Precision::kExact || write.slack == 0);
    });
    ASSERT_TRUE(replayed == expected) << "round " << round;
  }
}

INSTANTIATE_TEST_SUITE_P(, ShadowWrites,
                         testing::Combine(testing::Values(Shadow::Precision::kExact, Shadow::Precision::kBridged,
                                                          Shadow::Precision::kLines),
                                          testing::Bool()));

TEST(Shadow, AnAmbiguousWriteCarriesTheOldBytesAfterTheNew) {
  char memory[] = "abcdef";
  Shadow shadow(reinterpret_cast<std::byte*>(memory), 6, true);
  shadow.refresh(Range{0, 6});
  memory[1] = 'X';
  memory[4] = 'Y';

  std::string data;
  shadow.collect(Range{0, 6}, Origin::kAmbiguous, Shadow::Precision::kExact, [&](format::MemoryWrite& write) {
    data.append(static_cast<const char*>(write.data), write.data_size);
  });
  EXPECT_EQ(data, "XYbe");
}

TEST(Shadow, SeesBytesGoBackToZero) {
  std::vector<std::byte> memory(3 * kPageSize);
  Shadow shadow(memory.data(), memory.size(), true);
  const auto collect = [&] {
    return shadow.collect(Range{0, memory.size()}, Origin::kHost, Shadow::Precision::kExact, [](auto&) {});
  };

  // The first block is learned by a comparison, and the others by a refresh that straddles them.
  memory[1] = memory[2 * kPageSize - 1] = memory[2 * kPageSize] = std::byte{7};
  shadow.refresh(Range::of(2 * kPageSize - 1, 2));
  EXPECT_TRUE(collect() == RangeSet(Range{0, kPageSize}));

  std::ranges::fill(memory, std::byte{0});
  EXPECT_TRUE(collect() == RangeSet(Range{0, memory.size()}));
  EXPECT_TRUE(collect().empty());
}

TEST(Shadow, DoesNotTouchItsPagesToCompareZeros) {
  const std::vector<std::byte> memory(4 * kHugePageSize);
  Shadow shadow(memory.data(), memory.size(), true);
  shadow.collect(Range{0, memory.size()}, Origin::kHost, Shadow::Precision::kExact, [](auto&) {});

  std::vector<unsigned char> resident(memory.size() / kPageSize);
  auto* pages = const_cast<std::byte*>(shadow.bytes({0, memory.size()}).data());
  ASSERT_EQ(mincore(pages, memory.size(), resident.data()), 0);
  EXPECT_THAT(resident, testing::Each(0));
}

TEST(PageTracker, NeverMissesAWriteAndForgetsPagesThatRest) {
  const auto kernel = WriteProtection::open();
  if (!kernel) GTEST_SKIP() << "this kernel has no asynchronous write-protection, so the layer compares instead";

  // It starts and ends inside a page, as an allocation may.
  std::vector<std::byte> block(8 << 20);
  const std::span<std::byte> memory = std::span(block).subspan(100, block.size() - 300);
  const Range whole{0, memory.size()};
  const auto tracker = PageTracker::attach(kernel, memory.data(), memory.size());
  ASSERT_NE(tracker, nullptr);

  std::mt19937 random(1);
  RangeSet unseen;
  for (uint64_t round = 0; round < 300; ++round) {
    // A hot spot, a ring that moves on, and a stray write.
    for (const Range range :
         {Range::of(0, 20'000), Range::of(round * 50'000, 50'000), Range::of(random() % memory.size(), 1)}) {
      const Range inside = range & whole;
      if (!inside.empty()) std::memset(&memory[inside.begin], static_cast<int>(round), inside.size());
      unseen.add(inside);
    }

    const Range asked = round % 3 == 0 ? Range::of(random() % memory.size(), 1 << 20) & whole : whole;
    ASSERT_TRUE(((unseen & asked) - tracker->narrow(asked)).empty()) << "round " << round;
    tracker->note_changed(unseen & asked);
    unseen.remove(asked);
  }

  for (int round = 0; round < 80; ++round) tracker->narrow(whole);
  uint64_t suspect_bytes = 0;
  for (const Range range : tracker->narrow(whole)) suspect_bytes += range.size();
  EXPECT_LT(suspect_bytes, 2 * kPageSize);
}

TEST(PageTracker, ComparesASteadyRingOnceAndMissesNothingWhenItStumbles) {
  const auto kernel = WriteProtection::open();
  if (!kernel) GTEST_SKIP() << "this kernel has no asynchronous write-protection, so the layer compares instead";

  for (const uint64_t step : {uint64_t{100'000}, kHugePageSize}) {
    std::vector<std::byte> memory(40 * step);
    const Range whole{0, memory.size()};
    const auto tracker = PageTracker::attach(kernel, memory.data(), memory.size());
    ASSERT_NE(tracker, nullptr);

    for (uint64_t frame = 0; frame < 40; ++frame) {
      const Range written = Range::of(frame * step, step);
      std::memset(&memory[written.begin], 1, step);
      ASSERT_TRUE((RangeSet(written) - tracker->narrow(whole)).empty()) << "frame " << frame;
      tracker->note_changed(written);

      // One more look in each frame, but for a frame that comes early and one that comes late.
      const int looks = frame == 20 ? 0 : frame == 30 ? 3 : 1;
      for (int look = 0; look < looks; ++look) {
        const RangeSet suspects = tracker->narrow(whole);
        if (frame < 15 || frame >= 20) continue;
        EXPECT_FALSE(suspects.overlaps({written.begin + kPageSize, written.end + step})) << "frame " << frame;
      }
    }
  }
}

}  // namespace
}  // namespace reprise::layer
