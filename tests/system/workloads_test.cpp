// Real programs and the demo, end to end.
#include <algorithm>
#include <csignal>
#include <set>

#include "tests/system/drivers.h"
#include "tests/system/picture.h"
#include "tests/system/ranges.h"

namespace reprise::system_tests {
namespace {

constexpr std::chrono::seconds kPatience{600};

// The parameter is a name that tests/workloads/run knows.
class WorkloadTest : public SystemTest, public testing::WithParamInterface<std::string> {
 protected:
  Outcome record_workload(const Environment& environment = {}, const Arguments& options = {}) const {
    const Environment folders{{"WORKLOAD_HOME", scratch / "home"}, {"WORKLOAD_QUIRKS", REPRISE_QUIRKS_FOLDER}};
    Command command = capture.record_command(workload(GetParam()), Arguments{"--checksums"} + options,
                                             x_display() + folders + environment);
    command.folder = scratch.path();
    command.timeout = kPatience;
    return run(command);
  }

  AssertionResult ended_as_usual(const Outcome& outcome) const {
    if (GetParam() == "d3d12" || GetParam() == "arena") return exited(outcome, 128 + SIGKILL);

    // After its score, glmark2 destroys its window without waiting for Zink's thread to present the last frame.
    const bool lost_the_race = contains(outcome.out, "glmark2 Score") && contains(outcome.err, "BadDrawable");
    return exited(outcome, lost_the_race ? 1 : 0);
  }

  Outcome replay(const Arguments& options) const {
    return run(
        {.arguments = reprise({"replay", capture.path(), "--driver", "system"}) + options, .timeout = kPatience});
  }
};

// Each as its kind and the call that it shows in. docs/check.md says why these are true.
using Errors = std::set<std::pair<std::string, std::string>>;
const std::map<std::string, Errors> kTrueErrors = {
    {"cube", {{"host-race", "host"}}},
    {"kart", {}},
    {"d3d12", {{"read-after-write", "vkQueuePresentKHR"}}},
    {"video", {{"read-after-write", "vkCmdDispatch"}}},
    {"glmark", {{"write-after-read", "vkCmdPipelineBarrier2"}, {"read-after-write", "vkCmdDrawMultiEXT"}}},
    {"arena", {{"write-after-read", "vkCmdPipelineBarrier2"}}},
};

// Whether a present's semaphore is reused too soon depends on which images lavapipe happens to hand out.
Errors errors_of_check(const Capture& capture) {
  Errors errors;
  const Json report = Json::parse(run({.arguments = reprise({"check", capture.path(), "--json"})}).out);
  for (const Json& finding : report.at("findings")) {
    if (finding.at("severity") != "error" || finding.at("kind") == "present-semaphore-reuse") continue;
    errors.emplace(finding.at("kind"), finding.at("second").at("name"));
  }
  return errors;
}

std::string workload_name(const testing::TestParamInfo<std::string>& workload) {
  return workload.param;
}

using Workloads = WorkloadTest;
INSTANTIATE_TEST_SUITE_P(, Workloads, testing::Values("cube", "kart", "d3d12", "video", "glmark", "arena"),
                         workload_name);

TEST_P(Workloads, RecordAndVerifyWithoutADisplay) {
  ASSERT_TRUE(ended_as_usual(record_workload()));

  const Json info = capture.info();
  EXPECT_EQ(info.at("complete"), true);
  EXPECT_EQ(info.at("losses"), Json::array());
  EXPECT_GE(info.at("frames"), 10);

  const Outcome verification = replay({"--verify", "--hashes"});
  EXPECT_TRUE(exited(verification, 0));
  EXPECT_TRUE(contains(verification.out, GetParam() == "video" ? "readback 10 " : "frame 10 "));
  EXPECT_EQ(errors_of_check(capture), kTrueErrors.at(GetParam()));

  // Trimming replays up to its range, so that is kept early. Any nine frames of video have a readback.
  const Range range = Range::random(std::min<uint64_t>(info.at("frames").get<uint64_t>() - 1, 80), 9);
  const Capture part = trimmed(capture, range.text(), scratch / "part.rpr", "system");
  EXPECT_TRUE(hashes_within(part, range, "system", verification.out));
  EXPECT_TRUE(finds_the_same(part, range, capture));
}

TEST_P(Workloads, RecordAndVerifyOnAGpusMemory) {
  const Environment settings{{"WORKLOAD_LIGHT", "1"}, {"WORKLOAD_ARENA_SECONDS", "6"}};
  for (const char* import : {"import", "no-import"}) {
    capture = Capture(capture.path(), on_stand_in(import));
    ASSERT_TRUE(ended_as_usual(record_workload(settings))) << import;

    const Json info = capture.info();
    EXPECT_EQ(info.at("losses"), Json::array()) << import;
    EXPECT_GE(info.at("frames"), 10) << import;
    EXPECT_TRUE(verifies(capture)) << import;
  }
}

TEST_P(Workloads, RecordInTheMiddleOfARun) {
  const Range range = Range::random(GetParam() == "kart" ? 16 : 30, 5);
  const Environment settings{{"WORKLOAD_LIGHT", "1"}, {"WORKLOAD_RACE_SECONDS", "2"}, {"WORKLOAD_ARENA_SECONDS", "8"}};
  ASSERT_TRUE(ended_as_usual(record_workload(settings, {"--frames", range.text()})));

  EXPECT_EQ(capture.info().at("first_frame"), range.first);
  EXPECT_EQ(capture.info().at("frames"), 5);
  EXPECT_TRUE(verifies(capture));
}

// The validation layer stands above the capture layer, so it judges the program's own calls in the very run that is
// replayed. Recording takes most of the time, so the executor is given this capture too.
TEST_P(Workloads, ReplayAddsNoValidationErrorAndTheExecutorAgrees) {
  const Outcome live = record_workload(with_layers(kValidationLayer) + Environment{{"WORKLOAD_LIGHT", "1"}});
  ASSERT_TRUE(ended_as_usual(live));

  const Outcome replayed = replay({"--validate", "--hashes"});
  const std::vector<std::string> own = validation_errors(live);
  std::vector<std::string> added = validation_errors(replayed);
  EXPECT_TRUE(exited(replayed, added.empty() ? 0 : 1));

  std::erase_if(added, [&](const std::string& name) { return std::binary_search(own.begin(), own.end(), name); });
  EXPECT_EQ(added, Arguments{});

  EXPECT_TRUE(drivers_agree(capture));
  // Zink uses extensions that SwiftShader lacks.
  if (GetParam() != "glmark" && GetParam() != "arena") {
    EXPECT_TRUE(drivers_agree(capture, kSwiftShader));
  }

  // The race between the two passes of FFmpeg's blur.
  if (GetParam() == "video") {
    const Outcome proof = run({reprise({"prove", capture.path(), "--finding", "1", "--out", scratch / "proofs"})});
    EXPECT_TRUE(exited(proof, 1));
    EXPECT_TRUE(contains(proof.out, "With it, both outcomes agree"));
  }
}

using WorkloadsOnTheExecutor = WorkloadTest;
INSTANTIATE_TEST_SUITE_P(, WorkloadsOnTheExecutor, testing::Values("cube", "kart", "d3d12", "video", "glmark", "arena"),
                         workload_name);

// The program finds the cache cold, and its replay finds it warm. kart keeps its anisotropic filter.
TEST_P(WorkloadsOnTheExecutor, RunLiveAndReplayToTheSameBitsWithEverySetting) {
  const Environment cache{{"REPRISE_CACHE", scratch / "cache"}};
  const Environment settings{
      {"WORKLOAD_LIGHT", "1"}, {"WORKLOAD_QUIRKS", std::nullopt}, {"WORKLOAD_ARENA_SECONDS", "6"}};
  ASSERT_TRUE(ended_as_usual(record_workload(cache + settings, {"--driver", "executor"})));

  const Outcome verification = capture.replay_on_executor({"--verify", "--hashes"}, cache);
  ASSERT_TRUE(exited(verification, 0));
  EXPECT_TRUE(contains(verification.out, GetParam() == "video" ? "readback 10 " : "frame 10 "));
  EXPECT_TRUE(always_hashes_to(capture, verification.out.substr(0, verification.out.find("verified")), cache));
}

using Zink = SystemTest;

TEST_F(Zink, OffersTheNewestOpenGlOnTheExecutor) {
  const Environment zink{
      {"GALLIUM_DRIVER", "zink"}, {"MESA_LOADER_DRIVER_OVERRIDE", "zink"}, {"LIBGL_ALWAYS_SOFTWARE", "1"}};
  const Outcome outcome = run({reprise({"run", "--", "glxinfo", "-B"}), zink + x_display()});
  EXPECT_TRUE(contains(outcome.out, "zink (Reprise executor)"));
  EXPECT_TRUE(contains(outcome.out, "core profile version string: 4.6"));
}

using BesideGfxreconstruct = WorkloadTest;
INSTANTIATE_TEST_SUITE_P(, BesideGfxreconstruct, testing::Values("cube", "kart", "d3d12", "glmark"), workload_name);

TEST_P(BesideGfxreconstruct, BothReplaysGiveTheSamePixels) {
  const std::string peer_file = scratch / "peer.gfxr";
  const Environment peer{
      {"GFXRECON_CAPTURE_FILE", peer_file},
      {"GFXRECON_CAPTURE_FILE_TIMESTAMP", "false"},
      {"GFXRECON_CAPTURE_FILE_FLUSH", "true"},
      // The peer copies whole pages, and would otherwise overwrite kart's textures that share one with a buffer.
      {"GFXRECON_PAGE_GUARD_ALIGN_BUFFER_SIZES", "true"},
      // The peer stores a call when it returns. If Zink submits on a thread of its own, a wait can get into the file
      // before its submit, and the peer's replay stops there.
      {"GALLIUM_THREAD", "0"},
      {"WORKLOAD_LIGHT", "1"},
  };
  ASSERT_TRUE(ended_as_usual(record_workload(with_layers("VK_LAYER_LUNARG_gfxreconstruct") + peer)));

  // When a program is killed, the peer may lack the frame that was being presented.
  const uint64_t frames = std::min<uint64_t>(capture.info().at("frames").get<uint64_t>() - 1, 200);
  ASSERT_GE(frames, 10);
  const std::string range = "1-" + std::to_string(frames);
  const std::string folder = scratch.make_folder("shots");

  ASSERT_TRUE(exited(replay({"--verify", "--screenshots", range, "--out", folder}), 0));
  const Outcome peer_replay = run({
      .arguments = {"gfxrecon-replay", "--screenshots", range, "--screenshot-dir", folder, peer_file},
      .environment = x_display(),
      .timeout = kPatience,
  });

  size_t frames_with_a_picture = 0;
  for (uint64_t frame = 1; frame <= frames; ++frame) {
    const Picture ours = Picture::read_png(folder + "/" + screenshot_name(frame));
    const Picture theirs = Picture::read_bmp(folder + "/screenshot_frame_" + std::to_string(frame) + ".bmp");
    ASSERT_TRUE(ours == theirs) << "frame " << frame << peer_replay;
    frames_with_a_picture += ours.is_one_color() ? 0 : 1;
  }
  EXPECT_GT(frames_with_a_picture, frames / 2);
}

Arguments demo(const Arguments& options = {}) {
  return Arguments{REPRISE_DEMO_PROGRAM, "--frames", "8", "--size", "320x180"} + options;
}

REPRISE_ON_PATHS(Demo, usual_paths());

TEST_P(Demo, InAWindow) {
  ASSERT_TRUE(exited(capture.record(demo(), tracker_options(), x_display()), 0));

  EXPECT_EQ(capture.info().at("frames"), 8);
  EXPECT_TRUE(verifies(capture));
}

TEST_P(Demo, Offscreen) {
  ASSERT_TRUE(exited(capture.record(demo({"--offscreen"}), tracker_options()), 0));
  EXPECT_TRUE(verifies(capture));
}

using Synchronization = SystemTest;

Environment synchronization_validation() {
  return {{"VK_LAYER_ENABLES",
           "VK_VALIDATION_FEATURE_ENABLE_SYNCHRONIZATION_VALIDATION_EXT:"
           "VALIDATION_CHECK_ENABLE_SYNCHRONIZATION_VALIDATION_QUEUE_SUBMIT"}};
}

TEST_F(Synchronization, ReplayOfTheDemoAddsNoHazard) {
  ASSERT_TRUE(exited(capture.record(demo(), {"--checksums"}, x_display()), 0));

  EXPECT_TRUE(exited(capture.replay({"--validate", "--verify"}, synchronization_validation()), 0));
  EXPECT_TRUE(exited(capture.replay({"--validate", "--window"}, synchronization_validation() + x_display()), 0));
}

TEST_F(Synchronization, ReplayShowsAHazardThatTheProgramHas) {
  record("missing_barrier");

  const Outcome replay = capture.replay({"--validate"}, synchronization_validation());
  EXPECT_TRUE(exited(replay, 1));
  EXPECT_EQ(validation_errors(replay), Arguments{"SYNC-HAZARD-READ-AFTER-WRITE"});
}

}  // namespace
}  // namespace reprise::system_tests
