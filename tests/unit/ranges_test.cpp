// Sets and indices of byte ranges, each against a slow and obvious twin.
#include <gtest/gtest.h>

#include <bitset>
#include <deque>
#include <random>

#include "capture_layer/memory/pending_writes.h"
#include "state/resources.h"

namespace reprise::state {
namespace {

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

TEST(RangeIndex, FindsWhatAScanFinds) {
  std::mt19937 random(1);
  std::deque<Buffer> buffers(300);
  Device device;
  std::map<ObjectId, Range> bound;
  RangeIndex index;

  for (int step = 0; step < 3000; ++step) {
    const size_t which = random() % buffers.size();
    Buffer& buffer = buffers[which];
    buffer.id = ObjectId{which + 1};
    buffer.device = &device;
    if (const auto old = bound.extract(buffer.id)) {
      index.remove(old.mapped(), buffer);
    } else {
      bound[buffer.id] = Range::of(random() % 5000, random() % (1U << random() % 14));
      index.add(bound[buffer.id], buffer);
    }

    const Range asked = Range::of(random() % 6000, random() % 40);
    std::vector<std::pair<uint64_t, ObjectId>> expected;
    for (const auto& [id, range] : bound) {
      if (!(range & asked).empty()) expected.emplace_back(range.begin, id);
    }
    std::ranges::sort(expected);

    std::vector<std::pair<uint64_t, ObjectId>> found;
    for (const auto& [range, resource] : index.overlapping(asked)) found.emplace_back(range.begin, resource->id);
    ASSERT_EQ(found, expected) << "step " << step;
  }
  buffers.clear();
}

TEST(SparseBindings, BehaveLikeATableOfPages) {
  constexpr uint64_t kPages = 40;
  std::mt19937 random(1);
  Device device;
  Memory memory;
  memory.device = &device;
  memory.size = 1000;
  Buffer buffer;
  buffer.device = &device;
  buffer.is_sparse = true;

  std::map<uint64_t, uint64_t> expected;
  for (int step = 0; step < 1000; ++step) {
    const Range pages = Range::of(random() % kPages, 1 + random() % 6);
    const uint64_t offset = random() % 900;
    buffer.unbind(pages);
    if (step % 3 != 0) buffer.bind(memory, Range::of(offset, pages.size()), pages.begin);
    for (uint64_t page = pages.begin; page < pages.end; ++page) {
      expected[page] = offset + page - pages.begin;
      if (step % 3 == 0) expected.erase(page);
    }

    std::map<uint64_t, uint64_t> found;
    for (uint64_t page = 0; page < 2 * kPages; ++page)
      for_each_bound(buffer, Range::of(page, 1), [&](Memory&, Range bytes, uint64_t) { found[page] = bytes.begin; });
    ASSERT_EQ(found, expected) << "step " << step;
    ASSERT_EQ(memory.resources.all().size(), buffer.bindings.size());
  }
}

// No queue has these ids, so a model takes all of the work as done.
TEST(PendingWrites, LoseNothingWhenOldOnesAreMerged) {
  layer::PendingWrites pending;
  RangeSet all;
  for (uint64_t batch = 1; batch <= 1000; ++batch) {
    const Range written = Range::of(10 * batch, 5);
    pending.add({ObjectId{1 + batch % 2}, batch}, {.every_byte = written});
    all.add(written);
    ASSERT_TRUE(pending.all() == all) << batch;
    ASSERT_TRUE(pending.overwritten().overlaps(written));
  }
  // The host may have learned of the first that it is done, and written there.
  EXPECT_TRUE(pending.contested().overlaps({10, 15}));
  EXPECT_FALSE(pending.overwritten().overlaps({10, 15}));

  const WrittenRanges finished = pending.take_finished(Model());
  EXPECT_TRUE((finished.every_byte | finished.some_bytes) == all);
  EXPECT_TRUE(pending.all().empty());
}

}  // namespace
}  // namespace reprise::state
