// VK_EXT_line_rasterization.
#include "tests/executor/harness/draw.h"

namespace reprise::executor_tests {
namespace {

Picture draw_lines(Gpu& gpu, VkLineRasterizationModeEXT mode, const std::vector<Vertex>& strip, float width = 1,
                   uint16_t pattern = UINT16_MAX) {
  const VkPipelineRasterizationLineStateCreateInfoEXT lines = {
      VK_STRUCTURE_TYPE_PIPELINE_RASTERIZATION_LINE_STATE_CREATE_INFO_EXT,
      nullptr,
      mode,
      pattern != UINT16_MAX,
      2,
      pattern};
  return render(gpu, {.vertices = strip,
                      .topology = VK_PRIMITIVE_TOPOLOGY_LINE_STRIP,
                      .rasterization = {.pNext = &lines, .lineWidth = width},
                      .blend = {kAdd}});
}

TEST(LineModes, BresenhamLeavesOutTheLastPixelAndDrawsEachJointOnce) {
  Gpu gpu;
  const Picture picture =
      draw_lines(gpu, VK_LINE_RASTERIZATION_MODE_BRESENHAM_EXT, {{at(2.5, 4.5)}, {at(11.5, 7.5)}, {at(11.5, 1.5)}});
  EXPECT_TRUE(shows(picture, [](int x, int y) {
    return (x >= 2 && x < 11 && y == 4 + (x - 1) / 3) || (x == 11 && y > 1 && y <= 7) ? kWhite : kClear;
  }));
}

TEST(LineModes, ARectangleIsAsWideAcrossItsOwnDirection) {
  Gpu gpu;
  const Picture picture =
      draw_lines(gpu, VK_LINE_RASTERIZATION_MODE_RECTANGULAR_EXT, {{at(8.2, 8.2)}, {at(20.2, 20.2)}}, 5);
  EXPECT_TRUE(
      shows(picture, [](int x, int y) { return std::abs(x - y) <= 3 && x + y >= 16 && x + y < 40 ? kWhite : kClear; }));
}

TEST(LineModes, ASmoothLineSharesItsAlphaBetweenRows) {
  Gpu gpu;
  const Picture picture =
      draw_lines(gpu, VK_LINE_RASTERIZATION_MODE_RECTANGULAR_SMOOTH_EXT, {{at(0, 8.75)}, {at(kSize, 8.75)}});
  EXPECT_TRUE(shows(
      picture,
      [](int, int y) {
        return y == 8 ? Vec4{1, 1, 1, 0.75} : y == 9 ? Vec4{1, 1, 1, 0.25} : kClear;
      },
      1e-3));
}

TEST(LineModes, AStippleGoesOnAlongAStrip) {
  Gpu gpu;
  constexpr uint16_t kPattern = 0x9d35;
  for (const auto& [mode, start] :
       {std::pair(VK_LINE_RASTERIZATION_MODE_BRESENHAM_EXT, 0.5), {VK_LINE_RASTERIZATION_MODE_RECTANGULAR_EXT, 0}}) {
    const Picture picture =
        draw_lines(gpu, mode, {{at(start, 3.5)}, {at(start + 5, 3.5)}, {at(start + 30, 3.5)}}, 1, kPattern);
    EXPECT_TRUE(
        shows(picture, [](int x, int y) { return y == 3 && x < 30 && (kPattern >> x / 2 & 1) ? kWhite : kClear; }));
  }
}

TEST(LineModes, AWideLineStaysInItsViewport) {
  Gpu gpu;
  const Draw draw = {.vertices = {{at(0, 16)}, {at(kSize, 16)}},
                     .topology = VK_PRIMITIVE_TOPOLOGY_LINE_LIST,
                     .viewport = VkViewport{0, 8, kSize, 8, 0, 1},
                     .rasterization = {.lineWidth = 20}};
  EXPECT_TRUE(shows(render(gpu, draw), filled({0, 8, kSize, 16})));
}

}  // namespace
}  // namespace reprise::executor_tests
