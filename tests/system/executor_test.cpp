// The executor as the command uses it: live, under the recorder, and replaying what other drivers recorded.
#include <csignal>
#include <filesystem>
#include <map>
#include <set>

#include "tests/system/drivers.h"
#include "tests/system/ranges.h"

namespace reprise::system_tests {
namespace {

const Arguments kOnExecutor = {"--checksums", "--driver", "executor"};
const Arguments kSmallDemo = {REPRISE_DEMO_PROGRAM, "--frames", "8", "--size", "320x180"};

Arguments program(const std::string& name) {
  return {REPRISE_EXECUTOR_PROGRAM, name};
}

using Running = SystemTest;

TEST_F(Running, PutsTheProgramOnTheExecutor) {
  const Outcome outcome = run({reprise({"run", "--"}) + scenario("chained_outputs")});
  EXPECT_TRUE(contains(outcome.err, "expected lavapipe"));
  EXPECT_TRUE(exited(run({reprise({"run", "--"}) + scenario("xcb_surface"), x_display()}), 0));
}

TEST_F(Running, GivesTheProgramsOutputAndStatus) {
  const Outcome outcome = run({reprise({"run", "--", "sh", "-c", "echo \"$1\"; exit 7", "sh", "--two words"})});
  EXPECT_TRUE(exited(outcome, 7));
  EXPECT_EQ(outcome.out, "--two words\n");
  EXPECT_EQ(outcome.err, "");

  EXPECT_TRUE(exited(run({reprise({"run", "--", "sh", "-c", "kill -SEGV $$"})}), 128 + SIGSEGV));
}

TEST_F(Running, LeavesOutMesasChoiceOfDeviceOnlyOnTheExecutor) {
  const auto setting_on = [&](const std::string& driver) {
    const Arguments record = reprise({"record", "-o", capture.path(), "--driver", driver, "--"});
    return run({record + Arguments{"sh", "-c", "echo ${NODEVICE_SELECT-unset}"}, {{"NODEVICE_SELECT", std::nullopt}}})
        .out;
  };
  EXPECT_EQ(setting_on("executor"), "1\n");
  EXPECT_EQ(setting_on(REPRISE_LAVAPIPE_MANIFEST), "unset\n");
}

TEST_F(Running, PassesOnASignal) {
  Process running({reprise({"run", "--", "sh", "-c", "trap 'exit 9' TERM; echo ready; sleep 100 & wait"})});
  running.wait_for_output("ready");
  kill(running.id(), SIGTERM);
  EXPECT_TRUE(exited(running.finish(), 9));
}

TEST_F(Running, RefusesWhatIsNoProgram) {
  EXPECT_TRUE(refused(run({reprise({"run", "--", scratch / "game"})}), scratch / "game", "no such file"));
  write_file(scratch / "game", "text");
  EXPECT_TRUE(refused(run({reprise({"run", "--", scratch / "game"})}), scratch / "game", "permission"));
  EXPECT_TRUE(exited(run({reprise({"run"})}), 2));
}

class ChoiceOfDriver : public SystemTest {
 protected:
  // With no --driver.
  std::string replay_output(const Arguments& options) const {
    return output_of({reprise({"replay", capture.path()}) + options});
  }
};

TEST_F(ChoiceOfDriver, IsTheExecutorButForVerifyingAnothersCapture) {
  record("triangle");
  EXPECT_TRUE(contains(replay_output({}), "on Reprise executor"));
  EXPECT_TRUE(contains(replay_output({"--verify"}), "on llvmpipe"));

  record("triangle", {"--driver", "executor"});
  EXPECT_TRUE(contains(replay_output({"--verify"}), "on Reprise executor"));
}

TEST_F(ChoiceOfDriver, FallsBackToTheExecutorInRecordingAndSaysSo) {
  EXPECT_TRUE(lacks(record("triangle").err, "executor"));

  const Outcome outcome = record("triangle", {}, {{"VK_ICD_FILENAMES", scratch / "none.json"}});
  EXPECT_TRUE(says_once(outcome, "no Vulkan driver.*executor"));
  EXPECT_EQ(capture.info().at("devices").at(0).at("name"), "Reprise executor");
}

using OnTheExecutor = SystemTest;

TEST_F(OnTheExecutor, NoExtensionIsHiddenFromTheProgram) {
  record("triangle", {"--driver", "executor"});
  EXPECT_EQ(capture.info().at("extensions").at("hidden"), Json::array());
}

TEST_F(OnTheExecutor, ScenariosPassAndVerify) {
  const std::set<std::string> left_out = {// These expect lavapipe's answers.
                                          "chained_outputs", "partly_failed_pipeline_batch", "two_call_queries",
                                          // These leave nothing to replay, or never end.
                                          "instance_only", "report_requirements", "wait_to_be_killed",
                                          // Checksums make the layer clear all memory at once.
                                          "unmapped_memory_is_left_alone"};
  scratch.make_folder("elsewhere");
  write_file(scratch / "go", "");

  for (const std::string& name : split_lines(output_of({scenario("--list")}))) {
    if (left_out.contains(name)) continue;

    Command command = capture.record_command(scenario(name), kOnExecutor, x_display() + wayland_display());
    command.folder = scratch.path();
    const int status = name.starts_with("crash_") ? 128 + SIGSEGV : name.starts_with("killed_") ? 128 + SIGKILL : 0;
    EXPECT_TRUE(exited(run(command), status));
    EXPECT_TRUE(exited(capture.replay_on_executor({"--verify"}), 0)) << name;
  }
}

TEST_F(OnTheExecutor, ASnapshotCarriesSparseBindingsAndTheirContents) {
  const Arguments by_submits = kOnExecutor + Arguments{"--frame-on", "submit"};
  ASSERT_TRUE(exited(capture.record(program("carry_sparse_blocks"), by_submits), 0));
  const Capture live(scratch / "live.rpr");
  ASSERT_TRUE(exited(live.record(program("carry_sparse_blocks"), by_submits + Arguments{"--frames", "4-"}), 0));

  for (const Capture& each : {capture, live, trimmed(capture, "4-", scratch / "trimmed.rpr", "executor")}) {
    EXPECT_EQ(each.info().at("losses"), Json::array());
    EXPECT_TRUE(exited(each.replay_on_executor({"--verify"}), 0));
    EXPECT_TRUE(exited(run({reprise({"check", each.path(), "--exact"})}), 0));
  }
}

TEST_F(OnTheExecutor, CheckSeesARaceThroughSparseAliases) {
  ASSERT_TRUE(exited(capture.record(program("race_through_sparse_aliases"), kOnExecutor), 0));
  const Outcome outcome = run({reprise({"check", capture.path()})});
  EXPECT_TRUE(exited(outcome, 1));
  EXPECT_TRUE(contains(outcome.out, "write-after-write"));
  EXPECT_TRUE(contains(outcome.out, "(bytes 65536-131071)"));
}

TEST_F(OnTheExecutor, EveryStageRepeatsItsBitsAndIsCheckedExactly) {
  ASSERT_TRUE(exited(capture.record(program("race_with_a_geometry_shader"), kOnExecutor), 0));
  EXPECT_TRUE(exited(capture.replay_on_executor({"--verify"}), 0));
  EXPECT_TRUE(always_hashes_to(capture, capture.replay_on_executor({"--hashes"}).out));

  const Json finding =
      Json::parse(run({reprise({"check", capture.path(), "--exact", "--json"})}).out).at("findings").at(0);
  EXPECT_EQ(finding.at("certainty"), "certain");
  EXPECT_EQ(finding.at("second").at("stage"), "VK_PIPELINE_STAGE_2_GEOMETRY_SHADER_BIT");
  EXPECT_EQ(finding.at("resource").at("size"), 12);
}

TEST_F(OnTheExecutor, WhatTransformFeedbackWroteIsCheckedExactly) {
  ASSERT_TRUE(exited(capture.record(program("race_with_transform_feedback"), kOnExecutor), 0));

  const Json finding =
      Json::parse(run({reprise({"check", capture.path(), "--exact", "--json"})}).out).at("findings").at(0);
  EXPECT_EQ(finding.at("certainty"), "certain");
  EXPECT_EQ(finding.at("first").at("stage"), "VK_PIPELINE_STAGE_2_TRANSFORM_FEEDBACK_BIT_EXT");
  EXPECT_EQ(finding.at("resource").at("size"), 6 * 16);
}

TEST_F(OnTheExecutor, TheDemoUsesThreeFamiliesAndReplaysOnLavapipesOne) {
  ASSERT_TRUE(exited(capture.record(kSmallDemo, kOnExecutor, x_display()), 0));
  ASSERT_EQ(capture.find("vkCreateDevice").at(0).at("args").at("pCreateInfo").at("pQueueCreateInfos").size(), 3);

  EXPECT_TRUE(exited(capture.replay_on_executor({"--verify", "--validate"}), 0));
  EXPECT_TRUE(always_hashes_to(capture, capture.replay_on_executor({"--hashes"}).out));
  EXPECT_TRUE(exited(capture.replay({"--validate"}), 0));
  EXPECT_TRUE(drivers_agree(capture));
}

TEST_F(OnTheExecutor, ARacingProgramReplaysToOneHash) {
  ASSERT_TRUE(exited(capture.record(program("race"), kOnExecutor), 0));
  const Outcome first = capture.replay_on_executor({"--hashes"});
  ASSERT_TRUE(contains(first.out, "readback 3 ")) << first;

  // Fifty replays with each number of threads.
  std::string ten_times;
  for (int i = 0; i < 10; ++i) ten_times += first.out;
  for (const char* threads : {"1", "2", "5"}) {
    for (int process = 0; process < 5; ++process) {
      ASSERT_EQ(capture.replay_on_executor({"--hashes", "--loop", "10", "--threads", threads}).out, ten_times)
          << threads;
    }
  }
}

TEST_F(OnTheExecutor, AnEndlessShaderEndsTheReplayAtItsSubmit) {
  const Environment impatient = {{"REPRISE_TIMEOUT", "0.25"}};
  ASSERT_TRUE(exited(capture.record(program("loop_for_ever"), kOnExecutor, impatient), 1));
  const std::string submit = capture.find("vkQueueSubmit2").at(0).at("call").dump();

  const Outcome replay = capture.replay_on_executor({}, impatient);
  EXPECT_TRUE(refused(replay, "call " + submit + " (vkQueueSubmit2)", "DEVICE_LOST"));
  EXPECT_TRUE(contains(replay.err, "more than 0.25 s"));
  EXPECT_TRUE(contains(replay.err, "REPRISE_TIMEOUT"));
}

TEST_F(OnTheExecutor, AnInstructionSetThatCannotBeUsedIsAnError) {
  record("triangle");
  std::map<std::string, std::string> reasons = {{"neon", "avx512, avx2 or baseline"}};
  if (instruction_sets().back() != "avx512") reasons["avx512"] = "which this CPU lacks";

  for (const auto& [name, reason] : reasons) {
    const Outcome replay = capture.replay_on_executor({"--hashes"}, {{"REPRISE_ISA", name}});
    EXPECT_TRUE(refused(replay, "vkCreateDevice", "executor's message"));
    EXPECT_TRUE(contains(replay.err, reason));
  }
}

using FromLavapipe = SystemTest;

TEST_F(FromLavapipe, TheDemoReplaysAlike) {
  for (const Arguments& options : {Arguments{}, Arguments{"--offscreen"}}) {
    ASSERT_TRUE(exited(capture.record(kSmallDemo + options, {}, x_display()), 0));
    EXPECT_TRUE(drivers_agree(capture));
  }
}

// The arithmetic is in integers, so lavapipe's checksums hold.
TEST_F(FromLavapipe, DeviceAddressesAreKept) {
  record("device_address_in_push_constant");
  EXPECT_TRUE(exited(capture.replay_on_executor({"--verify"}), 0));

  const Outcome validated = capture.replay_on_executor({"--verify", "--validate"});
  EXPECT_TRUE(exited(validated, 0));
}

TEST_F(FromLavapipe, AShaderNeedsNoModule) {
  record("shader_without_module");
  EXPECT_TRUE(exited(capture.replay_on_executor({"--verify"}), 0));
}

TEST_F(FromLavapipe, WhatIsEnabledAndNotUsedIsDropped) {
  record("enables_more_than_it_uses");
  const Outcome replay = capture.replay_on_executor({"--verify"});
  EXPECT_TRUE(exited(replay, 0));
  EXPECT_EQ(messages(replay), Arguments{});
}

// A readback comes before the use, so an empty output shows that nothing ran.
TEST_F(FromLavapipe, AllThatIsUsedAndLackingIsListedFirst) {
  ASSERT_TRUE(exited(capture.record(program("use_what_the_executor_lacks")), 0));
  ASSERT_TRUE(contains(capture.replay({"--hashes"}).out, "readback 1 "));
  EXPECT_TRUE(
      refused(capture.replay_on_executor({"--hashes"}), "VK_EXT_multisampled_render_to_single_sampled", "lacks"));
}

// tests/frozen/README.md says how these were made.
class FrozenCapture : public SystemTest {
 protected:
  const Capture frozen{REPRISE_FROZEN_FOLDER "/demo.rpr"};
  const std::string pinned = read_file(REPRISE_FROZEN_FOLDER "/demo.hashes");
};

TEST_F(FrozenCapture, HasItsPinnedHashesWithEverySetting) {
  EXPECT_TRUE(always_hashes_to(frozen, pinned));
}

// Cuts every other file short, and changes a byte in the rest.
void damage_files(const std::string& folder) {
  bool cuts = false;
  for (const std::string& name : list_folder(folder)) {
    const std::string path = std::filesystem::path(folder) / name;
    std::string contents = read_file(path);
    contents[contents.size() / 3] ^= 0x55;
    if ((cuts = !cuts)) contents.resize(contents.size() / 3);
    write_file(path, contents);
  }
}

// A process keeps the code that it has compiled, so only another process reads the cache.
TEST_F(FrozenCapture, HasItsPinnedHashesWhateverTheStateOfTheCache) {
  const auto hashes_with = [&](const std::string& cache) {
    return frozen.replay_on_executor({"--hashes"}, {{"REPRISE_CACHE", cache}}).out;
  };
  const std::string cache = scratch / "cache";
  EXPECT_EQ(hashes_with(cache), pinned) << "cold";
  ASSERT_FALSE(list_folder(cache).empty());

  // Compiling again would replace the files, and so change the folder.
  const auto filled = std::filesystem::last_write_time(cache);
  EXPECT_EQ(hashes_with(cache), pinned) << "warm";
  EXPECT_TRUE(std::filesystem::last_write_time(cache) == filled);

  damage_files(cache);
  EXPECT_EQ(hashes_with(cache), pinned) << "damaged";

  write_file(scratch / "file", "");
  EXPECT_EQ(hashes_with(scratch / "file/cache"), pinned) << "unwritable";
}

}  // namespace
}  // namespace reprise::system_tests
