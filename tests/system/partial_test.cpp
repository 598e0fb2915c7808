// Captures that start in the middle of a run: what their snapshot carries, and what can be done with them.
#include <filesystem>

#include "tests/system/ranges.h"

namespace reprise::system_tests {
namespace {

namespace fs = std::filesystem;

// The parameters are a scenario and a driver.
class Carried : public SystemTest, public testing::WithParamInterface<std::tuple<std::string, std::string>> {
 protected:
  const std::string& name() const { return std::get<0>(GetParam()); }
  const std::string& driver() const { return std::get<1>(GetParam()); }

  AssertionResult is_whole(const Capture& part) const {
    const Outcome replay = run({reprise({"replay", part.path(), "--verify", "--validate"})});
    return replay.status != 0 ? exited(replay, 0) : exited(run({reprise({"check", part.path()})}), 0);
  }
};

TEST_P(Carried, AcrossEveryCut) {
  record(name(), {"--driver", driver()}, x_display());
  const uint64_t frames = capture.info().at("frames");
  ASSERT_GE(frames, 2);

  for (uint64_t first = 2; first <= std::min<uint64_t>(frames, 4); ++first) {
    const std::string range = std::to_string(first) + "-";
    EXPECT_TRUE(is_whole(trimmed(capture, range, scratch / "trimmed.rpr", driver()))) << range;

    const Capture live(scratch / "live.rpr");
    const Outcome recording =
        live.record(scenario(name()), {"--checksums", "--driver", driver(), "--frames", range}, x_display());
    ASSERT_TRUE(exited(recording, 0));
    EXPECT_EQ(live.info().at("first_frame"), first);
    EXPECT_TRUE(is_whole(live)) << range;
  }
}

INSTANTIATE_TEST_SUITE_P(
    , Carried,
    testing::Combine(testing::Values("carried_depth_and_stencil", "carried_samples", "carried_subresources",
                                     "carried_swapchain_images", "carried_waiting_work", "carried_recordings",
                                     "carried_signals", "carried_leftovers", "carried_occlusion_results",
                                     "carried_descriptor_copies", "carried_layers_beside_a_clear"),
                     testing::Values("system", "executor")),
    [](const auto& info) { return std::get<0>(info.param) + "_on_" + std::get<1>(info.param); });

class Partial : public SystemTest {
 protected:
  Outcome record_demo(const Arguments& options, const Arguments& demo_options = {}) const {
    return capture.record(Arguments{REPRISE_DEMO_PROGRAM, "--frames", "14", "--size", "160x90"} + demo_options,
                          Arguments{"--checksums", "--driver", "executor"} + options, x_display());
  }

  Outcome trim(const std::string& frames, const std::string& output) const {
    return run({reprise({"trim", capture.path(), "--frames", frames, "-o", output})});
  }
};

TEST_F(Partial, TrimOfTheDemoHasItsFramesAndItsFindings) {
  for (const char* bug : {"wrong-stage", "ring-overwrite", "missing-semaphore"}) {
    ASSERT_TRUE(exited(record_demo({}, {"--bug", bug}), 0));
    const Range range = Range::random(14, 4);
    const Capture part = trimmed(capture, range.text(), scratch / "part.rpr", "executor");

    EXPECT_TRUE(hashes_within(part, range, "executor", capture.replay_on_executor({"--hashes"}).out)) << bug;
    EXPECT_TRUE(finds_the_same(part, range, capture)) << bug;
    EXPECT_TRUE(exited(run({reprise({"prove", part.path(), "--finding", "1", "--out", scratch / "out"})}), 1)) << bug;
  }
}

TEST_F(Partial, EveryWayToReplayGivesTheSameFrames) {
  ASSERT_TRUE(exited(record_demo({"--frames", Range::random(14, 3).text()}), 0));
  EXPECT_TRUE(exited(capture.replay_on_executor({"--verify", "--loop", "3"}), 0));
  EXPECT_TRUE(exited(capture.replay_on_executor({"--verify", "--schedule", "reverse", "--poison"}), 0));
  EXPECT_TRUE(contains(output_of({reprise({"check", capture.path(), "--exact"})}), "0 errors, 0 warnings"));
  EXPECT_TRUE(exited(run({reprise({"view", capture.path(), "--screenshot", scratch / "view.png"})}), 0));
}

TEST_F(Partial, CanBeTrimmedAgain) {
  ASSERT_TRUE(exited(record_demo({"--frames", "5-10", "--stacks"}), 0));
  const Capture part = trimmed(capture, "7-8", scratch / "part.rpr", "executor");

  EXPECT_EQ(part.info().at("first_frame"), 7);
  EXPECT_TRUE(hashes_within(part, {7, 8}, "executor", capture.replay_on_executor({"--hashes"}).out));
  EXPECT_TRUE(refused(trim("2-6", scratch / "early.rpr"), capture.path(), "6 frames .5-10"));
}

TEST_F(Partial, OneRunMakesSeveralCaptures) {
  ASSERT_TRUE(exited(record_demo({"--frames", "3-4,5,11-"}), 0));
  ASSERT_EQ(captures(), (Arguments{"x-2.rpr", "x-3.rpr", "x.rpr"}));

  for (const auto& [name, first] : {std::pair{"x.rpr", 3}, {"x-2.rpr", 5}, {"x-3.rpr", 11}}) {
    const Capture part(scratch / name);
    EXPECT_EQ(part.info().at("first_frame"), first);
    EXPECT_TRUE(exited(part.replay_on_executor({"--verify"}), 0));
  }
}

TEST_F(Partial, TheLayerWorksAlone) {
  const Environment layer{{"VK_ADD_LAYER_PATH", capture_layer_folder()},
                          {"VK_INSTANCE_LAYERS", kCaptureLayer},
                          {"REPRISE_OUTPUT", capture.path()},
                          {"REPRISE_CHECKSUMS", "1"},
                          {"REPRISE_FRAMES", "2-"}};
  ASSERT_TRUE(exited(run({scenario("carried_recordings"), layer}), 0));

  EXPECT_EQ(capture.info().at("first_frame"), 2);
  EXPECT_TRUE(verifies(capture));
}

TEST_F(Partial, LeavesOutWhatIsUntouchedAndStoresRepeatsOnce) {
  record("carried_bulk");
  EXPECT_GT(fs::file_size(capture.path()), 2 << 20);
  EXPECT_LT(fs::file_size(trimmed(capture, "2", scratch / "second.rpr", "system").path()), 16 << 10);

  const Capture third = trimmed(capture, "3", scratch / "third.rpr", "system");
  EXPECT_LT(fs::file_size(third.path()), 96 << 10);
  EXPECT_TRUE(verifies(third));
}

TEST_F(Partial, ProveJumpsToALateFinding) {
  ASSERT_TRUE(exited(record_demo({}, {"--bug", "wrong-stage", "--bug-from", "13"}), 0));
  const Outcome outcome = run({reprise({"prove", capture.path(), "--finding", "1", "--json", "--out", scratch / "o"})});
  ASSERT_TRUE(exited(outcome, 1));

  const Json proof = Json::parse(outcome.out).at("proofs").at(0);
  EXPECT_GE(proof.at("replayed_from"), 9);
  EXPECT_EQ(proof.at("fix").at("agree"), true);
}

TEST_F(Partial, TrimRefusesBadRangesAndItsOwnInput) {
  record("three_submits");
  const std::string before = read_file(capture.path());
  fs::create_hard_link(capture.path(), scratch / "link");

  for (const char* frames : {"3-2", "4", "2-9"})
    EXPECT_TRUE(refused(trim(frames, scratch / "part.rpr"), capture.path(), "has 3 frames")) << frames;
  EXPECT_TRUE(refused(trim("2", scratch / "link"), scratch / "link", "is the capture to trim"));
  EXPECT_EQ(captures(), Arguments{"x.rpr"});
  EXPECT_TRUE(read_file(capture.path()) == before);
}

TEST_F(Partial, TrimUsesTheDeviceThatRecorded) {
  record("carried_samples");
  const Capture part(scratch / "part.rpr");
  const Outcome outcome = trim("2-", part.path());
  EXPECT_TRUE(exited(outcome, 0));
  EXPECT_EQ(outcome.err, "");
  EXPECT_TRUE(verifies(part));
}

TEST_F(Partial, TrimWithoutThatDeviceLeavesOutTheChecksums) {
  record("carried_samples");
  const Capture part(scratch / "part.rpr");
  const Environment no_driver{{"VK_ICD_FILENAMES", scratch / "none.json"}, {"VK_DRIVER_FILES", scratch / "none.json"}};
  const Outcome outcome = run({reprise({"trim", capture.path(), "--frames", "2-", "-o", part.path()}), no_driver});
  EXPECT_TRUE(says_once(outcome, "device that recorded this is not here.*checksums are left out"));
  EXPECT_EQ(part.info().at("checksums"), false);
  EXPECT_TRUE(exited(part.replay(), 0));
}

TEST_F(Partial, NoOutputReplacesItsInput) {
  ASSERT_TRUE(exited(record_demo({}), 0));
  const std::string before = read_file(capture.path());
  fs::create_hard_link(capture.path(), scratch / "frame-000001.png");

  EXPECT_TRUE(refused(run({reprise({"view", capture.path(), "--screenshot", capture.path()})}), capture.path(),
                      "is a capture"));
  EXPECT_TRUE(refused(capture.replay_on_executor({"--screenshots", "1", "--out", scratch.path()}), "frame-000001.png",
                      "is a capture"));
  EXPECT_TRUE(refused(capture.record({capture.path()}), capture.path(), "is the program to record"));
  EXPECT_TRUE(read_file(capture.path()) == before);
}

TEST_F(Partial, CheckFollowsAPushedWriteIntoTheNextBinding) {
  record("race_behind_a_pushed_write");
  const Json findings = Json::parse(run({reprise({"check", capture.path(), "--json"})}).out).at("findings");
  EXPECT_EQ(findings.at(0).at("kind"), "write-after-write");
}

TEST_F(Partial, RecordSaysWhenTheRangeNeverCame) {
  EXPECT_TRUE(says_once(record("three_submits", {"--frames", "9-12"}), "nothing was recorded.*after 3 frames"));
  EXPECT_EQ(captures(), Arguments{});
  EXPECT_TRUE(says_once(record("three_submits", {"--frames", "2-12"}), "after 3 frames, before the last"));
  EXPECT_TRUE(refused(capture.record(scenario("three_submits"), {"--frames", "3-2"}), "3-2", "not a range"));
}

}  // namespace
}  // namespace reprise::system_tests
