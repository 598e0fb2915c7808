#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include <mutex>
#include <thread>

#include "format/codec/encoder.h"
#include "format/spool/lane_writer.h"
#include "format/spool/merger.h"

namespace reprise::format {
namespace {

using testing::ElementsAre;

class Spool : public testing::Test, public Sink {
 protected:
  void add(const RecordType& type, Bytes encoded, uint32_t, bool) override {
    Arena arena;
    const Record record = Decoder(arena, Purpose::kInspect).decode(type, encoded);
    if (const auto* draw = record.get_if<args::vkCmdDraw>()) {
      draws.push_back(draw->vertexCount);
    } else if (const auto* loss = record.get_if<Loss>()) {
      seen.emplace_back(loss->what);
    } else if (const auto* late = record.get_if<LateResult>()) {
      seen.push_back(fmt::format("call {} returned {}", late->call, name_of(late->result)));
    } else {
      seen.push_back(fmt::format("{} {}", type.name(), name_of(record.result())));
    }
  }

  LaneWriter lane() const { return {segment, LaneWriter::Reader::kThisProcess}; }

  template <class Args>
  static void publish(LaneWriter& writer, const Args& args, uint8_t flags = 0) {
    writer.publish(Args::kId, Encoder().encode(args), flags);
  }

  template <class Work>
  void drain_during(Work work) {
    std::atomic<bool> is_done = false;
    std::thread writer([&] {
      work();
      is_done = true;
    });
    while (!is_done) merger.drain();
    writer.join();
    merger.finish();
  }

  const Segment segment;
  Merger merger{segment, *this};
  std::vector<uint32_t> draws;
  std::vector<std::string> seen;
};

TEST_F(Spool, ThreadsThatTakeTurnsComeOutInThatOrder) {
  // Enough to go round each lane several times.
  constexpr uint32_t kCalls = 600'000;
  std::mutex turn;
  uint32_t next = 0;
  const auto write = [&] {
    LaneWriter writer = lane();
    for (std::unique_lock lock(turn); next < kCalls; lock.unlock(), lock.lock())
      publish(writer, args::vkCmdDraw{.vertexCount = next++});
  };
  drain_during([&] { const std::jthread threads[] = {std::jthread(write), std::jthread(write), std::jthread(write)}; });

  ASSERT_EQ(draws.size(), kCalls);
  for (uint32_t i = 0; i < kCalls; ++i) ASSERT_EQ(draws[i], i);
}

TEST_F(Spool, UnplacedCommandsStayBetweenTheCallsThatHandTheirBufferOver) {
  constexpr uint32_t kCalls = 600'000;
  std::mutex turn;
  uint32_t next = 0;
  const auto write = [&] {
    LaneWriter writer = lane();
    for (std::unique_lock lock(turn); next < kCalls; lock.unlock(), lock.lock()) {
      const uint32_t end = std::min(kCalls, next + 1 + next % 97 * (next % 1013 == 0 ? 400 : 1));
      publish(writer, args::vkCmdDraw{.vertexCount = next++});
      while (next < end) publish(writer, args::vkCmdDraw{.vertexCount = next++}, EntryHeader::kUnplaced);
    }
  };
  drain_during([&] { const std::jthread threads[] = {std::jthread(write), std::jthread(write), std::jthread(write)}; });

  ASSERT_EQ(draws.size(), kCalls);
  for (uint32_t i = 0; i < kCalls; ++i) ASSERT_EQ(draws[i], i);
}

TEST_F(Spool, ARecordLargerThanItsLaneComesOutWhole) {
  std::string text(3 * kLaneSize, ' ');
  for (size_t i = 0; i < text.size(); ++i) text[i] = static_cast<char>('a' + i % 23);
  drain_during([&] {
    LaneWriter writer = lane();
    publish(writer, Loss{text.c_str()});
    publish(writer, Loss{"next"});
  });
  ASSERT_EQ(seen.size(), 2U);
  EXPECT_TRUE(seen[0] == text);
  EXPECT_EQ(seen[1], "next");
}

TEST_F(Spool, RecordsEncodedInTheLaneComeOutWholeWhetherOrNotTheyFit) {
  std::vector<std::string> texts;
  for (size_t i = 0; i < 3000; ++i) texts.emplace_back(i % 500 == 0 ? kLargestEntry : i * 37 % 9000, 'a' + i % 23);

  drain_during([&] {
    LaneWriter writer = lane();
    Encoder encoder;
    for (const std::string& text : texts) {
      const Loss loss{text.c_str()};
      writer.publish(Loss::kId, encoder.encode(record_type(Loss::kId), &loss, writer.room(64)));
    }
  });
  EXPECT_TRUE(seen == texts);
}

TEST_F(Spool, ASignalKeepsItsPlaceAndGetsItsRealResult) {
  LaneWriter signaler = lane();
  LaneWriter waiter = lane();
  publish(signaler, args::vkQueueSubmit{}, EntryHeader::kProvisional);
  publish(waiter, args::vkWaitForFences{});
  publish(signaler, args::vkQueueSubmit{.result = VK_ERROR_DEVICE_LOST}, EntryHeader::kCompletion);
  merger.finish();
  EXPECT_THAT(seen, ElementsAre("vkQueueSubmit VK_ERROR_DEVICE_LOST", "vkWaitForFences VK_SUCCESS"));
}

TEST_F(Spool, ABlockedCallDoesNotBlockTheThreadThatWillReleaseIt) {
  drain_during([&] {
    LaneWriter blocked = lane();
    LaneWriter other = lane();
    publish(blocked, args::vkQueueSubmit{}, EntryHeader::kProvisional);
    for (uint32_t i = 0; i < 200'000; ++i) publish(other, args::vkCmdDraw{});
    publish(blocked, args::vkQueueSubmit{.result = VK_ERROR_DEVICE_LOST}, EntryHeader::kCompletion);
  });
  EXPECT_EQ(draws.size(), 200'000U);
  EXPECT_THAT(seen, ElementsAre("vkQueueSubmit VK_SUCCESS", "call 1 returned VK_ERROR_DEVICE_LOST"));
}

TEST_F(Spool, TheCallThatAProgramDiedInIsDroppedUnlessAWaitFollowedIt) {
  LaneWriter first = lane();
  LaneWriter second = lane();
  publish(first, args::vkQueueSubmit{}, EntryHeader::kProvisional);
  publish(second, args::vkWaitForFences{});
  publish(second, args::vkSetEvent{}, EntryHeader::kProvisional);
  merger.finish();
  EXPECT_THAT(seen, ElementsAre("vkQueueSubmit VK_SUCCESS", "vkWaitForFences VK_SUCCESS"));
}

TEST_F(Spool, AWriterThatLosesItsReaderGoesOnInSilence) {
  int failures = 0;
  LaneWriter writer(segment, LaneWriter::Reader::kThisProcess, LaneWriter::Owner::kProgram,
                    [&](std::string_view) { ++failures; });
  publish(writer, Loss{"before"});
  merger.drain();
  segment.control().is_abandoned = true;

  // Enough to go round a lane several times.
  const std::string text(kLargestEntry + 1, 'x');
  for (int i = 0; i < 40; ++i) publish(writer, Loss{text.c_str()});
  merger.finish();
  EXPECT_EQ(failures, 1);
  EXPECT_THAT(seen, ElementsAre("before"));
}

TEST_F(Spool, APlaceThatWasNeverFilledLosesNothingAfterIt) {
  LaneWriter writer = lane();
  segment.control().next_place += 1;
  publish(writer, Loss{"after the gap"});
  EXPECT_EQ(merger.drain(), 0U);
  merger.finish();
  EXPECT_THAT(seen, ElementsAre("after the gap"));
}

}  // namespace
}  // namespace reprise::format
