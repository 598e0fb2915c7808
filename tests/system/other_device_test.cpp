// Replay on a device that is not like the one that recorded. It is lavapipe underneath, so the bits must be the same.
#include <filesystem>

#include "tests/system/fixture.h"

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

}  // namespace
}  // namespace reprise::system_tests
