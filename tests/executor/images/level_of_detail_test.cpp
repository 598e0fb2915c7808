// The choice of a level from gradients and derivatives, and anisotropic filtering.
#include <algorithm>

#include "tests/executor/harness/draw.h"
#include "tests/executor/harness/sampling.h"

namespace reprise::executor_tests {
namespace {

// Each texel holds the number of its level.
Image numbered_levels(Gpu& gpu, ImageShape shape) {
  shape.format = VK_FORMAT_R16_SFLOAT;
  const Image image = gpu.image(shape);
  for (uint32_t level = 0; level < shape.levels; ++level)
    gpu.paint(image, [&](int, int) { return splat(level); }, {level});
  return image;
}

// The specification lets the scale factor be approximated, but not for steps along the axes of the image.
TEST(LevelOfDetail, FollowsGradients) {
  Gpu gpu;
  VkSampler trilinear = gpu.sampler(filtering(kLinear));
  const std::vector<Vec4> steps = places(0.5, 20);
  const auto level = [](double texels) { return splat(std::max(std::log2(texels), 0.0)); };

  const Image flat = numbered_levels(gpu, {.width = 64, .height = 32, .levels = 7});
  EXPECT_TRUE(samples_as(
      gpu, "sampler2D", sampled(flat.view, trilinear),
      "textureGrad(image, p.zw, vec2(0, -p.x / 32), vec2(p.y / 64, 0)).x", steps,
      [&](const Vec4& p) { return level(std::max(p.x, p.y)); }, 0.1));

  const Image volume =
      numbered_levels(gpu, {.width = 4, .height = 4, .depth = 32, .levels = 6, .type = VK_IMAGE_VIEW_TYPE_3D});
  EXPECT_TRUE(samples_as(
      gpu, "sampler3D", sampled(volume.view, trilinear), "textureGrad(image, p.yzw, vec3(0), vec3(0, 0, p.x / 32)).x",
      steps, [&](const Vec4& p) { return level(p.x); }, 0.1));

  const Image cube = numbered_levels(gpu, {.layers = 6, .levels = 6, .type = VK_IMAGE_VIEW_TYPE_CUBE});
  EXPECT_TRUE(samples_as(
      gpu, "samplerCube", sampled(cube.view, trilinear),
      "textureGrad(image, vec3(0, -2, 0), vec3(0, 0, p.x / 8), vec3(0)).x", steps,
      [&](const Vec4& p) { return level(p.x); }, 0.1));
}

TEST(LevelOfDetail, FollowsDerivativesAndBiasInEachQuad) {
  Gpu gpu;
  VkSamplerCreateInfo sampler = filtering(kLinear);
  sampler.mipLodBias = 0.5;
  const Image image = numbered_levels(gpu, {.width = 64, .height = 64, .levels = 5});
  const Image cube =
      numbered_levels(gpu, {.width = 64, .height = 64, .layers = 6, .levels = 5, .type = VK_IMAGE_VIEW_TYPE_CUBE});
  const Picture picture =
      render(gpu, {.fragment_shader = R"(
      layout(binding = 0) uniform sampler2D image;
      layout(binding = 1) uniform samplerCube cube;
      layout(location = 0) out vec4 result;
      void main() {
        float texels = 1 + 2 * floor(gl_FragCoord.x / 2);
        vec2 place = mod(gl_FragCoord.xy, 2) * vec2(0.5, texels) / 64;
        result = vec4(texture(image, place).x, texture(image, place, -1.25).x, textureQueryLod(image, place).y,
                      texture(cube, vec3(2 * (place - vec2(0, texels / 64)), 1)).x);
      })",
                   .bindings = {sampled(image.view, gpu.sampler(sampler)), sampled(cube.view, gpu.sampler(sampler))}});

  EXPECT_TRUE(shows(
      picture,
      [](int x, int) {
        const double lod = std::log2(x | 1) + 0.5;
        return Vec4{std::min(lod, 4.0), std::clamp(lod - 1.25, 0.0, 4.0), lod, std::min(lod, 4.0)};
      },
      0.1));
}

// Stripes along x, in a footprint that is eight texels long and one wide.
TEST(Anisotropy, KeepsDetailAcrossTheFootprintAndAveragesAlongIt) {
  Gpu gpu;
  require(gpu.features.samplerAnisotropy, "samplerAnisotropy");
  const Image image = gpu.image({.format = kBytes, .width = 256, .height = 32, .levels = 5},
                                [](int x, int y) { return vec4(y % 2, x % 2, 0, 1); });
  for (uint32_t level = 1; level < 5; ++level) gpu.paint(image, [](int, int) { return Vec4{0.5, 0.5, 0, 1}; }, {level});

  for (const bool is_anisotropic : {false, true}) {
    VkSamplerCreateInfo sampler = filtering(kLinear);
    sampler.anisotropyEnable = is_anisotropic;
    sampler.maxAnisotropy = 16;
    const Picture picture = render(gpu, {.fragment_shader = R"(
        layout(binding = 0) uniform sampler2D image;
        layout(location = 0) out vec4 result;
        void main() { result = texture(image, gl_FragCoord.xy / 32 + vec2(0.5 / 256, 0)); })",
                                         .bindings = {sampled(image.view, gpu.sampler(sampler))}});
    EXPECT_TRUE(shows(
        picture,
        [&](int, int y) {
          return Vec4{is_anisotropic ? y % 2 : 0.5, 0.5, 0, 1};
        },
        0.3))
        << is_anisotropic;
  }
}

}  // namespace
}  // namespace reprise::executor_tests
