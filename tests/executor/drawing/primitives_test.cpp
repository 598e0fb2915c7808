// How vertices are assembled, and how points and lines are rasterized.
#include <algorithm>

#include "tests/executor/harness/draw.h"

namespace reprise::executor_tests {
namespace {

constexpr Vec4 kAnything = {kAny, kAny, kAny, kAny};

constexpr const char* kFlatVertex = R"(
    layout(location = 0) in vec4 position;
    layout(location = 0) flat out ivec2 numbers;
    void main() { gl_Position = position; gl_PointSize = 1; numbers = ivec2(gl_VertexIndex, gl_InstanceIndex); })";
constexpr const char* kFlatFragment = R"(
    layout(location = 0) flat in ivec2 numbers;
    layout(location = 0) out vec4 result;
    void main() { result = vec4(numbers.x, gl_FrontFacing, 0, 1); })";

constexpr uint32_t kRestart = 0xffffffff;

Picture render_indexed(Gpu& gpu, const std::vector<Vertex>& vertices, VkPrimitiveTopology topology,
                       const Words& indices, VkIndexType type = VK_INDEX_TYPE_UINT32) {
  const Buffer buffer = type == VK_INDEX_TYPE_UINT32
                            ? gpu.buffer_of(indices)
                            : gpu.buffer_of(std::vector<uint16_t>(indices.begin(), indices.end()));
  return render(gpu, {.vertices = vertices,
                      .vertex_shader = kFlatVertex,
                      .fragment_shader = kFlatFragment,
                      .topology = topology,
                      .primitive_restart = std::count(indices.begin(), indices.end(), kRestart) != 0,
                      .blend = {kAdd},
                      .commands = [&](VkCommandBuffer commands) {
                        vkCmdBindIndexBuffer(commands, buffer.handle, 0, type);
                        vkCmdDrawIndexed(commands, indices.size(), 1, 0, 0, 0);
                      }});
}

// The lists spell out the specification's equations, with the provoking vertex first. Incomplete primitives vanish.
TEST(Topologies, AssembleTheSpecifiedPrimitivesAndRestart) {
  struct Case {
    VkPrimitiveTopology topology;
    Words indices;
    VkPrimitiveTopology list;
    Words listed;
  };
  constexpr VkPrimitiveTopology kTriangles = VK_PRIMITIVE_TOPOLOGY_TRIANGLE_LIST;
  constexpr VkPrimitiveTopology kLines = VK_PRIMITIVE_TOPOLOGY_LINE_LIST;
  const Case cases[] = {
      {kTriangles, {0, 1, 2, 3, 4}, kTriangles, {0, 1, 2}},
      {kLines, {0, 1, 2}, kLines, {0, 1}},
      {VK_PRIMITIVE_TOPOLOGY_LINE_STRIP, {0, 1, 2, kRestart, 3, kRestart, 4, 5}, kLines, {0, 1, 1, 2, 4, 5}},
      {VK_PRIMITIVE_TOPOLOGY_TRIANGLE_STRIP,
       {0, 1, 2, 3, 4, kRestart, 1, 2, kRestart, kRestart, 5, 6, 7, 8},
       kTriangles,
       {0, 1, 2, 1, 3, 2, 2, 3, 4, 5, 6, 7, 6, 8, 7}},
      {VK_PRIMITIVE_TOPOLOGY_TRIANGLE_FAN,
       {0, 1, 2, 3, kRestart, 4, 5, 6, 7},
       kTriangles,
       {1, 2, 0, 2, 3, 0, 5, 6, 4, 6, 7, 4}},
  };

  Random random(9);
  std::vector<Vertex> vertices(9);
  for (Vertex& vertex : vertices) vertex.position = {random.between(-1, 1), random.between(-1, 1), 0, 1};

  Gpu gpu;
  for (const Case& each : cases) {
    const Picture expected = render_indexed(gpu, vertices, each.list, each.listed);
    EXPECT_FALSE(is_all(expected, kClear));
    for (const VkIndexType type : {VK_INDEX_TYPE_UINT16, VK_INDEX_TYPE_UINT32}) {
      EXPECT_TRUE(shows(render_indexed(gpu, vertices, each.topology, each.indices, type), [&](int x, int y) {
        return expected.at(x, y);
      })) << each.topology;
    }
  }
}

TEST(Topologies, TakeFlatValuesFromTheFirstVertex) {
  Gpu gpu;
  const std::vector<Vertex> huge = {{at(0, 0)}, {at(-9, -9)}, {at(200, -9)}, {at(-9, 200)}};
  EXPECT_TRUE(is_all(render_indexed(gpu, huge, VK_PRIMITIVE_TOPOLOGY_TRIANGLE_LIST, {2, 3, 1}), {2, 0, 0, 1}));
  EXPECT_TRUE(is_all(render_indexed(gpu, huge, VK_PRIMITIVE_TOPOLOGY_TRIANGLE_LIST, {3, 2, 1}), {3, 1, 0, 1}));
}

// A long strip crosses the boundaries of whatever batches a driver cuts a draw into.
TEST(Topologies, KeepTheWindingOfALongStrip) {
  std::vector<Vertex> strip;
  for (int i = 0; i <= 4096; ++i) strip.insert(strip.end(), {{at(i / 128.0, kSize)}, {at(i / 128.0, 0)}});

  Gpu gpu;
  EXPECT_TRUE(is_all(render(gpu, {.vertices = strip,
                                  .fragment_shader = kShowFacing,
                                  .topology = VK_PRIMITIVE_TOPOLOGY_TRIANGLE_STRIP,
                                  .blend = {kAdd}}),
                     kRed));
}

TEST(Points, CoverASquareWithCoordinatesAcrossIt) {
  Gpu gpu;
  require(gpu.features.largePoints, "largePoints");
  const Picture picture =
      render(gpu, {.vertices = {{at(2.5, 3.5), splat(1)}, {at(20, 12), splat(8)}, {at(5, 25, 2), splat(4)}},
                   .vertex_shader = R"(
      layout(location = 0) in vec4 position;
      layout(location = 1) in vec4 size;
      void main() { gl_Position = position; gl_PointSize = size.x; })",
                   .fragment_shader = R"(
      layout(location = 0) out vec4 result;
      void main() { result = vec4(gl_PointCoord, gl_FrontFacing, 1); })",
                   .topology = VK_PRIMITIVE_TOPOLOGY_POINT_LIST});

  EXPECT_TRUE(shows(
      picture,
      [](int x, int y) {
        if (x == 2 && y == 3) return Vec4{0.5, 0.5, 1, 1};
        return Box{16, 8, 24, 16}.contains(x, y) ? Vec4{(x - 15.5) / 8, (y - 7.5) / 8, 1, 1} : kClear;
      },
      1e-3));
}

// Parallelograms and Bresenham's lines are both allowed, and differ only at the ends.
TEST(Lines, CoverOnePixelAcrossAndInterpolateAlong) {
  Gpu gpu;
  const std::vector<Vertex> ends = {{at(2, 1.5), splat(2)}, {at(30, 1.5), splat(30)}, {at(1.5, 60), kRed},
                                    {at(1.5, 4), kRed},     {at(4, 6.1), kGreen},     {at(28, 18.1), kGreen}};
  EXPECT_TRUE(shows(
      render(gpu, {.vertices = ends, .topology = VK_PRIMITIVE_TOPOLOGY_LINE_LIST}),
      [](int x, int y) {
        if (y == 1) return x > 2 && x < 29 ? splat(x + 0.5) : kAnything;
        if (x == 1) return y > 4 ? kRed : kAnything;
        if (x == 3 || x == 4 || x == 27 || x == 28) return kAnything;
        return x > 4 && x < 27 && y == static_cast<int>(6.1 + (x - 3.5) / 2) ? kGreen : kClear;
      },
      0.01));
}

TEST(Lines, MayBeWide) {
  Gpu gpu;
  require(gpu.features.wideLines, "wideLines");
  EXPECT_TRUE(shows(render(gpu, {.vertices = {{at(-4, 10)}, {at(40, 10)}},
                                 .topology = VK_PRIMITIVE_TOPOLOGY_LINE_LIST,
                                 .rasterization = {.lineWidth = 4}}),
                    [](int x, int y) {
                      return x == 0 || x == kSize - 1 ? kAnything : filled({0, 8, kSize, 12})(x, y);
                    }));
}

TEST(Lines, AndPointsOutlinePolygons) {
  Gpu gpu;
  require(gpu.features.fillModeNonSolid, "fillModeNonSolid");
  const std::vector<Vertex> triangle = {{at(4.5, 4.5)}, {at(24.5, 4.5)}, {at(4.5, 24.5)}};
  const auto is_corner = [](int x, int y) { return (x == 4 && (y == 4 || y == 24)) || (x == 24 && y == 4); };

  EXPECT_TRUE(shows(render(gpu, {.vertices = triangle, .rasterization = {.polygonMode = VK_POLYGON_MODE_POINT}}),
                    [&](int x, int y) { return is_corner(x, y) ? kWhite : kClear; }));
  EXPECT_TRUE(shows(render(gpu, {.vertices = triangle, .rasterization = {.polygonMode = VK_POLYGON_MODE_LINE}}),
                    [&](int x, int y) {
                      if (is_corner(x, y)) return kAnything;
                      return x >= 4 && y >= 4 && x + y <= 28 && (x == 4 || y == 4 || x + y == 28) ? kWhite : kClear;
                    }));
}

}  // namespace
}  // namespace reprise::executor_tests
