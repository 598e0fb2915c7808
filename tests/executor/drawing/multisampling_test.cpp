// Four samples a pixel: coverage, shading, masks and resolves.
#include <algorithm>

#include "tests/executor/harness/dispatch.h"
#include "tests/executor/harness/draw.h"

namespace reprise::executor_tests {
namespace {

constexpr Vec4 kSamplePositions[] = {{0.375, 0.125}, {0.875, 0.375}, {0.125, 0.625}, {0.625, 0.875}};

// The red of the four samples of each pixel, as its four channels.
Picture samples_of(Gpu& gpu, const Image& image) {
  return {kSize, evaluate(gpu, R"(
      layout(binding = 0) uniform sampler2DMS image;
      #define SAMPLE(n) texelFetch(image, ivec2(i % 32, i / 32), n).x
      )",
                          "SAMPLE(0), SAMPLE(1), SAMPLE(2), SAMPLE(textureSamples(image) - 1)",
                          std::vector<Vec4>(kSize * kSize), {sampled(image.view, gpu.sampler())})};
}

Pattern for_each_sample(const std::function<double(double x, double y, int sample)>& value) {
  return [=](int x, int y) {
    Vec4 samples;
    for (int i = 0; i < 4; ++i) samples[i] = value(x + kSamplePositions[i].x, y + kSamplePositions[i].y, i);
    return samples;
  };
}

Picture render_samples(Gpu& gpu, const Draw& draw) {
  const Image image = gpu.image({.samples = kFour});
  render(gpu, {{image}}, {draw});
  return samples_of(gpu, image);
}

// No sample lies on its edges. Red is x, in pixels.
std::vector<Vertex> wedge() {
  return {{at(0, 0), splat(0)}, {at(32, 0), splat(32)}, {at(0, 8), splat(0)}};
}

bool is_in_wedge(double x, double y) {
  return x + 4 * y < 32;
}

TEST(Multisampling, CoversTheStandardPositionsAndShadesOnceAPixel) {
  Gpu gpu;
  require(gpu.properties.limits.standardSampleLocations, "standardSampleLocations");
  EXPECT_TRUE(shows(
      render_samples(gpu, {wedge()}),
      for_each_sample([](double x, double y, int) { return is_in_wedge(x, y) ? std::floor(x) + 0.5 : 0; }), 1e-3));
}

TEST(Multisampling, ShadesEachSampleWhenAsked) {
  Gpu gpu;
  require(gpu.features.sampleRateShading, "sampleRateShading");
  const Pattern own_x = for_each_sample([](double x, double y, int) { return is_in_wedge(x, y) ? x : 0; });
  EXPECT_TRUE(shows(render_samples(gpu, {.vertices = wedge(), .fragment_shader = R"(
      layout(location = 0) sample in vec4 shade;
      layout(location = 0) out vec4 result;
      void main() { result = shade; })"}),
                    own_x, 1e-3));
  EXPECT_TRUE(shows(render_samples(gpu, {.vertices = wedge(),
                                         .fragment_shader = R"(
      layout(location = 0) out vec4 result;
      void main() { result = gl_FragCoord; })",
                                         .multisample = {.sampleShadingEnable = VK_TRUE, .minSampleShading = 1}}),
                    own_x, 1e-3));
  EXPECT_TRUE(shows(render_samples(gpu, {.fragment_shader = R"(
      layout(location = 0) out vec4 result;
      void main() { result = vec4(gl_SamplePosition.y + gl_SampleID + 10 * gl_SampleMaskIn[0]); })"}),
                    for_each_sample([](double, double, int i) { return kSamplePositions[i].y + i + (10 << i); })));
}

TEST(Multisampling, InterpolatesWhereTheShaderSays) {
  Gpu gpu;
  require(gpu.features.sampleRateShading, "sampleRateShading");
  const Image image = gpu.image({.samples = kFour});
  const Image resolved = gpu.image({});
  std::vector<Vertex> ramp = rectangle();
  for (Vertex& vertex : ramp) vertex.color = (vertex.position + splat(1)) * 16;
  render(gpu, {.colors = {image}, .color_resolve = resolved}, {{.vertices = ramp, .fragment_shader = R"(
      layout(location = 0) in vec4 shade;
      layout(location = 0) out vec4 result;
      void main() {
        result = vec4(interpolateAtSample(shade, int(gl_FragCoord.y) % 4).xy, interpolateAtOffset(shade, vec2(0.25, -0.375)).xy);
      })"}});
  EXPECT_TRUE(shows(
      gpu.read(resolved), [](int x, int y) { return kSamplePositions[y % 4] + vec4(x, y, x + 0.75, y + 0.125); },
      1e-3));

  // The centroid is inside the triangle, wherever else it is.
  std::vector<Vertex> distances = wedge();
  for (size_t i = 0; i < 3; ++i) distances[i].color = splat(i == 0);
  EXPECT_TRUE(shows(render_samples(gpu, {.vertices = distances, .fragment_shader = R"(
      layout(location = 0) centroid in vec4 shade;
      layout(location = 0) out vec4 result;
      void main() { result = vec4(shade.x >= 0 && interpolateAtCentroid(shade).x >= 0); })"}),
                    for_each_sample([](double x, double y, int) { return is_in_wedge(x, y); })));
}

TEST(Multisampling, MasksOfThePipelineAndTheShaderRemoveSamples) {
  Gpu gpu;
  const VkSampleMask mask = 0b1011;
  const Picture samples = render_samples(gpu, {.fragment_shader = R"(
      layout(location = 0) out vec4 result;
      void main() { result = vec4(1); gl_SampleMask[0] = int(gl_FragCoord.x); })",
                                               .multisample = {.pSampleMask = &mask}});
  EXPECT_TRUE(
      shows(samples, for_each_sample([&](double x, double, int i) { return (static_cast<int>(x) & mask) >> i & 1; })));
}

TEST(Multisampling, TurnsAlphaIntoCoverage) {
  Gpu gpu;
  for (const double alpha : {0.0, 0.25, 0.5, 0.75, 1.0}) {
    const Picture samples = render_samples(
        gpu, {.vertices = rectangle({}, {1, 0, 0, alpha}), .multisample = {.alphaToCoverageEnable = VK_TRUE}});
    double covered = 0;
    for (const Vec4& pixel : samples.values) covered += pixel.x + pixel.y + pixel.z + pixel.w;
    EXPECT_NEAR(covered / (4 * kSize * kSize), alpha, alpha == 0 || alpha == 1 ? 0 : 0.13);
  }
}

TEST(Multisampling, ResolvesToTheMeanOrForIntegersToOneSample) {
  const Pattern coverage = for_each_sample([](double x, double y, int) { return is_in_wedge(x, y); });
  const auto mean = [&](int x, int y) {
    const Vec4 covered = coverage(x, y);
    return splat((covered.x + covered.y + covered.z + covered.w) / 4);
  };
  std::vector<Vertex> white = wedge();
  for (Vertex& vertex : white) vertex.color = kWhite;

  Gpu gpu;
  for (const VkFormat format : {kBytes, VK_FORMAT_R8G8B8A8_SRGB, VK_FORMAT_R16G16B16A16_SFLOAT}) {
    const Image image = gpu.image({.format = format, .samples = kFour});
    const Image resolved = gpu.image({format});
    render(gpu, {.colors = {image}, .color_resolve = resolved}, {{white}});
    EXPECT_TRUE(shows(gpu.read(resolved), mean, 0.01)) << format;

    const Image part = gpu.image({format}, [](int, int) { return kBlue; });
    const VkImageSubresourceLayers layer = {VK_IMAGE_ASPECT_COLOR_BIT, 0, 0, 1};
    const VkImageResolve region = {layer, {3, 1}, layer, {10, 20}, {20, 9, 1}};
    gpu.run([&](VkCommandBuffer commands) {
      vkCmdResolveImage(commands, image.handle, VK_IMAGE_LAYOUT_GENERAL, part.handle, VK_IMAGE_LAYOUT_GENERAL, 1,
                        &region);
    });
    EXPECT_TRUE(shows(
        gpu.read(part),
        [&](int x, int y) {
          return Box{10, 20, 30, 29}.contains(x, y) ? mean(x - 7, y - 19) : kBlue;
        },
        0.01))
        << format;
  }

  const Image resolved = gpu.image({VK_FORMAT_R8_UINT});
  render(
      gpu, {.colors = {gpu.image({.format = resolved.format, .samples = kFour})}, .color_resolve = resolved},
      {{.vertices = white, .fragment_shader = "layout(location = 0) out uint result; void main() { result = 200; }"}});
  EXPECT_TRUE(shows(gpu.read(resolved), [&](int x, int y) { return only(200 * coverage(x, y).x); }));
}

TEST(Multisampling, KeepsDepthAndStencilForEachSampleAndResolvesThem) {
  Draw draw = {.vertices = wedge(), .fragment_shader = "", .depth_stencil = depth_test(VK_COMPARE_OP_LESS)};
  for (Vertex& vertex : draw.vertices) vertex.position.z = vertex.color.x / 64;
  draw.depth_stencil.stencilTestEnable = VK_TRUE;
  draw.depth_stencil.back = {
      .passOp = VK_STENCIL_OP_REPLACE, .compareOp = VK_COMPARE_OP_ALWAYS, .writeMask = 255, .reference = 8};
  const Pattern depths = for_each_sample([](double x, double y, int) { return is_in_wedge(x, y) ? x / 64 : 1; });
  const Pattern stencils = for_each_sample([](double x, double y, int) { return is_in_wedge(x, y) ? 8 : 0; });

  Gpu gpu;
  const VkFormat format = gpu.depth_stencil_formats(kDepth | kStencil).back();
  const Image image = gpu.image({.format = format, .samples = kFour});
  const Image resolved = gpu.image({format});
  const VkResolveModeFlags modes =
      gpu.properties12.supportedDepthResolveModes & gpu.properties12.supportedStencilResolveModes;
  for (const auto mode : {VK_RESOLVE_MODE_SAMPLE_ZERO_BIT, VK_RESOLVE_MODE_MIN_BIT, VK_RESOLVE_MODE_MAX_BIT}) {
    if (mode != VK_RESOLVE_MODE_SAMPLE_ZERO_BIT && (modes & mode) == 0) continue;

    const auto resolve = [&](const Vec4& s) {
      if (mode == VK_RESOLVE_MODE_SAMPLE_ZERO_BIT) return only(s.x);
      return only(mode == VK_RESOLVE_MODE_MIN_BIT ? std::min({s.x, s.y, s.z, s.w}) : std::max({s.x, s.y, s.z, s.w}));
    };
    render(gpu, {.depth_stencil = image, .depth_stencil_resolve = resolved, .depth_stencil_resolve_mode = mode},
           {draw});
    EXPECT_TRUE(shows(
        gpu.read(resolved, {0, kDepth}), [&](int x, int y) { return resolve(depths(x, y)); }, 1e-4))
        << mode;
    EXPECT_TRUE(shows(gpu.read(resolved, {0, kStencil}), [&](int x, int y) { return resolve(stencils(x, y)); }))
        << mode;
  }
}

}  // namespace
}  // namespace reprise::executor_tests
