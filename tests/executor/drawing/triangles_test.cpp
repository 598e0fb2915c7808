// Which pixels a triangle covers, in what order, and which way it faces.
#include <array>

#include "tests/executor/harness/draw.h"

namespace reprise::executor_tests {
namespace {

// Twice the area of a clockwise triangle, in framebuffer coordinates.
double edge(const Vec4& a, const Vec4& b, const Vec4& p) {
  return (b.x - a.x) * (p.y - a.y) - (b.y - a.y) * (p.x - a.x);
}

// A sample on an edge belongs to the triangle if that is a top edge or a left edge.
bool covers(std::array<Vec4, 3> corners, const Vec4& sample) {
  if (edge(corners[0], corners[1], corners[2]) < 0) std::swap(corners[1], corners[2]);
  for (size_t i = 0; i < 3; ++i) {
    const Vec4& from = corners[i];
    const Vec4& to = corners[(i + 1) % 3];
    const bool is_top_or_left = to.y < from.y || (to.y == from.y && to.x > from.x);
    const double side = edge(from, to, sample);
    if (side < 0 || (side == 0 && !is_top_or_left)) return false;
  }
  return true;
}

Vec4 centre(int x, int y) {
  return {x + 0.5, y + 0.5};
}

// Corners on a grid of half pixels put many samples exactly on edges.
TEST(Triangles, FollowTheTopLeftRule) {
  Gpu gpu;
  for (const int grid : {2, 16}) {
    Random random(grid);
    std::vector<std::array<Vec4, 3>> triangles(200);
    std::vector<Vertex> vertices;
    for (size_t i = 0; i < triangles.size(); ++i) {
      const Vec4 origin = vec4(random.below(20), random.below(20));
      for (Vec4& corner : triangles[i]) {
        corner = origin + Vec4{1.0 * random.below(12 * grid), 1.0 * random.below(12 * grid)} * (1.0 / grid);
        vertices.push_back({at(corner.x, corner.y), vec4(1, i)});
      }
    }

    EXPECT_TRUE(shows(
        render(gpu, {.vertices = vertices, .blend = {kAdd}}),
        [&](int x, int y) {
          Vec4 sum;
          for (size_t i = 0; i < triangles.size(); ++i) sum = sum + vec4(1, i) * covers(triangles[i], centre(x, y));
          return sum;
        },
        0.01))
        << grid;
  }
}

// A jittered grid of `cells` by `cells` quadrilaterals over [-reach, reach], each with a random diagonal and windings.
std::vector<Vertex> random_mesh(int cells, double reach, Random& random) {
  std::vector<Vec4> points;
  for (int i = 0; i < (cells + 1) * (cells + 1); ++i) {
    const auto place = [&](int n) {
      return reach * (2 * (n + (n % cells == 0 ? 0 : random.between(-0.2, 0.2))) / cells - 1);
    };
    points.push_back(Vec4{place(i % (cells + 1)), place(i / (cells + 1)), 0.5, 1} * (1 << random.below(3)));
  }

  std::vector<Vertex> vertices;
  for (int cell = 0; cell < cells * cells; ++cell) {
    const int first = cell + cell / cells;
    const int around[] = {first, first + 1, first + cells + 2, first + cells + 1};
    const uint32_t start = random.below(4);
    for (const uint32_t corner : {0, 1, 2, 0, 3, 2}) vertices.push_back({points[around[(start + corner) % 4]]});
  }
  return vertices;
}

TEST(Triangles, OfAMeshCoverEveryPixelOnce) {
  Gpu gpu;
  Random random(7);
  const Image image = gpu.image({VK_FORMAT_R16_SFLOAT, 301, 203});
  for (const auto& [cells, reach] : {std::pair(3, 1.0), {90, 1.0}, {20, 1.7}, {5, 40.0}, {2, 30000.0}}) {
    render(gpu, {{image}}, {{.vertices = random_mesh(cells, reach, random), .blend = {kAdd}}});
    EXPECT_TRUE(is_all(gpu.read(image), kRed, 1e-3)) << cells << " cells over " << reach;
  }
}

TEST(Triangles, LandInTheOrderThatTheyWereDrawn) {
  Random random(8);
  std::vector<Vertex> vertices;
  Picture last = {kSize, std::vector<Vec4>(kSize * kSize)};
  for (int i = 0; i < 6000; ++i) {
    const int left = random.below(kSize - 3);
    const int top = random.below(kSize - 3);
    for (const Vertex& vertex : rectangle({left, top, left + 4, top + 4}, splat(i))) vertices.push_back(vertex);
    for (int n = 0; n < 16; ++n) last.values[(top + n / 4) * kSize + left + n % 4] = splat(i);
  }

  Gpu gpu;
  EXPECT_TRUE(shows(
      render(gpu, {vertices}), [&](int x, int y) { return last.at(x, y); }, 0.1));
}

TEST(Triangles, AreCulledByTheirWindingInTheFramebuffer) {
  Gpu gpu;
  for (const VkCullModeFlags mode : {0, 1, 2, 3}) {
    for (const VkFrontFace front : {VK_FRONT_FACE_CLOCKWISE, VK_FRONT_FACE_COUNTER_CLOCKWISE}) {
      for (const bool flips : {false, true}) {
        Draw draw = {.fragment_shader = kShowFacing, .rasterization = {.cullMode = mode, .frontFace = front}};
        if (flips) draw.viewport = {0, kSize, kSize, -kSize, 0, 1};

        const bool is_front = (front == VK_FRONT_FACE_CLOCKWISE) != flips;
        const bool is_culled = (mode & (is_front ? VK_CULL_MODE_FRONT_BIT : VK_CULL_MODE_BACK_BIT)) != 0;
        EXPECT_TRUE(is_all(render(gpu, draw), is_culled ? kClear : is_front ? kGreen : kRed)) << mode << front << flips;
      }
    }
  }
}

}  // namespace
}  // namespace reprise::executor_tests
