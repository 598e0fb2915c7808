// The scenes say what their images and buffers hold. Each test runs on both drivers, under the validation layer.
#include <gtest/gtest.h>

#include <algorithm>
#include <cmath>

#include "format/error.h"
#include "replayer/experiments/shortcuts.h"
#include "replayer/experiments/texels.h"
#include "tests/contents/recorded.h"

namespace reprise::replayer {
namespace {

using Row = std::vector<double>;
using enum RecordId;

class Fetching : public testing::TestWithParam<const char*> {
 protected:
  static Contents fetch(ContentsRequest request) {
    request.driver = GetParam();
    Contents contents = ContentsJob(request).take();
    if (!contents) throw Error("{}", contents.failure);
    return contents;
  }

  static Words words(const ContentsRequest& request) { return words_of(fetch(request)); }

  // The last row: of colours, the blue from 0 to 255.
  static Row row_of(const Contents& contents) {
    const bool is_color = channels_of(contents.format).size() > 1;
    Row row;
    for (uint32_t x = 0; x < contents.extent.width; ++x) {
      const Texel texel = texel_at(contents, x, contents.extent.height - 1);
      row.push_back(is_color ? std::round(255 * texel.values[2]) : texel.values[0]);
    }
    return row;
  }

  static Row row(const ContentsRequest& request) { return row_of(fetch(request)); }
};

TEST_P(Fetching, TargetFillsDrawByDraw) {
  const Recorded r(scene("subpasses"));
  const Subject first{r.object("first")};
  EXPECT_EQ(row(r.before(r.step(vkCmdDraw, 0), first)), (Row{1, 1, 1, 1}));
  EXPECT_EQ(row(r.after(r.step(vkCmdDraw, 0), first)), (Row{10, 1, 1, 1}));
  EXPECT_EQ(row(r.after(r.step(vkCmdDraw, 1), first)), (Row{10, 20, 1, 1}));
  EXPECT_EQ(row(r.after(r.step(vkCmdEndRenderPass), first)), (Row{10, 20, 1, 1}));
}

TEST_P(Fetching, DepthAndStencilInsideAPass) {
  const Recorded r(scene("subpasses"));
  const analysis::StepIndex draw = r.step(vkCmdDraw);
  EXPECT_EQ(row(r.after(draw, {.object = r.object("depth"), .aspect = VK_IMAGE_ASPECT_DEPTH_BIT})),
            (Row{0, 0.5, 0.5, 0.5}));
  EXPECT_EQ(row(r.after(draw, {.object = r.object("depth"), .aspect = VK_IMAGE_ASPECT_STENCIL_BIT})),
            (Row{9, 3, 3, 3}));
}

TEST_P(Fetching, LaterSubpassFromASecondaryCommandBuffer) {
  const Recorded r(scene("subpasses"));
  const Subject second{r.object("second")};
  EXPECT_EQ(row(r.after(r.step(vkCmdDraw, 1), second)), (Row{7, 7, 7, 7}));
  EXPECT_EQ(row(r.after(r.step(vkCmdNextSubpass), second)), (Row{1, 1, 1, 1}));
  EXPECT_EQ(row(r.after(r.step(vkCmdDraw, 2), second)), (Row{1, 1, 30, 1}));
  EXPECT_EQ(row(r.after(r.step(vkCmdExecuteCommands), second)), (Row{1, 1, 30, 40}));
}

TEST_P(Fetching, Multisampled) {
  const Recorded r(scene("multisampled"));
  const analysis::StepIndex draw = r.step(vkCmdDraw);

  const Contents color = fetch(r.after(draw, {r.object("color")}));
  EXPECT_EQ(row_of(color), (Row{10, 1, 1, 1}));
  EXPECT_EQ(color.notes.back(), "resolved from 4 samples");

  const Contents resolved = fetch(r.after(draw, {r.object("resolved")}));
  EXPECT_EQ(row_of(resolved), (Row{10, 1, 1, 1}));
  EXPECT_TRUE(resolved.notes.back().ends_with("what it would resolve now"));

  EXPECT_EQ(row(r.after(draw, {.object = r.object("depth"), .aspect = VK_IMAGE_ASPECT_DEPTH_BIT})),
            (Row{0, 0.5, 0.5, 0.5}));
  EXPECT_EQ(row(r.after(draw, {.object = r.object("depth"), .aspect = VK_IMAGE_ASPECT_STENCIL_BIT})),
            (Row{9, 3, 3, 3}));
}

TEST_P(Fetching, SuspendedPass) {
  const Recorded r(scene("suspended"));
  const Subject color{r.object("color")};
  EXPECT_EQ(row(r.after(r.step(vkCmdDraw, 0), color)), (Row{10, 1, 1, 1}));
  EXPECT_EQ(row(r.before(r.step(vkCmdBeginRendering, 1), color)), (Row{10, 1, 1, 1}));
  EXPECT_EQ(row(r.after(r.step(vkCmdDraw, 1), color)), (Row{10, 20, 1, 1}));
}

TEST_P(Fetching, MipsLayersSlicesAndBlocks) {
  const Recorded r(scene("textures"));
  const CallIndex done = r.call(vkQueueWaitIdle);
  EXPECT_EQ(words(r.after(done, {.object = r.object("array"), .mip = 1, .layer = 2})), (Words{100, 101}));
  EXPECT_EQ(words(r.after(done, {.object = r.object("volume"), .layer = 1})), (Words{103, 104, 105}));
  EXPECT_EQ(words(r.after(done, {.object = r.object("source"), .offset = 4, .size = 8})), (Words{101, 102}));
  EXPECT_EQ(words(r.after(done, {.object = r.object("source"), .offset = 28, .size = 99})), Words{0x44444444});

  constexpr uint32_t kRed = 0xFF0000FF;
  constexpr uint32_t kBlue = 0xFFFF0000;
  const Contents blocks = fetch(r.after(done, {r.object("blocks")}));
  EXPECT_EQ(blocks.format, VK_FORMAT_R8G8B8A8_UNORM);
  EXPECT_EQ(words_of(blocks), (Words{kRed, kBlue, kRed, kBlue, kRed, kBlue, kRed, kBlue}));
}

TEST_P(Fetching, OnlyTheChosenExecutionIsCut) {
  const Recorded r(scene("repeats"));
  const Subject tally{r.object("tally")};
  const auto executions = [&](const ContentsRequest& request) { return std::ranges::count(words(request), 1) - 1; };

  for (const int earlier : {0, 2, 4, 6, 10})
    EXPECT_EQ(executions(r.after(r.step(vkCmdCopyBuffer, 2 * earlier + 1), tally)), earlier + 1);
  EXPECT_EQ(executions(r.before(r.step(vkCmdCopyBuffer, 23), tally)), 11);

  const analysis::StepIndex second_batch = r.history().steps_of(r.call(vkQueueSubmit2)).back();
  EXPECT_EQ(executions(r.before(second_batch, tally)), 6);
  EXPECT_EQ(executions(r.after(second_batch, tally)), 12);
}

TEST_P(Fetching, QueuesThatWaitForLaterSignals) {
  const Recorded r(scene("queues"));
  const Subject result{.object = r.object("result"), .size = 16};
  EXPECT_EQ(words(r.after(r.step(vkCmdFillBuffer, 0), result)), (Words{10, 0, 0, 0}));
  EXPECT_EQ(words(r.after(r.step(vkCmdFillBuffer, 1), result)), (Words{10, 20, 0, 0}));
  EXPECT_EQ(words(r.after(r.step(vkCmdCopyBuffer), result)), (Words{10, 20, 30, 0}));
  EXPECT_EQ(words(r.after(r.step(vkCmdFillBuffer, 2), result)), (Words{10, 20, 30, 40}));
}

TEST_P(Fetching, HostCallWhileEveryQueueIsBlocked) {
  const Recorded r(scene("queues"));
  const Subject result{r.object("result")};
  EXPECT_EQ(words(r.before(r.call(vkSignalSemaphore), result)), (Words{0, 0, 0, 0, 0, 0, 0, 70}));
  EXPECT_EQ(words(r.after(r.call(vkSignalSemaphore), result)), (Words{10, 20, 30, 40, 0, 0, 0, 70}));
}

TEST_P(Fetching, CommandsAroundAWaitForTheHost) {
  const Recorded r(scene("host_event"));
  const Subject result{.object = r.object("result"), .size = 8};
  EXPECT_EQ(words(r.after(r.step(vkCmdFillBuffer), result)), (Words{10, 0}));
  EXPECT_EQ(words(r.after(r.step(vkCmdCopyBuffer), result)), (Words{10, 20}));
}

TEST_P(Fetching, SwapchainImage) {
  const Recorded r(support::scenario("triangle"), "system");
  const analysis::StepIndex third_draw = r.step(vkCmdDraw, 2);
  const Subject image{r.history().bound_at(third_draw).attachments.at(0).region.resource};
  const auto centre = [](const Contents& contents) { return words_of(contents).at(32 * 96 + 48); };

  EXPECT_EQ(centre(fetch(r.before(third_draw, image))), 0xFF102030);
  EXPECT_EQ(centre(fetch(r.after(third_draw, image))), 0xFF3CC380);
  EXPECT_EQ(centre(fetch(r.after(r.call(vkQueuePresentKHR, 2), image))), 0xFF3CC380);
}

TEST_P(Fetching, AJumpGivesWhatAReplayFromTheStartDoes) {
  const Recorded r({REPRISE_DEMO_PROGRAM, "--offscreen", "--frames", "8", "--size", "96x64"});
  Shortcuts shortcuts;
  for (const size_t pass : {39, 47}) {
    ContentsRequest request = r.after(r.step(vkCmdEndRenderPass, pass), {r.object("picture")});
    request.driver = GetParam();
    const Contents jumped = ContentsJob(request, &shortcuts).take();

    ASSERT_EQ(jumped.failure, "");
    EXPECT_GT(jumped.first_frame, 8);
    EXPECT_TRUE(jumped.bytes == fetch(request).bytes);
  }
}

INSTANTIATE_TEST_SUITE_P(Contents, Fetching, testing::Values("executor", "system"),
                         [](const auto& each) { return std::string(each.param); });

}  // namespace
}  // namespace reprise::replayer
