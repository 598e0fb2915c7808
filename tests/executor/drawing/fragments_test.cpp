// Interpolation, and what only fragment shaders do.
#include "tests/executor/harness/draw.h"

namespace reprise::executor_tests {
namespace {

TEST(Interpolation, IsPerspectiveCorrectLinearOrFlat) {
  const std::vector<Vertex> triangle = {
      {at(0, 0, 0, 1), splat(1)}, {at(32, 0, 0, 4), splat(5)}, {at(0, 32, 0, 2), splat(-3)}};
  Gpu gpu;
  const Picture picture = render(gpu, {triangle, R"(
      layout(location = 0) in vec4 position;
      layout(location = 1) in vec4 color;
      layout(location = 0) out float correct;
      layout(location = 1) noperspective out float linear;
      layout(location = 2) flat out float constant;
      void main() { gl_Position = position; correct = linear = constant = color.x; })",
                                       R"(
      layout(location = 0) in float correct;
      layout(location = 1) noperspective in float linear;
      layout(location = 2) flat in float constant;
      layout(location = 0) out vec4 result;
      void main() { result = vec4(correct, linear, constant, gl_FragCoord.w); })"});

  EXPECT_TRUE(shows(
      picture,
      [](int x, int y) {
        if (x + y >= 31) return kClear;
        const double b = (x + 0.5) / 32;
        const double c = (y + 0.5) / 32;
        const double a = 1 - b - c;
        const double inverse_w = a + b / 4 + c / 2;
        return Vec4{(a + 5 * b / 4 - 3 * c / 2) / inverse_w, a + 5 * b - 3 * c, 1, inverse_w};
      },
      1e-4));
}

TEST(Interpolation, MatchesBlocksArraysMatricesAndComponentsByLocation) {
  Gpu gpu;
  const Picture picture = render(gpu, {.vertex_shader = R"(
      layout(location = 0) in vec4 position;
      layout(location = 0, component = 2) out vec2 high;
      layout(location = 0, component = 0) out float low;
      layout(location = 1) out vec4 unread;
      layout(location = 2) out Block { mat2x3 matrix; flat uint bits; float list[3]; } block;
      layout(location = 14) flat out dvec3 wide;
      void main() {
        gl_Position = position;
        high = position.xy;
        low = 3;
        unread = vec4(9);
        block.matrix = mat2x3(1, 2, 3, 4, 5, 6);
        block.bits = 0xff800001;
        for (int i = 0; i < 3; ++i) block.list[i] = 10 * i;
        wide = dvec3(1, 2, 1.0lf + 1e-12lf);
      })",
                                       .fragment_shader = R"(
      layout(location = 0, component = 2) in vec2 high;
      layout(location = 0, component = 0) in float low;
      layout(location = 2) in Block { mat2x3 matrix; flat uint bits; float list[3]; } block;
      layout(location = 14) flat in dvec3 wide;
      layout(location = 0, component = 0) out vec3 first;
      layout(location = 0, component = 3) out float last;
      void main() {
        first = vec3(high.y * low, block.matrix[1].y, block.list[int(gl_FragCoord.x) % 3]);
        last = float(block.bits == 0xff800001 && wide.z == 1.0lf + 1e-12lf);
      })"});
  EXPECT_TRUE(shows(
      picture, [](int x, int y) { return vec4(3 * at(0, y + 0.5).y, 5, x % 3 * 10, 1); }, 1e-4));
}

TEST(Derivatives, AreDifferencesWithinAQuadEvenAtAnEdge) {
  Gpu gpu;
  const Box box = {3, 5, 20, 18};
  const Picture picture = render(gpu, {.vertices = rectangle(box), .fragment_shader = R"(
      layout(location = 0) out vec4 result;
      void main() {
        vec2 p = floor(gl_FragCoord.xy);
        float linear = 3 * p.x - 7 * p.y;
        result = vec4(dFdxFine(p.x * p.x * p.y), dFdyFine(p.x * p.y * p.y), dFdxCoarse(linear) + 100 * dFdy(linear), fwidth(linear));
      })"});
  EXPECT_TRUE(shows(picture, [&](int x, int y) {
    return box.contains(x, y) ? vec4((2 * (x & ~1) + 1) * y, (2 * (y & ~1) + 1) * x, 3 - 700, 10) : kClear;
  }));
}

TEST(Fragments, ThatAreDiscardedWriteNothingMore) {
  Gpu gpu;
  const Image color = gpu.image({});
  const Image depth = gpu.image({VK_FORMAT_D16_UNORM});
  const Buffer counts = gpu.buffer(8);
  render(gpu, {{color}, depth},
         {{.fragment_shader = R"(
      layout(binding = 0) buffer Counts { uint before, after; };
      layout(location = 0) out vec4 result;
      void drop(int x) { for (int i = 0; i < x; ++i) if (i == 9) discard; }
      void main() {
        result = vec4(1);
        atomicAdd(before, 1);
        drop(int(gl_FragCoord.x));
        atomicAdd(after, 1);
      })",
           .bindings = {storage(counts)},
           .depth_stencil = depth_test(VK_COMPARE_OP_LESS)}});

  EXPECT_TRUE(shows(gpu.read(color), filled({0, 0, 10, kSize})));
  EXPECT_TRUE(shows(gpu.read(depth), [](int x, int) { return vec4(x >= 10, 0, 0, 1); }));
  EXPECT_EQ(counts.read(), (Words{kSize * kSize, 10 * kSize}));
}

TEST(Fragments, ThatAreDemotedStillHelpTheirNeighbours) {
  Gpu gpu;
  const Buffer stores = gpu.buffer(kSize * kSize * 4);
  const Picture picture = render(gpu, {.fragment_shader = R"(
      layout(binding = 0) buffer Out { uint stores[32][32]; };
      layout(location = 0) out vec4 result;
      void main() {
        ivec2 p = ivec2(gl_FragCoord.xy);
        if (p.x % 2 == 1) demote;
        stores[p.y][p.x] = 1;
        result = vec4(dFdxFine(float(p.x * 5)), dFdxFine(float(helperInvocationEXT())), 0, 1);
      })",
                                       .bindings = {storage(stores)}});
  EXPECT_TRUE(shows(picture, [](int x, int) { return x % 2 == 0 ? Vec4{5, 1, 0, 1} : kClear; }));
  EXPECT_TRUE(holds(stores, [](uint32_t i) { return 1 - i % 2; }));
}

TEST(Fragments, OutsideATriangleHelpButDoNotStore) {
  Gpu gpu;
  const Buffer count = gpu.buffer(4);
  const Picture picture = render(gpu, {.vertices = {{at(4, 4)}, {at(5.2, 4)}, {at(4, 5.2)}},
                                       .fragment_shader = R"(
      layout(binding = 0) buffer Out { uint count; };
      layout(location = 0) out vec4 result;
      void main() {
        atomicAdd(count, 1);
        result = vec4(gl_HelperInvocation, dFdyFine(float(gl_HelperInvocation)), 0, 1);
      })",
                                       .bindings = {storage(count)}});
  EXPECT_TRUE(shows(picture, filled({4, 4, 5, 5}, kGreen)));
  EXPECT_EQ(count.read(), Words{1});
}

TEST(Fragments, SwapWithinQuads) {
  Gpu gpu;
  require(gpu.properties11.subgroupSupportedStages & VK_SHADER_STAGE_FRAGMENT_BIT, "subgroups in fragment shaders");
  const Picture picture = render(gpu, {.fragment_shader = R"(
      layout(location = 0) out vec4 result;
      void main() {
        vec2 p = floor(gl_FragCoord.xy);
        result = vec4(subgroupQuadSwapHorizontal(p.x), subgroupQuadSwapVertical(p.y), subgroupQuadBroadcast(p, 1));
      })"});
  EXPECT_TRUE(shows(picture, [](int x, int y) { return vec4(x ^ 1, y ^ 1, x | 1, y & ~1); }));
}

}  // namespace
}  // namespace reprise::executor_tests
