// Whatever the window system did while recording, replay draws the same frames without one.
#include "tests/system/fixture.h"
#include "tests/system/picture.h"

namespace reprise::system_tests {
namespace {

// What tests/programs/kit/screen.h draws.
constexpr Pixel kBackground{16, 32, 48};

Pixel triangle_color(int frame) {
  return {static_cast<uint8_t>(20 * frame), static_cast<uint8_t>(255 - 20 * frame), 128};
}

// Checksums show that replay agrees with the layer. This shows that both agree with the program.
std::vector<Picture> expect_triangles(const Capture& capture, int frames) {
  EXPECT_EQ(capture.info().at("frames"), frames);

  const ScratchFolder folder;
  EXPECT_TRUE(exited(capture.replay({"--screenshots", "all", "--out", folder.path()}), 0));

  std::vector<Picture> pictures;
  for (int frame = 1; frame <= frames; ++frame) {
    const Picture& picture = pictures.emplace_back(Picture::read_png(folder / screenshot_name(frame)));
    EXPECT_EQ(picture.centre(), triangle_color(frame)) << "frame " << frame;
    EXPECT_EQ(picture.at(0, 0), kBackground) << "frame " << frame;
  }
  return pictures;
}

Json results_of(const Capture& capture, const std::string& command) {
  Json results = Json::array();
  for (const Json& call : capture.find(command)) results.push_back(call.at("result"));
  return results;
}

REPRISE_ON_PATHS(Surfaces, usual_paths());

TEST_P(Surfaces, Xcb) {
  ASSERT_TRUE(replays_exactly("xcb_surface", x_display()));
  expect_triangles(capture, 5);
}

TEST_P(Surfaces, Xlib) {
  ASSERT_TRUE(replays_exactly("xlib_surface", x_display()));
  expect_triangles(capture, 5);
}

TEST_P(Surfaces, Wayland) {
  ASSERT_TRUE(replays_exactly("wayland_surface", wayland_display()));
  expect_triangles(capture, 5);
}

TEST_P(Surfaces, Headless) {
  ASSERT_TRUE(replays_exactly("triangle"));
  expect_triangles(capture, 5);
}

REPRISE_ON_PATHS(Swapchains, usual_paths());

TEST_P(Swapchains, ImagesComeInAnOrderThatNoWindowRepeats) {
  ASSERT_TRUE(replays_exactly("headless_surface"));

  expect_triangles(capture, 12);
  EXPECT_TRUE(exited(capture.replay({"--window", "--verify", "--validate"}, x_display()), 0));
}

TEST_P(Swapchains, Resized) {
  ASSERT_TRUE(replays_exactly("resized_window", x_display()));

  const std::vector<Picture> pictures = expect_triangles(capture, 6);
  EXPECT_EQ(std::pair(pictures[1].width, pictures[1].height), std::pair(96U, 64U));
  EXPECT_EQ(std::pair(pictures[2].width, pictures[2].height), std::pair(160U, 120U));
  EXPECT_EQ(std::pair(pictures[5].width, pictures[5].height), std::pair(33U, 47U));
  EXPECT_TRUE(exited(capture.replay({"--window", "--verify", "--validate"}, x_display()), 0));
}

TEST_P(Swapchains, OutOfDateWhileRecording) {
  ASSERT_TRUE(replays_exactly("stale_swapchains", x_display()));

  for (const char* command : {"vkAcquireNextImageKHR", "vkQueuePresentKHR"}) {
    EXPECT_TRUE(lists(results_of(capture, command), "VK_ERROR_OUT_OF_DATE_KHR")) << command;
    EXPECT_TRUE(lists(results_of(capture, command), "VK_SUBOPTIMAL_KHR")) << command;
  }
  expect_triangles(capture, 10);
}

TEST_P(Swapchains, OutOfDateWhileReplayingInAWindow) {
  record("headless_surface", {"--tracker", GetParam().tracker});
  EXPECT_TRUE(exited(capture.replay({"--window", "--verify"}, x_display() + with_quirks("stale-swapchains")), 0));
}

TEST_P(Swapchains, ImageIsAcquiredWithAFenceAndKept) {
  ASSERT_TRUE(replays_exactly("acquire_with_fence", x_display()));
  expect_triangles(capture, 4);
}

TEST_P(Swapchains, TwoInOnePresent) {
  ASSERT_TRUE(replays_exactly("two_windows_in_one_present", x_display()));
  EXPECT_EQ(capture.info().at("frames"), 3);
}

}  // namespace
}  // namespace reprise::system_tests
