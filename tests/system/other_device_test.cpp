// Replay on a device that is not like the one that recorded. With one driver underneath, the bits must be the same.
#include <filesystem>

#include "tests/system/drivers.h"

namespace reprise::system_tests {
namespace {

// No buffer can stay in its recorded allocation, and nothing passes to or from its new one without a flush.
const Environment kPicky = with_quirks("non-coherent-memory,strict-flushes,picky-buffers");

class DisplacedBuffers : public SystemTest, public testing::WithParamInterface<std::string> {};

TEST_P(DisplacedBuffers, GiveTheRecordedResults) {
  record(GetParam());
  const Outcome outcome = capture.replay({"--verify", "--validate"}, kPicky);
  EXPECT_TRUE(exited(outcome, 0));
  EXPECT_EQ(messages(outcome), Arguments{});
}

INSTANTIATE_TEST_SUITE_P(, DisplacedBuffers,
                         testing::Values("render_to_mapped_linear_image", "scattered_writes", "write_before_binding",
                                         "recycled_memory", "device_results_survive", "neighbouring_bytes_in_turn",
                                         "ring_bound_whole", "imported_host_pointer", "image_rows_with_gaps",
                                         "map_after_buffer_is_destroyed"),
                         [](const auto& info) { return info.param; });

using OtherDevice = SystemTest;

TEST_F(OtherDevice, SaysWhenBuffersCanNoLongerAlias) {
  record("aliased_buffers");
  EXPECT_TRUE(says_once(capture.replay({}, kPicky), "shared memory"));
}

TEST_F(OtherDevice, ThreeQueueFamiliesOfTheDemoReplayOnOne) {
  const Environment three_families = {
      {"VK_ADD_LAYER_PATH", std::filesystem::canonical(capture_layer_folder()).string() + ":" REPRISE_FAMILIES_FOLDER},
      {"VK_INSTANCE_LAYERS", std::string(kCaptureLayer) + ":VK_LAYER_REPRISE_three_families"},
  };
  const Arguments demo = {REPRISE_DEMO_PROGRAM, "--offscreen", "--frames", "4", "--size", "160x90"};
  ASSERT_TRUE(exited(capture.record(demo, {"--checksums"}, three_families), 0));
  ASSERT_EQ(capture.info().at("devices").at(0).at("queue_families").size(), 3);

  EXPECT_TRUE(exited(capture.replay({"--verify", "--validate"}), 0));
}

// The executor as the system's driver, with the profile of a vendor's GPU. With no vendor, it has its own.
Environment pose(const std::string& vendor) {
  const char* folder = vendor.empty() ? "/share/reprise/driver" : "/tests/executor/posing";
  return {{"VK_DRIVER_FILES", REPRISE_BUILD_FOLDER + std::string(folder) + "/reprise_executor.json"},
          {"REPRISE_TEST_POSE", vendor}};
}

const Arguments kDemo = {REPRISE_DEMO_PROGRAM, "--frames", "4", "--size", "160x90"};

TEST_F(OtherDevice, TheDemoReplaysBetweenEveryPairOfPoses) {
  const char* const vendors[] = {"", "nvidia", "amd", "intel"};
  for (const char* recorded : vendors) {
    ASSERT_TRUE(exited(capture.record(kDemo, {"--checksums", "--frames", "1-2,3-4"}, x_display() + pose(recorded)), 0));
    for (const char* replayed : vendors) {
      for (const Capture& part : {capture, Capture(scratch / "x-2.rpr")})
        EXPECT_TRUE(exited(part.replay({"--verify"}, pose(replayed)), 0)) << recorded << " to " << replayed;
    }
    std::filesystem::remove(scratch / "x-2.rpr");
  }
}

TEST_F(OtherDevice, AMissingDepthFormatIsSubstituted) {
  for (const char* frames : {"1-", "2-"}) {
    record("carried_depth_and_stencil", {"--driver", "executor", "--frames", frames});
    const Outcome replay = capture.replay({"--verify", "--validate"}, pose("amd"));
    EXPECT_TRUE(exited(replay, 0));
    EXPECT_TRUE(says_once(replay, "lacks VK_FORMAT_D24_UNORM_S8_UINT, so VK_FORMAT_D32_SFLOAT_S8_UINT stands in"));
  }
}

TEST_F(OtherDevice, PushedDescriptorsNeedNoExtension) {
  for (const char* name : {"push_descriptors", "push_descriptor_template"}) {
    record(name);
    EXPECT_TRUE(
        exited(run({reprise({"replay", capture.path(), "--verify", "--validate", "--driver", kSwiftShader})}), 0));
  }
}

TEST_F(OtherDevice, TheDemoPassesToAndFromSwiftShader) {
  for (const char* recorded : {kSwiftShader, "executor"}) {
    ASSERT_TRUE(exited(capture.record(kDemo, {"--driver", recorded}, x_display()), 0));
    for (const char* other : {"system", "executor"}) {
      EXPECT_TRUE(exited(run({reprise({"diff", capture.path(), "--driver", kSwiftShader, "--driver", other, "--out",
                                       scratch / "out"})}),
                         0));
    }
  }
}

}  // namespace
}  // namespace reprise::system_tests
