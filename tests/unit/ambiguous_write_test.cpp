#include "replayer/ambiguous_write.h"

#include <gtest/gtest.h>

#include <vector>

namespace reprise::replayer {
namespace {

using Words = std::vector<uint32_t>;

// The run starts `skipped` bytes into the words.
uint64_t merge(Words& replayed, const Words& recorded, const Words& before, size_t skipped = 0) {
  const auto run_of = [&](const Words& words) { return std::as_bytes(std::span(words)).subspan(skipped).data(); };
  return merge_ambiguous(std::as_writable_bytes(std::span(replayed)).subspan(skipped), run_of(recorded),
                         run_of(before));
}

TEST(AmbiguousWrite, SetsTheHostsBytesEvenBesideTheDevicesInOneWord) {
  Words replayed = {0x11111111, 0x1111d5d5, 0xd5d5d5d5};
  EXPECT_EQ(merge(replayed, {0x22222222, 0x2222d5d5, 0xd5d5d5d5}, Words(3, 0x11111111)), 6);
  EXPECT_EQ(replayed, (Words{0x22222222, 0x2222d5d5, 0xd5d5d5d5}));
}

TEST(AmbiguousWrite, LeavesAResultWholeWhereTheRecordingSawAnEarlierOne) {
  for (const size_t skipped : {0, 1}) {
    Words replayed = {0x11333333, 0x11111111, 0x33331133};
    EXPECT_EQ(merge(replayed, Words(3, 0x22222222), Words(3, 0x11111111), skipped), 4);
    EXPECT_EQ(replayed, (Words{0x11333333, 0x22222222, 0x33331133}));
  }
}

}  // namespace
}  // namespace reprise::replayer
