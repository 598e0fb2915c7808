// The tessellator, and the two shaders around it.
#include <set>
#include "tests/executor/harness/geometry.h"

namespace reprise::executor_tests {
namespace {

std::set<double> cuts_of_first_edge(const std::vector<Vec4>& vertices) {
  std::set<double> cuts;
  for (const Vec4& vertex : vertices) {
    if (vertex[0] == 0) cuts.insert(vertex[1]);
  }
  return cuts;
}

TEST(Tessellation, CoversItsDomainOnceWithTrianglesThatFaceOneWay) {
  Gpu gpu;
  for (const std::string spacing : {"equal_spacing", "fractional_even_spacing", "fractional_odd_spacing"}) {
    for (const std::string inner : {"1, 1", "2, 7.5", "5.3, 64"}) {
      for (const std::string domain : {"quads, cw, ", "triangles, cw, "}) {
        const std::vector<Vec4> v = captured_by(gpu, patch(domain + spacing, "1, 4.2, 9, 63", inner));
        double total = 0;
        for (size_t i = 0; i < v.size(); i += 3) {
          const double area =
              (v[i + 1][0] - v[i][0]) * (v[i + 2][1] - v[i][1]) - (v[i + 2][0] - v[i][0]) * (v[i + 1][1] - v[i][1]);
          ASSERT_GE(area, 0);
          total += area / 2;
        }
        EXPECT_NEAR(total, domain.starts_with("quads") ? 1 : 0.5, 1e-9) << domain << spacing << inner;
      }
    }
  }
}

TEST(Tessellation, CutsAnEdgeByItsOwnLevel) {
  Gpu gpu;
  const std::set<double> quarters = {0, 0.25, 0.5, 0.75, 1};
  EXPECT_EQ(cuts_of_first_edge(captured_by(gpu, patch("quads", "3.2, 1, 7, 2", "5, 3"))), quarters);
  EXPECT_EQ(cuts_of_first_edge(captured_by(gpu, patch("triangles", "4, 9, 1, 1", "6, 1"))), quarters);
  EXPECT_EQ(cuts_of_first_edge(captured_by(gpu, patch("quads, fractional_odd_spacing", "2, 1, 1, 1"))),
            (std::set<double>{0, 0.25, 0.75, 1}));
}

TEST(Tessellation, MakesLinesAndPointsAndDiscardsPatches) {
  Gpu gpu;
  EXPECT_EQ(captured_by(gpu, patch("isolines", "3, 5, 0, 0")).size(), 3 * 5 * 2);
  EXPECT_EQ(captured_by(gpu, patch("quads, point_mode", "2, 2, 2, 2", "4, 3")).size(), 8 + 3 * 2);
  EXPECT_EQ(captured_by(gpu, patch("quads", "2, 2, 0, 2")).size(), 0);
}

// Twenty control points are two subgroups, which the barrier has to hold together.
TEST(Tessellation, PassesControlPointsAndPatchValuesThroughBarriers) {
  Gpu gpu;
  for (const int points : {3, 20}) {
    Draw draw = patch("", "");
    draw.vertices.resize(14);
    draw.patch_size = 2;
    draw.vertex_shader = "layout(location = 0) out float index; void main() { index = gl_VertexIndex; }";
    draw.control_shader = "const int kPoints = " + std::to_string(points) + R"(;
        layout(vertices = kPoints) out;
        layout(location = 0) in float index[];
        layout(location = 0) out float own[];
        layout(location = 1) patch out float sum;
        void main() {
          own[gl_InvocationID] = index[gl_PatchVerticesIn - 1] + gl_InvocationID;
          barrier();
          if (gl_InvocationID != 0) return;
          sum = 0;
          for (int i = 0; i < kPoints; ++i) sum += own[i];
          gl_TessLevelOuter = float[](1, 1, 1, 1);
        })";
    draw.evaluation_shader = R"(
        layout(isolines) in;
        layout(location = 0) in float own[];
        layout(location = 1) patch in float sum;
        layout(location = 0, xfb_offset = 0) out vec4 shade;
        void main() { shade = vec4(own[int(gl_TessCoord.x) * 2], sum, gl_PrimitiveID, gl_PatchVerticesIn); })";

    const std::vector<Vec4> vertices = captured_by(gpu, draw);
    ASSERT_EQ(vertices.size(), 14);
    for (int i = 0; i < 14; ++i) {
      const int id = i / 2;
      const double last = 2 * id + 1;
      EXPECT_TRUE(
          is_near(vertices[i], {last + i % 2 * 2, points * (last + (points - 1) / 2.0), 1.0 * id, 1.0 * points}));
    }
  }
}

TEST(Tessellation, DrawsEveryPixelOfAPatchOnce) {
  Gpu gpu;
  Draw draw = patch("quads, fractional_odd_spacing", "3.5, 17, 40, 64", "22.2, 51");
  draw.blend = {kAdd};
  EXPECT_TRUE(is_all(render(gpu, draw), kWhite));
}

}  // namespace
}  // namespace reprise::executor_tests
