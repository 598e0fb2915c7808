#include <gmock/gmock.h>
#include <gtest/gtest.h>
#include <zstd.h>

#include <deque>
#include <random>

#include "format/file/layout.h"
#include "format/file/record_stream.h"
#include "format/file/stored_frame.h"
#include "format/file/writer.h"
#include "tests/support/files.h"
#include "tests/support/process.h"
#include "tests/support/programs.h"

namespace reprise::format {
namespace {

using support::read_file;
using support::write_file;
using testing::HasSubstr;
using testing::ThrowsMessage;

class File : public testing::Test {
 protected:
  Writer start() const { return {Output::replacing(path), Encoder().encode(Header{.program = "game"})}; }

  // Each frame is a chunk, with a payload and ten draws that count on from 1.
  void write_frames(uint32_t frames) const {
    Writer writer = start();
    for (uint32_t frame = 0; frame < frames; ++frame) {
      add_write(writer, std::vector<uint8_t>(2000, static_cast<uint8_t>(frame)));
      for (uint32_t i = 1; i <= 10; ++i) writer.add(args::vkCmdDraw{.vertexCount = 10 * frame + i}, 1 + i % 2);
      writer.end_frame();
      writer.flush();
    }
    writer.finish();
  }

  static void add_write(Writer& writer, const std::vector<uint8_t>& bytes) {
    const format::Run run{0, static_cast<uint32_t>(bytes.size())};
    writer.add(MemoryWrite{.run_count = 1, .runs = &run, .data_size = run.size, .data = bytes.data()});
  }

  // Checks what `write_frames` wrote, and returns the number of calls.
  static uint64_t read_frames(const Capture& capture) {
    uint64_t calls = 0;
    RecordStream(capture, Purpose::kCall).for_each([&](const Record& record) {
      if (const auto* write = record.get_if<MemoryWrite>()) {
        EXPECT_EQ(static_cast<const uint8_t*>(write->data)[1999], record.frame - 1);
      }
      const auto* draw = record.get_if<args::vkCmdDraw>();
      if (!draw) return;
      EXPECT_EQ(draw->vertexCount, ++calls);
      EXPECT_EQ(number(record.call), calls);
      EXPECT_EQ(record.frame, (calls + 9) / 10);
      EXPECT_EQ(record.thread, 1 + calls % 2);
      EXPECT_EQ(record.ends_frame, calls % 10 == 0);
    });
    return calls;
  }

  const support::ScratchFolder scratch;
  const std::string path = scratch / "a.rpr";
};

TEST_F(File, KeepsOrderThreadsAndFrames) {
  write_frames(5);
  const Capture capture(path);
  EXPECT_TRUE(capture.is_complete());
  EXPECT_STREQ(capture.header().program, "game");
  EXPECT_EQ(capture.frames(), 5U);
  EXPECT_EQ(capture.calls(), 50U);
  EXPECT_EQ(read_frames(capture), 50U);
}

TEST_F(File, AStoredFrameIsOneThatZstdReads) {
  std::mt19937 random(1);
  for (const size_t size : {1, 128 << 10, (128 << 10) + 1, 700'000}) {
    std::string bytes(size, 0);
    for (char& byte : bytes) byte = static_cast<char>(random());
    Output output = Output::replacing(path);
    write_stored_frame(output, std::as_bytes(std::span(bytes)));
    output.keep();

    const support::Outcome unpacked = support::run({.arguments = {"zstd", "-dc", path}});
    EXPECT_EQ(unpacked.status, 0);
    EXPECT_TRUE(unpacked.out == bytes) << size << " bytes";
  }
}

TEST_F(File, AFloodOfNoiseComesBackWhole) {
  // Enough to use up the allowance for thorough compression.
  constexpr uint32_t kWrites = 160;
  const auto noise = [](uint64_t seed) {
    std::mt19937_64 random(seed);
    std::vector<uint8_t> bytes(1 << 20);
    for (size_t i = 0; i < bytes.size(); i += sizeof(uint64_t)) store<uint64_t>(&bytes[i], random());
    return bytes;
  };

  Writer writer = start();
  for (uint32_t i = 0; i < kWrites; ++i) add_write(writer, noise(i));
  writer.finish();

  const Capture capture(path);
  uint32_t writes = 0;
  RecordStream(capture, Purpose::kCall).for_each([&](const Record& record) {
    const auto* write = record.get_if<MemoryWrite>();
    if (!write) return;
    EXPECT_EQ(std::memcmp(write->data, noise(writes++).data(), write->data_size), 0);
  });
  EXPECT_EQ(writes, kWrites);
}

TEST_F(File, CutAtAnyByteOpensUpToItsLastWholeChunk) {
  write_frames(3);
  const std::string whole = read_file(path);
  const Capture original(path);
  const std::string cut = scratch / "cut.rpr";

  for (size_t size = 0; size < whole.size(); ++size) {
    SCOPED_TRACE(size);
    write_file(cut, whole.substr(0, size));
    if (size < original.chunks().front().size) {
      EXPECT_THAT([&] { Capture{cut}; }, ThrowsMessage<Error>(HasSubstr(size == 0 ? "empty" : "incomplete")));
      continue;
    }

    uint64_t expected = 0;
    for (const ChunkEntry& chunk : original.chunks().subspan(1)) {
      if (chunk.kind == ChunkKind::kRecords && chunk.offset + chunk.size <= size) expected += 10;
    }
    const Capture capture(cut);
    EXPECT_FALSE(capture.is_complete());
    EXPECT_EQ(capture.calls(), expected);
    EXPECT_EQ(read_frames(capture), expected);
  }
}

TEST_F(File, NoFlippedBitGivesWrongRecords) {
  write_frames(2);
  const std::string whole = read_file(path);
  const std::string damaged = scratch / "damaged.rpr";

  size_t refused = 0;
  for (size_t position = 0; position < whole.size(); ++position) {
    SCOPED_TRACE(position);
    std::string bytes = whole;
    bytes[position] = static_cast<char>(bytes[position] ^ 1 << position % 8);
    write_file(damaged, bytes);
    try {
      EXPECT_EQ(read_frames(Capture(damaged)), 20U);
    } catch (const Error& error) {
      EXPECT_THAT(error.what(), HasSubstr("damaged.rpr"));
      ++refused;
    }
  }
  EXPECT_GT(refused, whole.size() / 2);
}

TEST_F(File, ANewerFormatVersionIsRefusedByNumber) {
  WireBuffer chunk;
  begin_buffer(chunk, kChunkIdentifier);
  SmallTable root(chunk, 1, 1);
  chunk.link(kRootField, root.position());
  chunk.set(root.add(kVersionField), kFormatVersion + 1);
  end_buffer(chunk);

  Output output = Output::replacing(path);
  write_stored_frame(output, chunk.bytes());
  output.keep();
  EXPECT_THAT([&] { Capture{path}; },
              ThrowsMessage<Error>(HasSubstr("format version 2, and this Reprise reads up to 1")));
}

TEST_F(File, CallsAreGivenOutUpToOneThatLacksAPointer) {
  Writer writer = start();
  writer.add(args::vkCmdDraw{});
  writer.add(args::vkCmdSetViewport{.viewportCount = 1});
  writer.finish();
  const Capture capture(path);

  std::vector<std::string> lacks;
  const auto note = [&](const Record& record) { lacks.emplace_back(record.lacking ? record.lacking->name : ""); };
  RecordStream(capture, Purpose::kInspect).for_each(note);
  EXPECT_THAT(lacks, testing::ElementsAre("", "", "pViewports"));

  lacks.clear();
  EXPECT_THAT([&] { RecordStream(capture, Purpose::kCall).for_each(note); },
              ThrowsMessage<Error>(HasSubstr("call 2 (vkCmdSetViewport) in frame 1: its pViewports is null")));
  EXPECT_EQ(lacks.size(), 2U);
}

TEST_F(File, APresentThatLacksItsInfoCanBeTrimmedAndChecked) {
  Writer writer = start();
  writer.add(args::vkQueuePresentKHR{});
  writer.end_frame();
  writer.finish();

  const std::string trimmed = std::string(path) + ".trimmed";
  support::output_of({support::reprise({"trim", path, "--frames", "1", "-o", trimmed})});
  EXPECT_THAT(support::output_of({support::reprise({"check", trimmed})}), HasSubstr("whose pPresentInfo is null"));
}

TEST_F(File, ACommandFromANewerRegistryIsNamed) {
  Writer writer = start();
  writer.add(Requirement{RequirementKind::kRecord, "vkCmdTeleport\033", 60000, VK_TRUE, "VK_EXT_teleport"});
  writer.finish();
  EXPECT_THAT([&] { Capture{path}; }, ThrowsMessage<Error>(HasSubstr("vkCmdTeleport\\x1b")));
}

TEST_F(File, EqualPayloadsAreStoredOnceAcrossChunks) {
  std::vector<uint8_t> noise(100'000);
  std::mt19937 random(1);
  for (uint8_t& byte : noise) byte = static_cast<uint8_t>(random());

  Writer writer = start();
  for (int i = 0; i < 5; ++i) {
    add_write(writer, noise);
    writer.flush();
  }
  writer.finish();

  const Capture capture(path);
  EXPECT_LT(capture.size(), 105'000U);
  int copies = 0;
  RecordStream(capture, Purpose::kCall).for_each([&](const Record& record) {
    if (const auto* write = record.get_if<MemoryWrite>())
      copies += std::memcmp(write->data, noise.data(), noise.size()) == 0;
  });
  EXPECT_EQ(copies, 5);
}

TEST_F(File, APayloadThatTheNextChunkRepeatsIsDecompressedOnce) {
  Writer writer = start();
  for (int i = 0; i < 2; ++i) {
    add_write(writer, std::vector<uint8_t>(2000, 7));
    writer.flush();
  }
  writer.finish();

  const Capture capture(path);
  RecordStream stream(capture, Purpose::kCall);
  // The batches keep their chunks, so a second copy would have another address.
  std::vector<const void*> addresses;
  for (std::deque<RecordBatch> batches; stream.read(batches.emplace_back());) {
    for (const Record& record : batches.back().records) {
      if (const auto* write = record.get_if<MemoryWrite>()) addresses.push_back(write->data);
    }
  }
  ASSERT_EQ(addresses.size(), 2U);
  EXPECT_EQ(addresses[0], addresses[1]);
}

TEST_F(File, APayloadThatReturnsShiftedIsStoredOnce) {
  std::vector<uint8_t> noise(250'000);
  std::mt19937 random(2);
  for (uint8_t& byte : noise) byte = static_cast<uint8_t>(random());
  const std::vector<uint8_t> shifted(noise.begin() + 1001, noise.end());

  Writer writer = start();
  add_write(writer, noise);
  writer.flush();
  add_write(writer, shifted);
  writer.finish();

  const Capture capture(path);
  EXPECT_LT(capture.size(), 280'000U);
  std::vector<uint8_t> last;
  RecordStream(capture, Purpose::kCall).for_each([&](const Record& record) {
    const auto* write = record.get_if<MemoryWrite>();
    if (write)
      last.assign(static_cast<const uint8_t*>(write->data),
                  static_cast<const uint8_t*>(write->data) + write->data_size);
  });
  EXPECT_TRUE(last == shifted);
}

TEST_F(File, AFreshOutputTakesAnEmptyFileOnceAndNeverAFullOne) {
  write_file(path, "");
  Output first = Output::fresh(path, 7);
  EXPECT_EQ(first.path(), path);
  EXPECT_EQ(Output::fresh(path, 8).path(), scratch / "a.8.rpr");

  write_file(scratch / "full.rpr", "x");
  EXPECT_EQ(Output::fresh(scratch / "full.rpr", 9).path(), scratch / "full.9.rpr");
  EXPECT_EQ(read_file(scratch / "full.rpr"), "x");
}

TEST_F(File, SeekingSkipsOnlyEarlierFrames) {
  write_frames(6);
  const Capture capture(path);
  RecordStream stream(capture, Purpose::kInspect);
  stream.seek(5);

  RecordBatch batch;
  ASSERT_TRUE(stream.read(batch));
  EXPECT_EQ(batch.records.front().frame, 4U);
  EXPECT_EQ(number(batch.records.back().call), 40U);
}

}  // namespace
}  // namespace reprise::format
