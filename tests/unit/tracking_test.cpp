// How the layer finds and copies changed bytes.
#include <gmock/gmock.h>
#include <gtest/gtest.h>
#include <sys/mman.h>

#include <random>

#include "capture_layer/memory/write_builder.h"

namespace reprise::layer {
namespace {

using format::Origin;
using state::Range;
using state::RangeSet;

// Changes single bytes, short runs, and long stretches in which many bytes stay the same.
void scribble(std::span<std::byte> memory, std::mt19937& random) {
  for (int stroke = 0; stroke < 12; ++stroke) {
    const size_t begin = random() % memory.size();
    const size_t longest[] = {1, 40, 9000, 400'000};
    const size_t end = std::min(memory.size(), begin + 1 + random() % longest[stroke % 4]);
    for (size_t i = begin; i < end; ++i) memory[i] = static_cast<std::byte>(random() % 3);
  }
}

using Precision = WriteBuilder::Precision;

RangeSet collect(
    Shadow& shadow, const ByteSource& source, const RangeSet& ranges, Origin origin = Origin::kHost,
    Precision precision = Precision::kExact, const WriteBuilder::Emit& emit = [](format::MemoryWrite&) {}) {
  WriteBuilder builder(shadow, origin, precision, emit);
  const auto add = [&](const BlockChange& change, const std::byte* before) { builder.add(change, before); };
  RangeSet changed = shadow.update(source, ranges, add, origin == Origin::kAmbiguous);
  builder.flush();
  return changed;
}

using ShadowMode = std::tuple<Precision, bool>;
class ShadowWrites : public testing::TestWithParam<ShadowMode> {};

TEST_P(ShadowWrites, RebuildExactlyTheRangesAskedFor) {
  const Precision precision = std::get<0>(GetParam());
  std::mt19937 random(1);
  std::vector<std::byte> memory(700'001);
  std::vector<std::byte> replayed(memory.size());
  PagePool pool;
  Shadow shadow(pool, memory.size());
  const ByteSource source{memory.data(), std::get<1>(GetParam())};

  for (int round = 0; round < 20; ++round) {
    scribble(memory, random);
    const RangeSet asked = RangeSet(Range{0, memory.size()}) - Range::of(random() % memory.size(), 1 + random() % 9);
    std::vector<std::byte> expected = replayed;
    for (const Range range : asked) std::copy_n(&memory[range.begin], range.size(), &expected[range.begin]);

    collect(shadow, source, asked, Origin::kHost, precision, [&](format::MemoryWrite& write) {
      const auto* stored = static_cast<const std::byte*>(write.data);
      uint64_t position = write.offset;
      for (const format::Run& run : elements(write.runs, write.run_count)) {
        position += run.skip;
        EXPECT_TRUE((RangeSet(Range::of(position, run.size)) - asked).empty());
        for (uint32_t i = 0, unchanged = 0; i < run.size; ++i, ++position, ++stored) {
          unchanged = std::exchange(replayed[position], *stored) == *stored ? unchanged + 1 : 0;
          ASSERT_LE(unchanged, write.slack);
        }
      }
      EXPECT_TRUE(precision != Precision::kExact || write.slack == 0);
    });
    ASSERT_TRUE(replayed == expected) << "round " << round;
  }
}

INSTANTIATE_TEST_SUITE_P(, ShadowWrites,
                         testing::Combine(testing::Values(Precision::kExact, Precision::kBridged, Precision::kLines),
                                          testing::Bool()));

TEST(Shadow, AnAmbiguousWriteCarriesTheOldBytesAfterTheNew) {
  char memory[] = "abcdef";
  const ByteSource source{reinterpret_cast<std::byte*>(memory)};
  PagePool pool;
  Shadow shadow(pool, 6);
  shadow.refresh(source, Range{0, 6});
  memory[1] = 'X';
  memory[4] = 'Y';

  std::string data;
  collect(shadow, source, Range{0, 6}, Origin::kAmbiguous, Precision::kExact,
          [&](format::MemoryWrite& write) { data.append(static_cast<const char*>(write.data), write.data_size); });
  EXPECT_EQ(data, "XYbe");
}

TEST(Shadow, SeesBytesGoBackToZero) {
  std::vector<std::byte> memory(3 * kPageSize);
  const Range whole{0, memory.size()};
  PagePool pool;
  Shadow shadow(pool, memory.size());

  // The first block is learned by a comparison, and the others by a refresh that straddles them.
  memory[1] = memory[2 * kPageSize - 1] = memory[2 * kPageSize] = std::byte{7};
  shadow.refresh({memory.data()}, Range::of(2 * kPageSize - 1, 2));
  EXPECT_TRUE(collect(shadow, {memory.data()}, whole) == RangeSet(Range{0, kPageSize}));

  std::ranges::fill(memory, std::byte{0});
  EXPECT_TRUE(collect(shadow, {memory.data()}, whole) == RangeSet(whole));
  EXPECT_TRUE(collect(shadow, {memory.data()}, whole).empty());
}

TEST(Shadow, DoesNotTouchItsPagesToCompareZeros) {
  const std::vector<std::byte> memory(4 * kHugePageSize);
  PagePool pool;
  Shadow shadow(pool, memory.size());
  collect(shadow, {memory.data()}, Range{0, memory.size()});

  std::vector<unsigned char> resident(memory.size() / kPageSize);
  auto* pages = const_cast<std::byte*>(shadow.bytes({0, memory.size()}).data());
  ASSERT_EQ(mincore(pages, memory.size(), resident.data()), 0);
  EXPECT_THAT(resident, testing::Each(0));
}

TEST(Shadow, SeveralThreadsMissNothing) {
  std::mt19937 random(1);
  std::vector<std::byte> memory(24 << 20);
  const RangeSet asked = RangeSet(Range{7, memory.size()}) - Range::of(5 << 20, 3);
  PagePool pool;
  Shadow shadow(pool, memory.size());
  for (int round = 0; round < 3; ++round) {
    scribble(memory, random);
    collect(shadow, {memory.data()}, shadow.narrow({memory.data()}, asked));
    EXPECT_FALSE(shadow.differs({memory.data()}, asked));
  }
}

TEST(Blocks, StoringBytesLeavesTheirNeighboursAlone) {
  std::mt19937 random(1);
  std::vector<std::byte> memory(100'001);
  PagePool pool;
  Shadow shadow(pool, memory.size());
  constexpr std::byte kOthers{9};

  for (const Grain grain : {Grain::kBytes, Grain::kLines}) {
    const std::vector<std::byte> before = memory;
    scribble(memory, random);
    std::vector<std::byte> target(memory.size(), kOthers);
    shadow.update({memory.data()}, Range{3, memory.size()}, [&](const BlockChange& change, const std::byte*) {
      store_changes(&target[change.block.begin], &memory[change.block.begin], change, grain);
    });

    for (size_t i = 0; i < memory.size(); ++i) {
      const bool has_changed = i >= 3 && memory[i] != before[i];
      const bool may_be_stored = grain == Grain::kLines && i >= 3;
      ASSERT_TRUE(target[i] == (has_changed ? memory[i] : kOthers) || (may_be_stored && target[i] == memory[i])) << i;
    }
  }
}

class TrackedPages : public testing::Test {
 protected:
  static constexpr ObjectId kOwner{1};

  void SetUp() override {
    if (!pool.has_kernel())
      GTEST_SKIP() << "this kernel has no asynchronous write-protection, so the layer compares instead";
  }

  RangeSet look() { return pool.look()[kOwner]; }

  PagePool pool{WriteProtection::open()};
};

TEST_F(TrackedPages, NeverMissAWriteAndAreForgottenWhenTheyRest) {
  const Pages neighbour(pool, 3 * kPageSize);
  Pages pages(pool, (8 << 20) - 300);
  pages.owner = kOwner;
  const Range whole{0, pages.size()};

  std::mt19937 random(1);
  for (uint64_t round = 0; round < 9000; ++round) {
    // A hot spot, a ring that moves on, one that keeps time, and a stray write. Then a rest, in which the kernel is
    // asked to join the pages again, and then some more strays.
    RangeSet written;
    if (round < 300) {
      written = RangeSet(Range::of(0, 20'000)) | Range::of(round * 50'000, 50'000);
      written.add(Range::of(100'000 + round % 5 * 30'000, 30'000));
    }
    if (round < 300 || round > 8800) written.add(Range::of(random() % pages.size(), 1));
    written = written & whole;
    for (const Range range : written) std::memset(pages.bytes() + range.begin, static_cast<int>(round), range.size());

    const Range asked = Range::of(random() % pages.size(), 1 << 20) & whole;
    ASSERT_TRUE(((written & asked) - pages.peek(asked)).empty()) << "round " << round;
    const RangeSet suspects = look();
    ASSERT_TRUE((written - suspects).empty()) << "round " << round;
    pages.note_changed(written);
    if (round == 400 || round == 8800) {
      EXPECT_TRUE(suspects.empty()) << "round " << round;
    }
  }
}

TEST_F(TrackedPages, ThatNothingHasTouchedAreNotCompared) {
  Pages pages(pool, 64 << 20);
  pages.owner = kOwner;
  EXPECT_TRUE(look().empty());

  pages.bytes()[5 << 20] = std::byte{1};
  const RangeSet suspects = look();
  EXPECT_TRUE(suspects.overlaps(Range::of(5 << 20, 1)));
  EXPECT_LE(suspects.byte_count(), kHugePageSize);
}

TEST_F(TrackedPages, ComeBackAsZerosAndAreWatchedAgain) {
  const Pages keeper(pool, kPageSize);
  for (const uint64_t size : {kPageSize, 5 * kHugePageSize + kPageSize}) {
    for (int life = 0; life < 3; ++life) {
      Pages pages(pool, size);
      pages.owner = kOwner;
      EXPECT_EQ(std::exchange(pages.bytes()[size - 1], std::byte{1}), std::byte{0});
      EXPECT_EQ(std::exchange(pages.bytes()[0], std::byte{1}), std::byte{0});

      const RangeSet suspects = look();
      EXPECT_TRUE(suspects.overlaps({0, 1}) && suspects.overlaps({size - 1, size}));
      for (int rest = 0; rest < 3; ++rest) look();
    }
  }
}

TEST_F(TrackedPages, OfASteadyRingAreComparedOnceAndMissNothingWhenItStumbles) {
  for (const uint64_t step : {uint64_t{100'000}, kHugePageSize}) {
    Pages pages(pool, 40 * step);
    pages.owner = kOwner;
    std::memset(pages.bytes(), 2, pages.size());
    for (int rest = 0; rest < 3; ++rest) look();

    for (uint64_t frame = 0; frame < 40; ++frame) {
      const Range written = Range::of(frame * step, step);
      std::memset(pages.bytes() + written.begin, 1, step);
      ASSERT_TRUE((RangeSet(written) - look()).empty()) << "frame " << frame;
      pages.note_changed(written);

      // One more look in each frame, but for a frame that comes early and one that comes late.
      const int looks = frame == 20 ? 0 : frame == 30 ? 3 : 1;
      for (int extra = 0; extra < looks; ++extra) {
        const RangeSet suspects = look();
        if (frame < 15 || frame >= 20) continue;
        EXPECT_FALSE(suspects.overlaps({written.begin + kPageSize, written.end + step})) << "frame " << frame;
      }
    }
  }
}

TEST_F(TrackedPages, ThatKeepAPeriodAreComparedOnlyWhenTheyChange) {
  constexpr uint64_t kSlot = 16 * kPageSize;
  Pages pages(pool, 3 * kSlot);
  pages.owner = kOwner;

  for (uint64_t frame = 0; frame < 30; ++frame) {
    const Range written = Range::of(frame % 3 * kSlot, kSlot);
    std::memset(pages.bytes() + written.begin, 1, kSlot);
    const RangeSet at_submit = look();
    pages.note_changed(written);
    const RangeSet at_wait = look();
    if (frame < 20) continue;
    EXPECT_TRUE(at_submit == RangeSet(written)) << "frame " << frame;
    EXPECT_TRUE(at_wait.empty()) << "frame " << frame;
  }
}

}  // namespace
}  // namespace reprise::layer
