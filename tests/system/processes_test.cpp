// Programs that die, programs that start others, and the layer without the `record` command.
#include <csignal>

#include "tests/system/fixture.h"

namespace reprise::system_tests {
namespace {

// The last calls to return in the scenarios of processes.cpp are 1,000 fills, whose data count up from 1.
AssertionResult holds_every_fill(const Capture& capture) {
  const Json fills = capture.find("vkCmdFillBuffer");
  if (fills.size() != 1000) return testing::AssertionFailure() << fills.size() << " fills of 1000";

  for (size_t i = 0; i < fills.size(); ++i) {
    if (fills[i].at("args").at("data") != i + 1) return testing::AssertionFailure() << "out of order: " << fills[i];
  }
  return verifies(capture);
}

std::vector<std::string> interrupted_calls(const Capture& capture) {
  const Json info = capture.info();
  std::vector<std::string> names;
  for (const Json& call : info.at("interrupted")) names.push_back(call.at("name"));
  return names;
}

// In the script, "$0" is the scenario program.
Arguments shell(const std::string& script) {
  return {"sh", "-c", script, scenario("").front()};
}

// The one capture beside x.rpr, which must be named for its process.
Capture other_capture(const ScratchFolder& scratch) {
  std::vector<std::string> names = list_folder(scratch.path());
  std::erase(names, "x.rpr");
  EXPECT_EQ(names.size(), 1) << testing::PrintToString(names);

  Capture other(scratch / names.at(0));
  EXPECT_EQ(names.at(0), "x." + other.info().at("program").at("pid").dump() + ".rpr");
  return other;
}

REPRISE_ON_PATHS(Endings, usual_paths());

TEST_P(Endings, KilledBetweenCalls) {
  EXPECT_TRUE(exited(capture.record(scenario("killed_between_calls"), tracker_options()), 128 + SIGKILL));

  EXPECT_TRUE(holds_every_fill(capture));
  EXPECT_EQ(interrupted_calls(capture), Arguments{});
}

TEST_P(Endings, KilledWhileAThreadWaits) {
  EXPECT_TRUE(exited(capture.record(scenario("killed_while_thread_waits"), tracker_options()), 128 + SIGKILL));

  EXPECT_TRUE(holds_every_fill(capture));
  ASSERT_EQ(interrupted_calls(capture), Arguments{"vkWaitSemaphores"});
  EXPECT_NE(capture.info().at("interrupted").at(0).at("thread"), capture.dump().at(0).at("thread"));
}

TEST_P(Endings, KilledWithWorkThatCanNeverRun) {
  EXPECT_TRUE(exited(capture.record(scenario("killed_with_queue_blocked"), tracker_options()), 128 + SIGKILL));
  EXPECT_TRUE(holds_every_fill(capture));
}

TEST_P(Endings, CrashInARecordedCommand) {
  const Outcome outcome = capture.record(scenario("crash_in_recorded_command"), tracker_options());
  EXPECT_TRUE(exited(outcome, 128 + SIGSEGV));
  EXPECT_TRUE(says_once(outcome, "vkCmdDispatch"));

  EXPECT_TRUE(holds_every_fill(capture));
  EXPECT_EQ(interrupted_calls(capture), Arguments{"vkCmdDispatch"});
  EXPECT_TRUE(contains(output_of({reprise({"info", capture.path()})}), "vkCmdDispatch"));
}

TEST_P(Endings, CrashInASubmit) {
  EXPECT_TRUE(exited(capture.record(scenario("crash_in_submit"), tracker_options()), 128 + SIGSEGV));

  EXPECT_TRUE(holds_every_fill(capture));
  EXPECT_EQ(interrupted_calls(capture), Arguments{"vkQueueSubmit"});
}

TEST_P(Endings, CrashInPipelineCreation) {
  EXPECT_TRUE(exited(capture.record(scenario("crash_in_pipeline_creation"), tracker_options()), 128 + SIGSEGV));

  EXPECT_TRUE(holds_every_fill(capture));
  EXPECT_EQ(interrupted_calls(capture), Arguments{"vkCreateComputePipelines"});
}

TEST_P(Endings, ExitWithoutDestroyingAnything) {
  ASSERT_TRUE(replays_exactly("exit_without_destroying"));
  EXPECT_TRUE(holds_every_fill(capture));
}

TEST_P(Endings, ExitWithoutRunningHandlers) {
  record("exit_without_handlers", {"--tracker", GetParam().tracker});
  EXPECT_TRUE(holds_every_fill(capture));
}

// A terminal sends Ctrl-C to the whole process group.
TEST_P(Endings, InterruptFromTheTerminal) {
  Process recording(capture.record_command(scenario("wait_to_be_killed"), tracker_options()));
  recording.wait_for_output("ready");
  kill(-recording.id(), SIGINT);

  EXPECT_TRUE(exited(recording.finish(), 128 + SIGINT));
  EXPECT_TRUE(holds_every_fill(capture));
}

TEST_P(Endings, TerminatingTheRecorderEndsTheProgramAndTheFile) {
  Process recording(capture.record_command(scenario("wait_to_be_killed"), tracker_options()));
  recording.wait_for_output("ready");
  kill(recording.id(), SIGTERM);

  EXPECT_TRUE(exited(recording.finish(), 128 + SIGTERM));
  EXPECT_TRUE(holds_every_fill(capture));
}

REPRISE_ON_PATHS(Children, usual_paths());

TEST_P(Children, LauncherScriptPassesOnItsStatus) {
  EXPECT_TRUE(exited(capture.record(shell("\"$0\" three_submits; exit 7"), tracker_options()), 7));

  EXPECT_EQ(captures(), Arguments{"x.rpr"});
  EXPECT_EQ(capture.info().at("program").at("path"), scenario("").front());
  EXPECT_TRUE(verifies(capture));
}

TEST_P(Children, ProbeWithoutADeviceDoesNotTakeTheName) {
  EXPECT_TRUE(exited(capture.record(shell("\"$0\" instance_only && \"$0\" three_submits"), tracker_options()), 0));

  EXPECT_EQ(captures(), Arguments{"x.rpr"});
  EXPECT_EQ(capture.info().at("frames"), 3);
}

TEST_P(Children, SecondProgramGetsAFileOfItsOwn) {
  EXPECT_TRUE(exited(capture.record(shell("\"$0\" three_submits && \"$0\" triangle"), tracker_options()), 0));

  const Capture second = other_capture(scratch);
  EXPECT_EQ(capture.info().at("frames"), 3);
  EXPECT_EQ(second.info().at("frames"), 5);
  EXPECT_TRUE(verifies(capture));
  EXPECT_TRUE(verifies(second));
}

TEST_P(Children, FourAtOnce) {
  EXPECT_TRUE(
      exited(capture.record(shell("for i in 1 2 3 4; do \"$0\" scattered_writes & done; wait"), tracker_options()), 0));

  ASSERT_EQ(captures().size(), 4);
  EXPECT_EQ(captures().back(), "x.rpr");
  for (const std::string& name : captures()) EXPECT_TRUE(verifies(Capture(scratch / name)));
}

TEST_P(Children, ForkWithoutVulkanLeavesTheParentsFileAlone) {
  ASSERT_TRUE(replays_exactly("fork_child_without_vulkan"));

  EXPECT_EQ(captures(), Arguments{"x.rpr"});
  EXPECT_EQ(capture.info().at("frames"), 2);
}

TEST_P(Children, ForkWithItsOwnDeviceGetsAFileOfItsOwn) {
  ASSERT_TRUE(replays_exactly("fork_child_with_own_device"));

  const Capture child = other_capture(scratch);
  EXPECT_EQ(capture.info().at("frames"), 2);
  EXPECT_EQ(child.info().at("frames"), 3);
  EXPECT_TRUE(verifies(child));
}

TEST_P(Children, ExecStartsANewFile) {
  record("replace_itself", {"--tracker", GetParam().tracker});

  EXPECT_TRUE(holds_every_fill(capture));
  EXPECT_TRUE(verifies(other_capture(scratch)));
}

TEST_P(Children, RelativeOutputStaysWhereRecordWasRun) {
  const std::string elsewhere = scratch.make_folder("elsewhere");
  Command command = Capture("x.rpr").record_command(scenario("change_folder_first"), tracker_options());
  command.folder = scratch.path();
  EXPECT_TRUE(exited(run(command), 0));

  EXPECT_EQ(list_folder(elsewhere), Arguments{});
  EXPECT_TRUE(verifies(capture));
}

Environment layer_alone(const Capture& capture, const std::string& tracker) {
  return capture.setting() + Environment{
                                 {"VK_ADD_LAYER_PATH", capture_layer_folder()},
                                 {"VK_INSTANCE_LAYERS", kCaptureLayer},
                                 {"REPRISE_OUTPUT", capture.path()},
                                 {"REPRISE_CHECKSUMS", "1"},
                                 {"REPRISE_TRACKER", tracker},
                             };
}

REPRISE_ON_PATHS(LayerAlone, usual_paths());

TEST_P(LayerAlone, RecordsThroughVariables) {
  output_of({scenario("triangle"), layer_alone(capture, GetParam().tracker)});

  EXPECT_EQ(capture.info().at("frames"), 5);
  EXPECT_TRUE(verifies(capture));
}

TEST_P(LayerAlone, EndsFramesOnSubmitsWhenAsked) {
  output_of(
      {scenario("triangle"), layer_alone(capture, GetParam().tracker) + Environment{{"REPRISE_FRAME_ON", "submit"}}});
  EXPECT_EQ(capture.info().at("frames"), capture.find("vkQueueSubmit").size());
}

TEST_P(LayerAlone, NeverOverwritesAFile) {
  write_file(capture.path(), "precious");
  output_of({scenario("three_submits"), layer_alone(capture, GetParam().tracker)});

  EXPECT_EQ(read_file(capture.path()), "precious");
  EXPECT_TRUE(verifies(other_capture(scratch)));
}

TEST_P(LayerAlone, LeavesNoFileWithoutADevice) {
  output_of({scenario("instance_only"), layer_alone(capture, GetParam().tracker)});
  EXPECT_EQ(captures(), Arguments{});
}

TEST_P(LayerAlone, FinishesTheFileAtExit) {
  output_of({scenario("exit_without_destroying"), layer_alone(capture, GetParam().tracker)});
  EXPECT_TRUE(holds_every_fill(capture));
}

TEST_P(LayerAlone, KeepsOneFileAcrossInstances) {
  output_of({scenario("instances_one_after_another"), layer_alone(capture, GetParam().tracker)});

  EXPECT_EQ(captures(), Arguments{"x.rpr"});
  EXPECT_EQ(capture.info().at("frames"), 2);
  EXPECT_TRUE(verifies(capture));
}

TEST_P(LayerAlone, ForkedChildDoesNotFinishTheParentsFile) {
  output_of({scenario("fork_child_without_vulkan"), layer_alone(capture, GetParam().tracker)});

  EXPECT_EQ(captures(), Arguments{"x.rpr"});
  EXPECT_EQ(capture.info().at("frames"), 2);
  EXPECT_TRUE(verifies(capture));
}

TEST_P(LayerAlone, ForkedChildWithADeviceGetsAFileOfItsOwn) {
  output_of({scenario("fork_child_with_own_device"), layer_alone(capture, GetParam().tracker)});

  EXPECT_TRUE(verifies(capture));

  // The child ends with _exit, after destroying its instance.
  const Capture child = other_capture(scratch);
  EXPECT_EQ(child.info().at("frames"), 3);
  EXPECT_TRUE(exited(child.replay({"--verify"}), 0));
}

}  // namespace
}  // namespace reprise::system_tests
