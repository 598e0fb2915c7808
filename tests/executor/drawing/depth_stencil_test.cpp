// The depth, depth bounds and stencil tests.
#include <algorithm>
#include <array>

#include "tests/executor/harness/draw.h"

namespace reprise::executor_tests {
namespace {

// The bits of a VkCompareOp are less, equal and greater.
bool passes(int op, double incoming, double stored) {
  return (op & (incoming < stored ? 1 : incoming == stored ? 2 : 4)) != 0;
}

TEST(Depth, IsComparedByEveryOperatorInEveryFormat) {
  Gpu gpu;
  const Image color = gpu.image({});
  for (const VkFormat format : gpu.depth_stencil_formats(kDepth)) {
    // The first draws store 0.25, 0.5 and 0.75 by row, so that equal depths are rounded alike.
    std::vector<Draw> draws;
    for (const int row : {0, 1, 2}) {
      draws.push_back({.vertices = rectangle({0, 11 * row, kSize, kSize}, kClear, 0.25 * (row + 1)),
                       .depth_stencil = depth_test(VK_COMPARE_OP_ALWAYS)});
    }
    for (int op = 0; op < 8; ++op) {
      draws.push_back(
          {.vertices = rectangle(column(op), kWhite, 0.5), .depth_stencil = depth_test(static_cast<VkCompareOp>(op))});
    }
    const Image depth = gpu.image({format});
    render(gpu, {{color}, depth}, draws);

    const auto stored = [](int y) { return 0.25 + 0.25 * (y >= 11) + 0.25 * (y >= 22); };
    EXPECT_TRUE(shows(gpu.read(color), [&](int x, int y) { return passes(x / 4, 0.5, stored(y)) ? kWhite : kClear; }))
        << format;
    EXPECT_TRUE(shows(
        gpu.read(depth, {0, kDepth}),
        [&](int x, int y) { return only(passes(x / 4, 0.5, stored(y)) ? 0.5 : stored(y)); },
        texel_format(format).step(splat(0.5)).x))
        << format;
  }
}

TEST(Depth, OfTheSameTrianglesIsEqualInAnotherPipeline) {
  Random random(10);
  std::vector<Vertex> triangles(90);
  for (Vertex& vertex : triangles)
    vertex.position =
        Vec4{random.between(-2, 2), random.between(-2, 2), random.between(-0.2, 1), 1} * random.between(1, 9);

  Gpu gpu;
  const Image color = gpu.image({});
  for (const VkFormat format : gpu.depth_stencil_formats(kDepth)) {
    const Image depth = gpu.image({format});
    render(
        gpu, {{color}, depth},
        {{.vertices = triangles, .fragment_shader = "", .depth_stencil = depth_test(VK_COMPARE_OP_LESS), .blend = {{}}},
         {.vertices = triangles, .depth_stencil = depth_test(VK_COMPARE_OP_EQUAL)}});
    const Picture depths = gpu.read(depth, {0, kDepth});
    EXPECT_TRUE(shows(
        gpu.read(color), [&](int x, int y) { return depths.at(x, y).x < 1 ? kWhite : kClear; }, 1e-4))
        << format;
  }
}

TEST(Depth, IsBiasedByAConstantAndBySlopeUpToAClamp) {
  Gpu gpu;
  require(gpu.features.depthBiasClamp, "depthBiasClamp");
  std::vector<Vertex> slope = rectangle();
  for (Vertex& vertex : slope) vertex.position.z = 0.625 + vertex.position.y / 16;

  for (const VkFormat format : {VK_FORMAT_D16_UNORM, VK_FORMAT_D32_SFLOAT}) {
    const Image depth = gpu.image({format});
    const auto expect_bias = [&](float constant, float clamp, float factor, double bias, double tolerance) {
      render(gpu, {.depth_stencil = depth},
             {{.vertices = slope,
               .fragment_shader = "",
               .rasterization = {.depthBiasEnable = VK_TRUE,
                                 .depthBiasConstantFactor = constant,
                                 .depthBiasClamp = clamp,
                                 .depthBiasSlopeFactor = factor},
               .depth_stencil = depth_test(VK_COMPARE_OP_ALWAYS)}});
      EXPECT_TRUE(shows(
          gpu.read(depth), [&](int, int y) { return only(0.5625 + (y + 0.5) / 256 + bias); }, tolerance + 2e-5))
          << format << ": " << constant << ", " << clamp << ", " << factor;
    };
    expect_bias(0, 0, 8, 8.0 / 256, 0);
    expect_bias(0, 0.01F, 8, 0.01, 0);
    expect_bias(0, -0.01F, -8, -0.01, 0);

    // The unit is at most two steps of a fixed-point format, and one step of a float of this size.
    if (format == VK_FORMAT_D16_UNORM) expect_bias(100, 0, 0, 150 * 0x1p-16, 50 * 0x1p-16);
    if (format == VK_FORMAT_D32_SFLOAT) expect_bias(100000, 0, 0, 100000 * 0x1p-24, 0);
  }
}

TEST(Depth, FromTheShaderIsWhatIsTested) {
  Gpu gpu;
  const Image color = gpu.image({});
  const Image depth = gpu.image({VK_FORMAT_D32_SFLOAT});
  render(gpu, {.colors = {color}, .depth_stencil = depth, .clear_depth_stencil = {{0.5}}},
         {{.vertices = rectangle({}, kWhite, 0.9),
           .fragment_shader = R"(
      layout(location = 0) out vec4 result;
      void main() { result = vec4(1); gl_FragDepth = gl_FragCoord.x / 32; })",
           .depth_stencil = depth_test(VK_COMPARE_OP_LESS)}});
  EXPECT_TRUE(shows(gpu.read(color), [](int x, int) { return x < 16 ? kWhite : kClear; }));
  EXPECT_TRUE(shows(gpu.read(depth), [](int x, int) { return only(std::min((x + 0.5) / 32, 0.5)); }));
}

TEST(Depth, IsTestedBeforeAShaderThatStoresOnlyIfItAsks) {
  Gpu gpu;
  for (const bool is_early : {false, true}) {
    const Image depth = gpu.image({VK_FORMAT_D32_SFLOAT}, [](int x, int) { return splat(x < 5); });
    const Buffer count = gpu.buffer(4);
    render(gpu, {.depth_stencil = depth, .clear_depth_stencil = std::nullopt},
           {{.vertices = rectangle({}, kWhite, 0.5),
             .fragment_shader = std::string(is_early ? "layout(early_fragment_tests) in;" : "") + R"(
                 layout(binding = 0) buffer Out { uint count; };
                 void main() { atomicAdd(count, 1); discard; })",
             .bindings = {storage(count)},
             .depth_stencil = depth_test(VK_COMPARE_OP_LESS)}});
    EXPECT_EQ(count.read()[0], is_early ? 5 * kSize : kSize * kSize);
    EXPECT_TRUE(shows(gpu.read(depth), [&](int x, int) { return only(x >= 5 ? 0 : is_early ? 0.5 : 1); }));
  }
}

TEST(Depth, BoundsTestWhatIsStored) {
  Gpu gpu;
  require(gpu.features.depthBounds, "depthBounds");
  const Image color = gpu.image({});
  const Image depth = gpu.image({VK_FORMAT_D32_SFLOAT}, [](int x, int) { return splat(x / 32.0); });
  render(gpu, {.colors = {color}, .depth_stencil = depth, .clear_depth_stencil = std::nullopt},
         {{.depth_stencil = {.depthBoundsTestEnable = VK_TRUE, .minDepthBounds = 0.25, .maxDepthBounds = 0.5}}});
  EXPECT_TRUE(shows(gpu.read(color), [](int x, int) { return x >= 8 && x <= 16 ? kWhite : kClear; }));
}

int after_stencil_op(VkStencilOp op, int stored, int reference) {
  const int results[] = {stored,  0,          reference, std::min(stored + 1, 255), std::max(stored - 1, 0),
                         ~stored, stored + 1, stored - 1};
  return results[op] & 255;
}

// Each column has random state. Its top half is drawn with front faces, and every other row fails the depth test.
TEST(Stencil, FollowsEveryOperationMaskAndFace) {
  const auto initial = [](int x, int y) {
    return std::array{0, 255, 1, 254, 0x35, 0x53, 0x80, 0x3f}[(x + y / 2 * 4 + y / 4) % 8];
  };
  const auto any_state = [](Random& random) {
    const auto op = [&] { return static_cast<VkStencilOp>(random.below(8)); };
    const auto mask = [&] { return random.one_in(2) ? 0xffU : random.below(256); };
    return VkStencilOpState{op(), op(), op(), static_cast<VkCompareOp>(random.below(8)), mask(), mask(), 0x135};
  };

  Gpu gpu;
  Random random(11);
  const Image color = gpu.image({});
  for (const VkFormat format : gpu.depth_stencil_formats(kStencil)) {
    const Image image = gpu.image({format});
    const bool has_depth = (image.aspects() & kDepth) != 0;
    gpu.paint(image, [&](int x, int y) { return splat(initial(x, y)); }, {0, kStencil});
    if (has_depth) gpu.paint(image, [](int, int y) { return splat(y % 2); }, {0, kDepth});

    std::vector<Draw> draws;
    for (int n = 0; n < 8; ++n) {
      Draw draw = {.vertices = rectangle({4 * n, 16, 4 * n + 4, 0}, kWhite, 0.5),
                   .depth_stencil = depth_test(VK_COMPARE_OP_LESS)};
      for (const Vertex& vertex : rectangle({4 * n, 16, 4 * n + 4, kSize}, kWhite, 0.5))
        draw.vertices.push_back(vertex);
      draw.depth_stencil.stencilTestEnable = VK_TRUE;
      draw.depth_stencil.front = any_state(random);
      draw.depth_stencil.back = any_state(random);
      draws.push_back(draw);
    }
    render(gpu, {.colors = {color}, .depth_stencil = image, .clear_depth_stencil = std::nullopt}, draws);

    const Picture colors = gpu.read(color);
    Picture both = gpu.read(image, {0, kStencil});
    for (size_t i = 0; i < both.values.size(); ++i) both.values[i].y = colors.values[i].x;
    EXPECT_TRUE(shows(both, [&](int x, int y) {
      const VkStencilOpState& state = y < 16 ? draws[x / 4].depth_stencil.front : draws[x / 4].depth_stencil.back;
      const int stored = initial(x, y);
      const bool passes_stencil = passes(state.compareOp, 0x35 & state.compareMask, stored & state.compareMask);
      const bool passes_depth = !has_depth || y % 2 == 1;
      const VkStencilOp op = !passes_stencil ? state.failOp : passes_depth ? state.passOp : state.depthFailOp;
      return vec4((after_stencil_op(op, stored, 0x35) & state.writeMask) | (stored & ~state.writeMask),
                  passes_stencil && passes_depth, 0, 1);
    })) << format;
  }
}

}  // namespace
}  // namespace reprise::executor_tests
