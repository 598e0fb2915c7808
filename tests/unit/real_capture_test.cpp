// What takes both a real recording and a look inside its file.
#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include <nlohmann/json.hpp>

#include "format/file/record_stream.h"
#include "format/file/writer.h"
#include "tests/support/capture.h"
#include "tests/support/files.h"

namespace reprise::format {
namespace {

using support::Json;
using testing::HasSubstr;

class RealCapture : public testing::Test {
 protected:
  void SetUp() override { ASSERT_EQ(recorded.record(support::scenario("triangle"), {"--checksums"}).status, 0); }

  // A copy that is sound in every way, with `edit` applied to each record.
  support::Capture rewritten(const std::function<void(const Record&)>& edit) const {
    const Capture source(recorded.path());
    Writer writer(Output::replacing(scratch / "edited.rpr"), Encoder().encode(source.header()));
    RecordStream(source, Purpose::kInspect).for_each([&](const Record& record) {
      if (record.id() == RecordId::Header) return;
      edit(record);
      writer.add(*record.type, Encoder().encode(*record.type, record.args), record.thread);
      if (record.ends_frame) writer.end_frame();
    });
    writer.finish();
    return support::Capture(scratch / "edited.rpr");
  }

  const support::ScratchFolder scratch;
  const support::Capture recorded{scratch / "capture.rpr"};
};

TEST_F(RealCapture, OneFlippedVertexByteFailsVerificationAndNamesItsFrame) {
  const support::Outcome unchanged = rewritten([](const Record&) {}).replay({"--verify"});
  ASSERT_EQ(unchanged.status, 0) << unchanged;

  int flipped = 0;
  const support::Outcome outcome = rewritten([&](const Record& record) {
                                     const auto* write = record.get_if<MemoryWrite>();
                                     if (!write || record.frame != 3 || flipped != 0) return;

                                     // The third byte of a float holds the top of its mantissa.
                                     auto* byte = static_cast<uint8_t*>(const_cast<void*>(write->data));
                                     uint64_t position = write->offset;
                                     for (const format::Run& run : elements(write->runs, write->run_count)) {
                                       position += run.skip;
                                       for (uint32_t i = 0; i < run.size; ++i, ++position, ++byte) {
                                         if (position % sizeof(float) == 2 && flipped++ == 0) *byte ^= 0x40;
                                       }
                                     }
                                   }).replay({"--verify"});

  ASSERT_GT(flipped, 0);
  EXPECT_EQ(outcome.status, 1) << outcome;
  EXPECT_THAT(outcome.out, HasSubstr("frame 3 differs"));
}

TEST_F(RealCapture, ADrawThatNamesADeadObjectStopsTheReplayWithItsCallNumber) {
  uint64_t call = 0;
  const support::Outcome outcome = rewritten([&](const Record& record) {
                                     auto* bind = record.get_if<args::vkCmdBindPipeline>();
                                     if (!bind || call != 0) return;
                                     call = number(record.call);
                                     bind->pipeline = reinterpret_cast<VkPipeline>(9999);
                                   }).replay();

  EXPECT_EQ(outcome.status, 2) << outcome;
  EXPECT_THAT(outcome.err,
              HasSubstr(fmt::format("call {} (vkCmdBindPipeline) in frame 1: pipeline 9999 does not exist", call)));
}

TEST_F(RealCapture, AWriteOutsideItsAllocationIsRefused) {
  const support::Outcome outcome = rewritten([](const Record& record) {
                                     if (auto* write = record.get_if<MemoryWrite>()) write->offset = UINT64_MAX - 2;
                                   }).replay();

  EXPECT_EQ(outcome.status, 2) << outcome;
  EXPECT_THAT(outcome.err, HasSubstr("cannot be mapped"));
}

// Zink makes every depth image so, on a driver that has the extension.
TEST_F(RealCapture, AFlagThatOnlyPermitsIsLeftOutWhereItIsUnknown) {
  constexpr VkImageCreateFlags kFlag = VK_IMAGE_CREATE_SAMPLE_LOCATIONS_COMPATIBLE_DEPTH_BIT_EXT;
  const support::Outcome outcome =
      rewritten([](const Record& record) {
        auto* requirement = record.get_if<Requirement>();
        if (requirement && std::string_view(requirement->name) == "vkCmdDraw") {
          *requirement = {RequirementKind::kValue, "VK_IMAGE_CREATE_SAMPLE_LOCATIONS_COMPATIBLE_DEPTH_BIT_EXT", kFlag,
                          VK_TRUE, VK_EXT_SAMPLE_LOCATIONS_EXTENSION_NAME};
        }
        if (const auto* create = record.get_if<args::vkCreateImage>()) editable(create->pCreateInfo)->flags |= kFlag;

        static constexpr const char* kExtension = VK_EXT_SAMPLE_LOCATIONS_EXTENSION_NAME;
        if (const auto* create = record.get_if<args::vkCreateDevice>()) {
          editable(create->pCreateInfo)->enabledExtensionCount = 1;
          editable(create->pCreateInfo)->ppEnabledExtensionNames = &kExtension;
        }
      }).replay({"--verify", "--validate"});

  EXPECT_EQ(outcome.status, 0) << outcome;
  EXPECT_THAT(outcome.err, testing::Not(HasSubstr("VUID")));
}

TEST_F(RealCapture, WhatTheDeviceLacksIsNamedBeforeItDoesAnyWork) {
  const support::Outcome outcome =
      rewritten([](const Record& record) {
        auto* requirement = record.get_if<Requirement>();
        if (requirement && std::string_view(requirement->name) == "vkCmdDraw")
          requirement->providers = "VK_NV_mesh_shader";

        static constexpr const char* kExtensions[] = {VK_KHR_SWAPCHAIN_EXTENSION_NAME, "VK_NV_mesh_shader"};
        if (const auto* create = record.get_if<args::vkCreateDevice>()) {
          editable(create->pCreateInfo)->enabledExtensionCount = 2;
          editable(create->pCreateInfo)->ppEnabledExtensionNames = kExtensions;
        }
      }).replay();

  EXPECT_EQ(outcome.status, 2) << outcome;
  EXPECT_THAT(outcome.err, HasSubstr("(vkCreateDevice)"));
  EXPECT_THAT(outcome.err, HasSubstr("lacks what the capture uses: VK_NV_mesh_shader"));
}

TEST_F(RealCapture, StockToolsReadItWithTheCommandsInTheManual) {
  const std::string manual = support::read_file(REPRISE_DOCS "/format.md");
  const size_t start = manual.find("```sh\n") + 6;
  support::write_file(scratch / "capture.fbs", support::read_file(REPRISE_SCHEMA));
  support::output_of({{"sh", "-ec", manual.substr(start, manual.find("```", start) - start)}, {}, scratch.path()});

  const auto chunk = [&](size_t number) {
    return Json::parse(support::read_file(scratch / fmt::format("chunk-{}.json", number)));
  };
  EXPECT_EQ(chunk(0)["format_version"], 1);
  EXPECT_THAT(chunk(0)["records"]["header_records"][0]["program"].get<std::string>(), HasSubstr("reprise-scenario"));

  std::vector<uint32_t> vertex_counts;
  size_t frames = 0;
  for (size_t number = 1; std::filesystem::exists(scratch / fmt::format("chunk-{}.json", number)); ++number) {
    Json read = chunk(number);
    frames += read["sequence"]["frame_ends"].size();
    for (const Json& draw : read["records"]["vkCmdDraw_records"]) vertex_counts.push_back(draw["vertexCount"]);
  }
  EXPECT_EQ(frames, 5U);
  EXPECT_THAT(vertex_counts, testing::Each(3));
  EXPECT_EQ(vertex_counts.size(), recorded.find("vkCmdDraw").size());
  EXPECT_GE(vertex_counts.size(), 5U);
}

}  // namespace
}  // namespace reprise::format
