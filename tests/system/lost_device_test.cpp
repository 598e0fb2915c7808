// Devices that are lost while they are recorded, and drivers that stop in a replay.
#include "tests/system/fixture.h"

namespace reprise::system_tests {
namespace {

using LostDevice = SystemTest;

TEST_F(LostDevice, EveryCommandSaysWhatWasInFlight) {
  const Outcome recording = record("loses_its_device");
  const std::string info = output_of({reprise({"info", capture.path()})});
  const std::string report = output_of({reprise({"check", capture.path()})});

  for (const std::string& text : {recording.err, info, report}) {
    for (const char* part : {"vkWaitForFences", "2 submits in flight", "\"Shadows\"", "\"Lighting "})
      EXPECT_TRUE(contains(text, part));
    EXPECT_TRUE(lacks(text, "Loading"));
    EXPECT_TRUE(lacks(text, "\x1b"));
  }
}

TEST_F(LostDevice, AsJson) {
  record("loses_its_device");
  const Json submits = capture.find("vkQueueSubmit");
  const Json report = Json::parse(output_of({reprise({"check", capture.path(), "--json"})}));

  const Json loss = capture.info().at("device_losses").at(0);
  EXPECT_EQ(report.at("device_losses"), Json::array({loss}));
  EXPECT_EQ(loss.at("call"), capture.find("vkWaitForFences").back().at("call"));
  ASSERT_EQ(loss.at("in_flight").size(), 2);
  EXPECT_EQ(loss.at("in_flight").at(0).at("call"), submits.at(1).at("call"));
  EXPECT_EQ(loss.at("in_flight").at(0).at("labels"), Json::array({"Shadows"}));
}

TEST_F(LostDevice, TidyingUpIsNoFault) {
  record("loses_its_device");
  for (const Arguments& options : {Arguments{}, Arguments{"--exact"}}) {
    const Outcome outcome = run({reprise({"check", capture.path()}) + options});
    EXPECT_TRUE(exited(outcome, 0));
    EXPECT_TRUE(lacks(outcome.out, "destroyed-in-use"));
  }

  const Outcome replay = capture.replay({"--validate"});
  EXPECT_TRUE(exited(replay, 0));
  EXPECT_TRUE(says_once(replay, "device was lost"));
}

using StalledReplay = SystemTest;

TEST_F(StalledReplay, EndsAndNamesItsCall) {
  record("three_submits");
  const std::string call = "call " + capture.find("vkWaitForFences").front().at("call").dump() + " (vkWaitForFences)";
  const Environment stalling = with_quirks("endless-waits");

  EXPECT_TRUE(refused(capture.replay({"--timeout", "2"}, stalling), call, "no progress for 2 s.*--timeout"));
  EXPECT_TRUE(refused(capture.replay({}, stalling + Environment{{"REPRISE_TIMEOUT", "2"}}), call, "no progress"));

  const Arguments trim{"trim", capture.path(), "--frames", "3-", "-o", scratch / "part.rpr", "--driver", "system"};
  EXPECT_TRUE(refused(run({reprise(trim + Arguments{"--timeout", "2"}), stalling}), call, "no progress"));
  EXPECT_EQ(list_folder(scratch.path()), Arguments{"x.rpr"});
}

}  // namespace
}  // namespace reprise::system_tests
