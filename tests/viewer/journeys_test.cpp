// What a programmer does in the window, from the symptom to the cause.
#include <nlohmann/json.hpp>

#include "tests/viewer/window.h"

namespace reprise::viewer_tests {
namespace {

// The number of the first call of a command whose parameters have the text.
std::string call_with(const Capture& capture, const std::string& command, const std::string& text) {
  for (const Json& call : capture.find(command)) {
    if (call.at("args").dump().find(text) != std::string::npos) return call.at("call").dump();
  }
  throw std::runtime_error("no " + command + " has " + text);
}

void go_to_call(const Window& window, const std::string& call) {
  window.press("ctrl+f");
  window.type(call);
  ASSERT_TRUE(window.shows("Command", "^vk\\w+ call " + call + " "));
}

TEST(Viewer, GoesFromAFindingToItsBarrierAndFix) {
  const ScratchFolder scratch;
  const Capture capture = record_demo(scratch, {"--bug", "wrong-source-stage"});
  const Window window(scratch, {capture.path()});

  EXPECT_TRUE(window.shows("Tabs", "error: write-after-write on image \"shadow map\".* shadow_pass.cpp:\\d+"));
  EXPECT_TRUE(window.shows("Timeline", "missing"));
  const std::string barrier =
      window.read("Tabs", "fix at call (\\d+), add VK_PIPELINE_STAGE_2_LATE_FRAGMENT_TESTS_BIT");

  window.click("Tabs", "^at (call \\d+),");
  EXPECT_TRUE(window.shows("Command", "^vkCmdPipelineBarrier2 call " + barrier + " "));
  EXPECT_TRUE(window.shows("Tabs", "Waits for.*late fragment tests write.*image barrier on image \"shadow map\""));
  EXPECT_TRUE(
      window.shows("Tabs", "LATE_FRAGMENT_\\s?TESTS_BIT to srcStageMask srcStage EARLY_FRAGMENT_TESTS srcAccess"));

  window.point_at(Window::kWidth - 100, Window::kHeight - 100);
  window.xdotool({"click", "--repeat", "9", "--delay", "1", "5"});
  EXPECT_TRUE(window.shows("Command", "dstQueueFamilyIndex VK_QUEUE_FAMILY_IGNORED"));

  window.press("alt+Left");
  window.click("Tabs", "Copy the fix");
  EXPECT_TRUE(window.shows("Tabs", "Copied"));
  EXPECT_EQ(window.clipboard(),
            "at call " + barrier + ", add VK_PIPELINE_STAGE_2_LATE_FRAGMENT_TESTS_BIT to srcStageMask");

  window.press("alt+Right");
  EXPECT_TRUE(window.shows("Tabs", "Waits for"));
}

TEST(Viewer, ShowsAnImagesLayoutAtTwoCommands) {
  const ScratchFolder scratch;
  const Capture capture = record_demo(scratch);
  const Window window(scratch,
                      {capture.path(), "--select", call_with(capture, "vkCmdBeginDebugUtilsLabelEXT", "Shadows")});

  window.press("d");
  const std::string draw = window.read("Command", "^vkCmdDraw\\w* call (\\d+) ");
  window.click("Tabs", "Image layouts");
  window.click("Tabs", "^shadow map$");
  EXPECT_TRUE(
      window.shows("Tabs", "After call " + draw + ", mip 0 of layer 0 is in DEPTH\\w+ATTACHMENT_OPTIMAL since"));

  window.press("b");
  const std::string barrier = window.read("Command", "^vkCmdPipelineBarrier2 call (\\d+) ");
  EXPECT_TRUE(window.shows("Tabs", "After call " + barrier + ", .* is in \\w+READ_ONLY_OPTIMAL since call " + barrier));
}

TEST(Viewer, GoesFromAnObjectToTheCallThatDestroyedIt) {
  const ScratchFolder scratch;
  const Capture capture = record_demo(scratch);
  const Json naming =
      capture.dump().at(std::stoul(call_with(capture, "vkSetDebugUtilsObjectNameEXT", "\"bloom\"")) - 1);
  const std::string id = naming.at("args").at("pNameInfo").at("objectHandle").dump();
  const std::string destruction = call_with(capture, "vkDestroyImage", "\"image\":" + id + ",");
  const Window window(scratch, {capture.path()});

  window.click("Tabs", "Lifetimes");
  window.click("Tabs", "Filter by name");
  window.type("image " + id);
  window.click("Tabs", "^bloom");
  EXPECT_TRUE(window.shows("Tabs", "destroyed call " + destruction + " vkDestroyImage"));
  EXPECT_TRUE(window.shows("Tabs", "shadow map.*aliased"));

  window.click("Tabs", "(call \\d+) vkDestroyImage");
  EXPECT_TRUE(window.shows("Command", "^vkDestroyImage call " + destruction + " .*image image \"bloom\""));
  EXPECT_TRUE(window.shows("Commands", destruction + " T\\d vkDestroyImage"));
}

// Waits until another is selected.
std::string call_after(const Window& window, const std::string& call) {
  return window.read("Command", "^vkCmd\\w+ call (?!" + call + " )(\\d+) ");
}

// In the tabs' pane, from a title down.
size_t count_white(const Window& window, const TextRun& title) {
  const int right = window.find("Command", "^vk").left - 20;
  const std::string pixels = window.pixels();
  size_t count = 0;
  for (int y = title.top + title.height; y < Window::kHeight; ++y) {
    for (int x = title.left; x < right; ++x) count += pixels.substr(3 * (y * Window::kWidth + x), 3) == "\xff\xff\xff";
  }
  return count;
}

TEST(Viewer, ShowsTheTargetFillDrawByDraw) {
  const ScratchFolder scratch;
  const Capture capture = record_demo(scratch);
  const Window window(scratch, {capture.path()});
  go_to_call(window, call_with(capture, "vkCmdBeginDebugUtilsLabelEXT", "Shadows"));
  window.press("d");
  std::string call = window.read("Command", "^vkCmdDraw\\w* call (\\d+) ");
  window.click("Tabs", "Contents");

  // The shadow map is cleared to the far plane, which is white.
  std::vector<size_t> uncovered;
  for (int draw = 0; draw < 4; ++draw) {
    ASSERT_TRUE(window.shows("Tabs", "shadow map.*After call " + call + " It changes. D16_UNORM.*on Reprise executor"));
    uncovered.push_back(count_white(window, window.find("Tabs", "^After call")));
    window.press("d");
    call = call_after(window, call);
  }
  for (size_t i = 1; i < uncovered.size(); ++i) EXPECT_LE(uncovered[i], uncovered[i - 1]) << "draw " << i;
  EXPECT_LT(uncovered.back(), uncovered.front());
}

TEST(Viewer, ShowsTheValueUnderThePointerAndSavesThePicture) {
  const ScratchFolder scratch;
  const Capture capture = record_demo(scratch);
  const Window window(scratch, {capture.path(), "--pane", "contents", "--select",
                                call_with(capture, "vkCmdBeginDebugUtilsLabelEXT", "Shadows")});
  window.press("d");
  const std::string call = window.read("Tabs", "After call (\\d+) It changes. D16_UNORM");

  // The nearest texels are black, and nothing else in the window is.
  const TextRun title = window.find("Tabs", "^After call");
  const std::string pixels = window.pixels();
  size_t darkest = title.top * Window::kWidth;
  while (pixels.at(3 * darkest) & 0xf8) ++darkest;
  window.point_at(darkest % Window::kWidth, darkest / Window::kWidth);
  EXPECT_TRUE(window.shows("Tabs", "\\d+, \\d+: D 1 → D 0\\.\\d+"));

  window.click("Tabs", "Save PNG");
  const std::string name = window.read("Tabs", "Saved \\S+ (image-\\d+-after-call-" + call + ".png)");
  EXPECT_EQ(read_file(scratch / name).substr(16, 8), std::string("\0\0\4\0\0\0\4\0", 8)) << "1024 by 1024";
}

TEST(Viewer, SearchesLabelsAndShowsACommandsStateShaderAndStack) {
  const ScratchFolder scratch;
  const Window window(scratch, {record_demo(scratch).path()});

  window.press("ctrl+f");
  window.type("tone MAP");
  window.click("Commands", "^vkCmdDraw");
  EXPECT_TRUE(window.shows("Command", "vertexCount 3 instanceCount 1"));
  window.click("Command", "State");
  EXPECT_TRUE(
      window.shows("Command", "Attachments image \"picture\".*pipeline \"tone map\".*image \"bloom\" in SHADER_READ"));
  window.click("Command", "Accesses");
  EXPECT_TRUE(
      window.shows("Command", "Writes image \"picture\".*Reads.*image \"radiance\".*fragment shader, sampled read"));
  window.click("Command", "Shaders");
  ASSERT_TRUE(window.shows("Command", "OpEntryPoint Vertex"));
  window.click("Command", "fragment");
  EXPECT_TRUE(window.shows("Command", "OpEntryPoint Fragment"));
  window.click("Command", "Stack");
  EXPECT_TRUE(window.shows("Command", "ToneMapPass::\\s?record.*tone_map_\\s?pass.cpp:\\d+"));
}

TEST(Viewer, ProvesAFindingWithTwoPicturesAndTheirOrders) {
  const ScratchFolder scratch;
  const Window window(scratch, {record_demo(scratch, {"--bug", "missing-barrier"}).path()});

  window.click("Tabs", "^Prove");
  EXPECT_TRUE(window.shows("Tabs", "Proved: frame \\d differs in \\d+ pixels. With the fix, both agree."));
  EXPECT_TRUE(
      window.shows("Tabs", "Usually, all runs in order.*compute.* 1 2 Or call \\d+ runs before call.*compute.* 2 1"));
}

struct Cause {
  const char* bug;
  const char* words;
};

// With no click at all.
TEST(Viewer, OpensOnTheCauseOfEachBug) {
  constexpr Cause kCauses[] = {
      {"missing-barrier", "\"particles\".*particle_pass.cpp.*why no barrier between them.*fix before call"},
      {"wrong-stage", "\"picture\".*tone_map_pass.cpp.*dstStageMask is FRAGMENT_SHADER.*fix at call"},
      {"wrong-source-stage", "\"shadow map\".*shadow_pass.cpp.*srcStageMask is EARLY_FRAGMENT_TESTS.*fix at call"},
      {"wrong-layout", "\"bloom\".*bloom_pass.cpp.*left it in SHADER_READ_ONLY_OPTIMAL.*fix before call"},
      {"missing-semaphore", "\"sprites 0\".*lit_pass.cpp.*fix signal a semaphore"},
      {"skipped-ownership", "\"inlay 0\".*lit_pass.cpp.*belongs to queue family 2.*fix release it"},
      {"ring-overwrite", "\"frame ring\".*the host has not learned.*fix wait for a fence"},
      {"aliasing-overlap", "\"shadow map\".*shadow_pass.cpp.*shares memory with image \"bloom\".*fix at call"},
      {"early-destroy", "\"mesh staging\".*geometry.cpp.*the device may still use it fix put off destroying"},
  };
  for (const Cause& cause : kCauses) {
    const ScratchFolder scratch;
    const Window window(scratch, {record_demo(scratch, {"--bug", cause.bug}).path()});
    EXPECT_TRUE(window.shows("Tabs", cause.words)) << cause.bug;
  }
}

}  // namespace
}  // namespace reprise::viewer_tests
