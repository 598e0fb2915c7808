#include "tests/viewer/window.h"

namespace reprise::viewer_tests {
namespace {

TEST(ViewerBadInput, AFileThatCannotBeOpenedLeavesRoomForAnother) {
  const ScratchFolder scratch;
  record_demo(scratch);
  write_file(scratch / "letter.rpr", "Dear reader, this is not a capture at all.\n");
  const Window window(scratch, {scratch / "letter.rpr"});
  EXPECT_TRUE(window.shows("Notice", "letter.rpr' is not a"));

  window.press("ctrl+o");
  window.click("Open a capture", "^demo.rpr");
  EXPECT_TRUE(window.shows("Reprise", "demo.rpr \\d+ frames"));
  EXPECT_TRUE(window.shows("Commands", "Submit to"));

  window.click("Reprise", "^Open");
  ASSERT_TRUE(window.shows("Open a capture", "letter.rpr"));
  window.type("gone.rpr");
  EXPECT_TRUE(window.shows("Notice", "gone.rpr.*No such file"));
}

TEST(ViewerBadInput, ACutCaptureShowsWhatThereIs) {
  const ScratchFolder scratch;
  const std::string whole = read_file(record_demo(scratch).path());
  write_file(scratch / "cut.rpr", whole.substr(0, whole.size() - 20));

  const Window window(scratch, {scratch / "cut.rpr"});
  EXPECT_TRUE(window.shows("Reprise", "The capture is incomplete"));
  EXPECT_TRUE(window.shows("Commands", "Frame 1"));
}

TEST(ViewerBadInput, AReplayThatCrashesAffectsOnlyTheContents) {
  const ScratchFolder scratch;
  write_file(scratch / "broken.json", std::string(R"({"file_format_version": "1.0.0", "ICD": {"library_path": ")") +
                                          REPRISE_BROKEN_DRIVER + R"(", "api_version": "1.3.0"}})");
  const Window window(scratch,
                      {record_demo(scratch).path(), "--driver", scratch / "broken.json", "--pane", "contents"});

  EXPECT_TRUE(window.shows("Tabs", "crashed.*Try again"));
  window.press("b");
  window.click("Tabs", "Barriers");
  EXPECT_TRUE(window.shows("Tabs", "Waits for"));
}

TEST(ViewerBadInput, NamesAreShownAsTheTextThatTheyAre) {
  const ScratchFolder scratch;
  const Capture capture(scratch / "names.rpr");
  output_of(capture.record_command(scenario("odd_names")));
  const Window window(scratch, {capture.path(), "--pane", "lifetimes"});

  window.click("Tabs", "Filter by name");
  window.type("buffer");
  EXPECT_TRUE(window.shows("Tabs", R"(%s##%n \{\}.*portée Ж.*cut \\xe5\\x1b.*buffer \d+.*nnnnn…)"));

  window.click("Tabs", "^%s##");
  window.click("Tabs", "Contents");
  EXPECT_TRUE(window.shows("Tabs", R"(Proof %s##%n \{\})"));
  window.press("Escape");
  window.click("Tabs", "Lifetimes");
  window.click("Tabs", "^nnnnn");
  EXPECT_TRUE(window.shows("Tabs", "Proof n[n ]+… .*made call"));
}

TEST(ViewerBadInput, OptionsThatMakeNoSenseAreRefused) {
  const ScratchFolder scratch;
  const std::string capture = record_demo(scratch).path();
  const std::string picture = scratch / "window.png";
  const std::pair<Arguments, const char*> cases[] = {
      {{capture}, "there is no display"},
      {{"--screenshot", picture}, "needs a capture"},
      {{scratch / "gone.rpr", "--screenshot", picture}, "No such file"},
      {{capture, "--screenshot", scratch / "gone/window.png"}, "cannot write"},
      {{capture, "--screenshot", picture, "--select", "999999"}, "there is no call 999999"},
      {{capture, "--screenshot", picture, "--object", "nothing"}, "no object is called 'nothing'"},
      {{capture, "--select", "0"}, "--select"},
      {{capture, "--size", "10x10"}, "from 800x500"},
      {{capture, "--driver", "fastest"}, "no driver manifest"},
  };
  for (const auto& [arguments, words] : cases) {
    const Outcome outcome = run({reprise(Arguments{"view"} + arguments)});
    EXPECT_EQ(outcome.status, 2) << outcome;
    EXPECT_NE(outcome.err.find(words), std::string::npos) << outcome;
  }
}

}  // namespace
}  // namespace reprise::viewer_tests
