// The window itself, and its screenshot.
#include <thread>

#include "tests/viewer/window.h"

namespace reprise::viewer_tests {
namespace {

// How often the process's main thread has run.
std::string switches_of(pid_t id) {
  const std::string status = read_file("/proc/" + std::to_string(id) + "/status");
  return status.substr(status.find("voluntary_ctxt_switches"));
}

TEST(ViewerWindow, SleepsWhileNothingHappens) {
  const ScratchFolder scratch;
  const Window window(scratch, {record_demo(scratch).path()});
  ASSERT_TRUE(window.shows("Tabs", "No errors and no warnings"));

  bool has_slept = false;
  for (int attempt = 0; attempt < 20 && !has_slept; ++attempt) {
    const std::string before = switches_of(window.id());
    std::this_thread::sleep_for(std::chrono::seconds(1));
    has_slept = switches_of(window.id()) == before;
  }
  EXPECT_TRUE(has_slept);
}

TEST(ViewerWindow, RemembersItsPanes) {
  const ScratchFolder scratch;
  const Capture capture = record_demo(scratch);
  Window first(scratch, {capture.path()});
  const TextRun title = first.find("Timeline", "^Timeline");

  // The bar is between the two panes' margins.
  first.point_at(title.left - 11, 300);
  first.xdotool({"mousedown", "1", "mousemove_relative", "100", "0", "mouseup", "1"});
  first.press("F1");
  EXPECT_TRUE(first.shows("Keys", "Back and forward"));
  const int moved = first.find("Timeline", "^Timeline").left;
  EXPECT_NEAR(moved, title.left + 100, 3);
  EXPECT_EQ(first.quit().status, 0);

  EXPECT_EQ(Window(scratch, {capture.path()}).find("Timeline", "^Timeline").left, moved);
}

TEST(ViewerWindow, SaysHowOtherWorkIsOrdered) {
  const ScratchFolder scratch;
  const Window window(scratch, {record_demo(scratch).path()});
  window.press("ctrl+f");
  window.type("objects");
  window.click("Commands", "^vkCmdDraw");
  ASSERT_TRUE(window.shows("Command", "^vkCmdDraw"));

  const int row = window.find("Timeline", "graphics queue").top + 14;
  window.point_at(window.find("Timeline", "^Shadows").left + 42, row);
  EXPECT_TRUE(window.shows("Tooltip", "in Shadows It is over before the selected command starts"));
}

TEST(ViewerWindow, DrawsOnTheExecutorWhereThereIsNoOtherDriver) {
  const ScratchFolder scratch;
  const Environment none = {{"VK_DRIVER_FILES", scratch / "none.json"}, {"VK_ICD_FILENAMES", scratch / "none.json"}};
  const Window window(scratch, {record_demo(scratch).path()}, none);

  EXPECT_TRUE(window.shows("Commands", "Frame 1"));
  EXPECT_NE(read_file("/proc/" + std::to_string(window.id()) + "/maps").find("reprise-executor"), std::string::npos);
  EXPECT_NE(window.pixels().find("\x28\x49\x6b"), std::string::npos) << "the colour of a selected row";
}

TEST(ViewerScreenshot, ShowsWhatTheWindowDoes) {
  const ScratchFolder scratch;
  const Capture capture = record_demo(scratch, {"--bug", "wrong-layout"});
  output_of({reprise({"view", capture.path(), "--size", "1280x720", "--screenshot", scratch / "window.png"}),
             {{"REPRISE_VIEW_TEXT", scratch / "screenshot.txt"}}});
  const std::string drawn =
      output_of({{"ffmpeg", "-v", "error", "-i", scratch / "window.png", "-pix_fmt", "rgb24", "-f", "rawvideo", "-"}});

  const Window window(scratch, {capture.path()});
  ASSERT_TRUE(window.shows("Tabs", "layout-mismatch"));
  EXPECT_EQ(text_of(read_runs(scratch / "screenshot.txt"), "Tabs"), text_of(window.runs(), "Tabs"));

  // Another driver draws the window, and rounds in its own way.
  const std::string shown = window.pixels();
  ASSERT_EQ(drawn.size(), shown.size());
  size_t far_off = 0;
  for (size_t i = 0; i < drawn.size(); ++i) far_off += std::abs(uint8_t(drawn[i]) - uint8_t(shown[i])) > 8;
  EXPECT_LT(far_off, drawn.size() / 100);
}

}  // namespace
}  // namespace reprise::viewer_tests
