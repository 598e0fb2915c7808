// The `reprise` command as its manual describes it.
#include <set>

#include "tests/system/fixture.h"
#include "tests/system/picture.h"

namespace reprise::system_tests {
namespace {

// The hashes of the lines `KIND N HASH`, whose numbers must count from 1.
std::vector<std::string> hashes_of(const Outcome& replay, const std::string& kind) {
  EXPECT_TRUE(exited(replay, 0));

  std::vector<std::string> hashes;
  for (const std::string& line : split_lines(replay.out)) {
    if (!line.starts_with(kind + " ")) continue;

    const std::string start = kind + " " + std::to_string(hashes.size() + 1) + " ";
    EXPECT_TRUE(line.starts_with(start)) << line;
    hashes.push_back(line.substr(start.size()));
  }
  return hashes;
}

using Usage = SystemTest;

TEST_F(Usage, HelpNamesEverySubcommand) {
  const std::string help = output_of({reprise({"--help"})});
  for (const char* subcommand : {"record", "replay", "info", "dump"}) EXPECT_TRUE(contains(help, subcommand));
  EXPECT_TRUE(contains(help, "Example"));
}

TEST_F(Usage, EachSubcommandShowsAnExample) {
  for (const std::string subcommand : {"record", "replay", "info", "dump"}) {
    const std::string help = output_of({reprise({subcommand, "--help"})});
    ASSERT_TRUE(contains(help, "Example"));
    EXPECT_TRUE(contains(help.substr(help.find("Example")), "reprise " + subcommand + " "));
  }
}

TEST_F(Usage, Version) {
  EXPECT_TRUE(contains(output_of({reprise({"--version"})}), REPRISE_VERSION));
}

TEST_F(Usage, MistakesExitWithTwo) {
  record("triangle");
  const std::string& file = capture.path();

  for (const Arguments& mistake : std::vector<Arguments>{
           {"rewind"},
           {"replay"},
           {"record"},
           {"record", "--tracker", "psychic", "--", "true"},
           {"record", "--frame-on", "never", "--", "true"},
           {"replay", file, "--fast"},
           {"replay", file, "--loop", "0"},
           {"replay", file, "--screenshots", "some", "--out", scratch.path()},
           {"dump", file, "--frames", "3-2"},
           {"dump", file, "--frames", "0-2"},
       }) {
    const Outcome outcome = run({reprise(mistake), {}, scratch.path()});
    EXPECT_TRUE(exited(outcome, 2));
    EXPECT_EQ(messages(outcome).size(), 1) << outcome;
  }
}

using Record = SystemTest;

TEST_F(Record, LeavesTheProgramItsArgumentsAndOutput) {
  const Outcome outcome =
      capture.record({"sh", "-c", "printf '%s|' \"$@\"; echo oops >&2", "sh", "--help", "-o", "", "a b"});
  EXPECT_EQ(outcome.out, "--help|-o||a b|");
  EXPECT_TRUE(outcome.err.starts_with("oops\n"));
}

TEST_F(Record, SaysWhereTheCaptureIs) {
  const Outcome outcome = record("triangle");
  EXPECT_TRUE(contains(outcome.err, capture.path()));
  EXPECT_EQ(outcome.out, "");
  EXPECT_TRUE(lacks(outcome.err, "\r")) << "progress is for terminals";
}

TEST_F(Record, KeepsTheUsersLayers) {
  const Outcome outcome = record("invalid_fill", {}, {{"VK_INSTANCE_LAYERS", kValidationLayer}});

  EXPECT_EQ(validation_errors(outcome), Arguments{"VUID-vkCmdFillBuffer-dstBuffer-00029"});
  EXPECT_TRUE(verifies(capture));
}

// The loader ignores VK_ADD_LAYER_PATH when this variable is set.
TEST_F(Record, WorksWithTheUsersLayerPath) {
  record("three_submits", {}, {{"VK_LAYER_PATH", scratch.make_folder("layers")}});
  EXPECT_TRUE(verifies(capture));
}

TEST_F(Record, EndsFramesOnSubmitsWhenAsked) {
  record("triangle", {"--frame-on", "submit"});

  EXPECT_EQ(capture.info().at("frames"), capture.find("vkQueueSubmit").size());
  EXPECT_TRUE(verifies(capture));
}

using Replay = SystemTest;

TEST_F(Replay, EndsWithFramesTimeAndRate) {
  record("triangle");

  const Outcome replay = capture.replay();
  ASSERT_TRUE(exited(replay, 0));
  EXPECT_TRUE(contains(replay.out, "5 frames"));
  EXPECT_TRUE(contains(replay.out, " s, "));
  EXPECT_TRUE(contains(replay.out, " fps"));
  EXPECT_EQ(messages(replay), Arguments{});
}

TEST_F(Replay, VerifyNeedsChecksums) {
  ASSERT_TRUE(exited(capture.record(scenario("triangle")), 0));

  EXPECT_EQ(capture.info().at("checksums"), false);
  EXPECT_TRUE(refused(capture.replay({"--verify"}), capture.path(), "--checksums"));
}

TEST_F(Replay, HashesTellFramesApartAndRepeat) {
  ASSERT_TRUE(exited(capture.record(scenario("triangle")), 0));

  const Outcome first = capture.replay({"--hashes"});
  const std::vector<std::string> frames = hashes_of(first, "frame");
  EXPECT_EQ(std::set(frames.begin(), frames.end()).size(), 5);
  EXPECT_EQ(hashes_of(first, "readback").size(), 1);
  EXPECT_EQ(hashes_of(capture.replay({"--hashes"}), "frame"), frames);
}

TEST_F(Replay, HashesFollowTheDriversResults) {
  record("three_submits");

  const std::vector<std::string> right = hashes_of(capture.replay({"--hashes"}), "readback");
  const std::vector<std::string> wrong =
      hashes_of(capture.replay({"--hashes"}, with_quirks("faulty-fill")), "readback");
  ASSERT_GE(right.size(), 3);
  ASSERT_EQ(wrong.size(), right.size());
  for (size_t i = 0; i < right.size(); ++i) EXPECT_NE(wrong[i], right[i]);
}

TEST_F(Replay, ScreenshotsOfARange) {
  record("triangle");

  ASSERT_TRUE(exited(capture.replay({"--screenshots", "2-3", "--out", scratch / "shots"}), 0));
  ASSERT_EQ(list_folder(scratch / "shots"), (Arguments{"frame-000002.png", "frame-000003.png"}));

  // The triangle points up.
  const Picture picture = Picture::read_png(scratch / "shots/frame-000002.png");
  EXPECT_EQ(picture.at(30, 50), (Pixel{40, 215, 128}));
  EXPECT_EQ(picture.at(30, 14), (Pixel{16, 32, 48}));
}

TEST_F(Replay, LoopRepeatsTheWholeCapture) {
  record("triangle");

  const Outcome replay = capture.replay({"--loop", "3", "--verify", "--validate"});
  EXPECT_TRUE(exited(replay, 0));
  EXPECT_TRUE(contains(replay.out, "15 frames"));
}

TEST_F(Replay, LoopCleansUpAfterAProgramThatDidNot) {
  record("exit_without_destroying");
  EXPECT_TRUE(exited(capture.replay({"--loop", "3", "--verify", "--validate"}), 0));
}

// Xvfb keeps its screen in a file. While the replay loops, one of the triangle's colours must turn up there.
TEST_F(Replay, WindowShowsTheFrames) {
  record("triangle");
  const Process server({{"Xvfb", "-displayfd", "1", "-screen", "0", "320x240x24", "-nolisten", "tcp", "-noreset",
                         "-fbdir", scratch.path()}});
  server.wait_for_output("\n");
  const Environment display{{"DISPLAY", ":" + split_lines(server.out()).front()}};

  const auto shows_a_triangle = [&] {
    const std::string screen = read_file(scratch / "Xvfb_screen0");
    for (int frame = 1; frame <= 5; ++frame) {
      const std::string blue_green_red{'\x80', static_cast<char>(255 - 20 * frame), static_cast<char>(20 * frame)};
      // The file starts with a header and a colour map.
      if (screen.find(blue_green_red, screen.size() - 320 * 240 * 4) != std::string::npos) return true;
    }
    return false;
  };
  ASSERT_FALSE(shows_a_triangle());

  const Process replay({reprise({"replay", capture.path(), "--window", "--loop", "100000"}), display});
  EXPECT_NO_THROW(replay.wait_until(shows_a_triangle));
}

TEST_F(Replay, WindowNeedsADisplay) {
  record("triangle");
  EXPECT_TRUE(refused(capture.replay({"--window"}), "--window", "display"));
}

TEST_F(Replay, WithoutADriver) {
  record("triangle");
  EXPECT_TRUE(refused(capture.replay({}, {{"VK_ICD_FILENAMES", scratch / "none.json"}}), "Vulkan", "driver"));
}

TEST_F(Replay, ValidateReportsTheProgramsOwnMistake) {
  record("invalid_fill");

  const Outcome replay = capture.replay({"--validate"});
  EXPECT_TRUE(exited(replay, 1));
  EXPECT_EQ(validation_errors(replay), Arguments{"VUID-vkCmdFillBuffer-dstBuffer-00029"});
  EXPECT_TRUE(lacks(replay.out, "VUID"));
}

using Info = SystemTest;

TEST_F(Info, AsJson) {
  record("triangle", {"--keep-arguments"});

  const Json info = capture.info();
  EXPECT_GE(info.at("format_version"), 1);
  EXPECT_EQ(info.at("complete"), true);
  EXPECT_EQ(info.at("checksums"), true);
  EXPECT_EQ(info.at("frames"), 5);
  EXPECT_EQ(info.at("calls"), capture.dump().size());
  EXPECT_EQ(info.at("program").at("path"), scenario("triangle").front());
  EXPECT_EQ(info.at("program").at("arguments").back(), "triangle");
  EXPECT_TRUE(contains(info.at("devices").at(0).at("name"), "llvmpipe"));
  EXPECT_TRUE(lists(info.at("extensions").at("enabled"), "VK_KHR_swapchain"));
  EXPECT_TRUE(lists(info.at("extensions").at("used"), "VK_KHR_swapchain"));
  EXPECT_EQ(info.at("interrupted"), Json::array());
  EXPECT_GT(info.at("memory_writes").at("host_bytes"), 0);
  EXPECT_EQ(info.at("memory_writes").at("ambiguous_bytes"), 0);
  EXPECT_FALSE(info.at("bytes").empty());
}

TEST_F(Info, AsText) {
  record("triangle");

  const std::string text = output_of({reprise({"info", capture.path()})});
  for (const char* fact : {"reprise-scenario", "llvmpipe", "Frames", "Calls", "Size", "VK_KHR_swapchain"}) {
    EXPECT_TRUE(contains(text, fact));
  }
}

using Dump = SystemTest;

TEST_F(Dump, NumbersCallsAndFramesFromOne) {
  record("triangle");

  uint64_t call = 1;
  uint64_t frame = 1;
  for (const Json& line : capture.dump()) {
    ASSERT_EQ(line.at("call"), call++);
    ASSERT_EQ(line.at("frame"), frame);
    if (line.at("name") == "vkQueuePresentKHR") ++frame;
  }
  EXPECT_EQ(frame, 6);
}

TEST_F(Dump, ShowsArgumentsInTheSpecificationsWords) {
  record("three_submits");

  const Json create = capture.find("vkCreateBuffer").at(0);
  const Json& info = create.at("args").at("pCreateInfo");
  EXPECT_EQ(create.at("result"), "VK_SUCCESS");
  EXPECT_EQ(create.at("args").at("pAllocator"), nullptr);
  EXPECT_EQ(info.at("size"), 12);
  EXPECT_EQ(info.at("sharingMode"), "VK_SHARING_MODE_EXCLUSIVE");
  EXPECT_TRUE(contains(info.at("usage"), "VK_BUFFER_USAGE_TRANSFER_SRC_BIT|VK_BUFFER_USAGE_TRANSFER_DST_BIT|"));

  const Json fill = capture.find("vkCmdFillBuffer").back().at("args");
  EXPECT_EQ(fill.at("dstBuffer"), create.at("args").at("pBuffer").at(0));
  EXPECT_EQ(fill.at("dstOffset"), 8);
  EXPECT_EQ(fill.at("data"), 300);
}

TEST_F(Dump, FramesSelectsLinesAndKeepsTheirNumbers) {
  record("triangle");

  Json expected = Json::array();
  for (const Json& line : capture.dump()) {
    if (line.at("frame") == 2 || line.at("frame") == 3) expected.push_back(line);
  }
  ASSERT_FALSE(expected.empty());
  EXPECT_EQ(capture.dump({"--frames", "2-3"}), expected);
}

TEST_F(Dump, FramesDeepInALongFile) {
  record("sixteen_megabytes");

  Json expected = Json::array();
  for (const Json& line : capture.dump()) {
    if (line.at("frame") == 14) expected.push_back(line);
  }
  ASSERT_FALSE(expected.empty());
  EXPECT_EQ(capture.dump({"--frames", "14-14"}), expected);
}

TEST_F(Dump, StopsQuietlyWhenItsReaderDoes) {
  record("four_threads");

  const Outcome outcome = run({{"sh", "-c", "\"$0\" dump \"$1\" | head -n 1", reprise_path(), capture.path()}});
  EXPECT_EQ(Json::parse(outcome.out).at("call"), 1);
  EXPECT_EQ(outcome.err, "");
}

}  // namespace
}  // namespace reprise::system_tests
