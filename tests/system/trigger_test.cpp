// Starting and stopping a capture from outside the program.
#include <csignal>
#include <filesystem>

#include "tests/system/fixture.h"

namespace reprise::system_tests {
namespace {

Outcome trigger(pid_t process) {
  return run({reprise({"trigger", std::to_string(process)})});
}

class Triggering : public SystemTest {
 protected:
  // The recorder's messages are in its standard output, where a test can wait for them.
  Command waiting(const Arguments& program, const Arguments& options, const Environment& environment) const {
    Command command = capture.record_command(program, Arguments{"--checksums"} + options, environment);
    command.arguments = Arguments{"sh", "-c", "exec \"$@\" 2>&1", "sh"} + command.arguments;
    command.folder = scratch.path();
    return command;
  }

  static bool has_a_frame(const Capture& part) {
    const Outcome info = run({reprise({"info", part.path(), "--json"})});
    return info.status == 0 && Json::parse(info.out).at("frames") >= 1;
  }
};

TEST_F(Triggering, EachPairOfTriggersMakesACapture) {
  Process game(waiting({REPRISE_DEMO_PROGRAM, "--size", "160x90"}, {"--wait"}, x_display()));
  game.wait_for_output("reprise trigger ");
  EXPECT_EQ(captures(), Arguments{});

  uint64_t frames_before = 0;
  for (const char* name : {"x.rpr", "x-2.rpr"}) {
    const Capture part(scratch / name);
    EXPECT_TRUE(contains(trigger(game.id()).out, "starts capturing"));
    game.wait_until([&] { return has_a_frame(part); });
    EXPECT_TRUE(contains(trigger(game.id()).out, "stops capturing"));
    game.wait_for_output("to '" + part.path());

    const Json info = part.info();
    EXPECT_GT(info.at("first_frame"), frames_before);
    frames_before = info.at("first_frame").get<uint64_t>() + info.at("frames").get<uint64_t>() - 1;
    EXPECT_TRUE(verifies(part));
  }
}

TEST_F(Triggering, AProcessThatIsNotWaitingSaysSo) {
  Process game(waiting(scenario("wait_to_be_killed"), {}, {}));
  game.wait_for_output("ready");
  EXPECT_TRUE(refused(trigger(game.id()), std::to_string(game.id()), "is not waiting.*record --wait"));
}

TEST_F(Triggering, AHotkeyThatCannotWorkNamesTheTrigger) {
  EXPECT_TRUE(says_once(record("three_submits", {"--hotkey", "F12"}), "F12 cannot work.*no X server.*reprise trigger"));
  EXPECT_TRUE(refused(capture.record(scenario("three_submits"), {"--hotkey", "Any"}), "Any", "no hotkey.*give F1"));
}

using WorkloadsByHotkey = Triggering;

TEST_F(WorkloadsByHotkey, KartIsCapturedInTheMiddleOfARace) {
  const Environment display = own_x_display();
  const Environment settings{{"WORKLOAD_HOME", scratch / "home"},
                             {"WORKLOAD_QUIRKS", REPRISE_QUIRKS_FOLDER},
                             {"WORKLOAD_LIGHT", "1"},
                             {"WORKLOAD_RACE_SECONDS", "300"}};
  Process game(waiting(workload("kart"), {"--hotkey", "F9", "--frames", "12"}, display + settings));
  game.wait_for_output("recorded frame");

  const Capture part(scratch / "x-2.rpr");
  output_of({{"xdotool", "key", "F9"}, display});
  game.wait_until([&] { return has_a_frame(part); });
  output_of({{"xdotool", "key", "F9"}, display});
  game.wait_for_output("to '" + part.path());
  kill(-game.id(), SIGKILL);

  EXPECT_GT(part.info().at("first_frame"), 12);
  EXPECT_TRUE(verifies(part));
}

}  // namespace
}  // namespace reprise::system_tests
