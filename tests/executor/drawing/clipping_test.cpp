// What bounds a primitive: the viewport, the scissor, the view volume and clip distances.
#include <algorithm>

#include "tests/executor/harness/draw.h"

namespace reprise::executor_tests {
namespace {

constexpr const char* kShowFragCoord = "layout(location = 0) out vec4 result; void main() { result = gl_FragCoord; }";

TEST(Viewports, PlaceAndBoundWhatIsDrawnWithTheScissor) {
  Gpu gpu;
  const Picture picture = render(gpu, {.vertices = rectangle({-50, -50, 90, 90}, kWhite, 0.25),
                                       .fragment_shader = kShowFragCoord,
                                       .viewport = VkViewport{3, 5, 20, 18, 0.9F, 0.1F},
                                       .scissor = Box{7, 0, 1000, 19}.rect()});
  EXPECT_TRUE(shows(
      picture,
      [](int x, int y) {
        return Box{7, 5, 23, 19}.contains(x, y) ? Vec4{x + 0.5, y + 0.5, 0.7, 1} : kClear;
      },
      1e-6));
}

// Depth runs from -0.5 at the left to 1.5 at the right.
std::vector<Vertex> through_both_planes() {
  std::vector<Vertex> vertices = rectangle();
  for (Vertex& vertex : vertices) vertex.position.z = vertex.position.x + 0.5;
  return vertices;
}

TEST(Clipping, CutsAtTheNearAndFarPlanesUnlessDepthIsClamped) {
  Gpu gpu;
  EXPECT_TRUE(shows(render(gpu, {through_both_planes()}), filled({8, 0, 24, kSize})));

  require(gpu.features.depthClamp, "depthClamp");
  const Image depth = gpu.image({VK_FORMAT_D32_SFLOAT});
  render(gpu, {.depth_stencil = depth},
         {{.vertices = through_both_planes(),
           .fragment_shader = "",
           .viewport = VkViewport{0, 0, kSize, kSize, 0.25, 0.75},
           .rasterization = {.depthClampEnable = VK_TRUE},
           .depth_stencil = depth_test(VK_COMPARE_OP_ALWAYS)}});
  EXPECT_TRUE(shows(
      gpu.read(depth), [](int x, int) { return vec4(std::clamp((x + 0.5) / kSize, 0.25, 0.75), 0, 0, 1); }, 1e-5));
}

// A floor one unit below the eye that begins behind it. Its colour is its place, and the near plane is at distance 1.
TEST(Clipping, KeepsPerspectiveForATriangleThatPassesBehindTheEye) {
  std::vector<Vertex> floor;
  for (const auto& [x, distance] : {std::pair(-300.0, -5.0), {300.0, -5.0}, {0.0, 500.0}}) {
    floor.push_back({{x, 1, distance - 1, distance}, {x, distance, 0, 1}});
  }

  Gpu gpu;
  EXPECT_TRUE(shows(
      render(gpu, {floor}),
      [](int x, int y) {
        const Vec4 device = at(x + 0.5, y + 0.5);
        if (y < 16) return kClear;
        return y < 20 ? Vec4{kAny, kAny, 0, 1} : Vec4{device.x / device.y, 1 / device.y, 0, 1};
      },
      0.05));
}

TEST(Clipping, FollowsClipAndCullDistances) {
  std::vector<Vertex> vertices = rectangle({0, 0, kSize, 16}, {1, 0, 0, 0});
  for (const Vertex& vertex : rectangle({0, 16, kSize, kSize}, {-1, 0, 0, 0})) vertices.push_back(vertex);
  vertices[0].color.x = -1;

  Gpu gpu;
  require(gpu.features.shaderClipDistance && gpu.features.shaderCullDistance, "clip and cull distances");
  const Picture picture = render(gpu, {vertices, R"(
      layout(location = 0) in vec4 position;
      layout(location = 1) in vec4 color;
      out float gl_ClipDistance[6];
      out float gl_CullDistance[1];
      void main() {
        gl_Position = position;
        for (int i = 0; i < 6; ++i) gl_ClipDistance[i] = 1;
        gl_ClipDistance[0] = position.x + 0.5;
        gl_ClipDistance[5] = position.y + 0.75;
        gl_CullDistance[0] = color.x;
      })",
                                       R"(
      in float gl_ClipDistance[6];
      layout(location = 0) out vec4 result;
      void main() { result = vec4(gl_ClipDistance[0], 0, 0, 1); })"});
  EXPECT_TRUE(shows(
      picture,
      [](int x, int y) {
        return Box{8, 4, kSize, 16}.contains(x, y) ? Vec4{(x - 7.5) / 16, 0, 0, 1} : kClear;
      },
      1e-3));
}

TEST(Clipping, OfDepthIsSwitchedApartFromClamping) {
  Gpu gpu;
  require(gpu.has_extension("VK_EXT_depth_clip_enable"), "VK_EXT_depth_clip_enable");
  for (const VkBool32 clips : {VK_FALSE, VK_TRUE}) {
    for (const VkBool32 clamps : {VK_FALSE, VK_TRUE}) {
      const VkPipelineRasterizationDepthClipStateCreateInfoEXT clip = {
          VK_STRUCTURE_TYPE_PIPELINE_RASTERIZATION_DEPTH_CLIP_STATE_CREATE_INFO_EXT, nullptr, 0, clips};
      const Draw draw = {.vertices = through_both_planes(),
                         .rasterization = {.pNext = &clip, .depthClampEnable = clamps}};
      EXPECT_TRUE(shows(render(gpu, draw), filled(clips ? Box{8, 0, 24, kSize} : Box{}))) << clips << clamps;
    }
  }
}

}  // namespace
}  // namespace reprise::executor_tests
