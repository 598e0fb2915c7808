// Custom borders, reductions, and comparisons that always pass.
#include "tests/executor/harness/dispatch.h"

namespace reprise::executor_tests {
namespace {

constexpr VkSamplerAddressMode kBorder = VK_SAMPLER_ADDRESS_MODE_CLAMP_TO_BORDER;

Vec4 sample_ramp(Gpu& gpu, const VkSamplerCreateInfo& info, const Vec4& place) {
  const Image image = gpu.image({.format = kBytes, .width = 4, .height = 4}, [](int x, int y) {
    return Vec4{x / 3.0, 1 - y / 3.0, 0, 1};
  });
  return evaluate(gpu, "layout(binding = 0) uniform sampler2D image;", "textureLod(image, p.xy, 0)", {place},
                  {sampled(image.view, gpu.sampler(info))})[0];
}

TEST(SamplerOptions, ACustomBorderIsClampedToTheFormat) {
  Gpu gpu;
  const VkSamplerCustomBorderColorCreateInfoEXT color = {
      VK_STRUCTURE_TYPE_SAMPLER_CUSTOM_BORDER_COLOR_CREATE_INFO_EXT, nullptr, {{0.25F, 2, -1, 0.5F}}, kBytes};
  const VkSamplerCreateInfo info = {
      .pNext = &color, .addressModeU = kBorder, .borderColor = VK_BORDER_COLOR_FLOAT_CUSTOM_EXT};
  EXPECT_TRUE(is_near(sample_ramp(gpu, info, {-1, 0.5}), {0.25, 1, 0, 0.5}));
}

TEST(SamplerOptions, AReductionTakesOnlyTexelsThatHaveWeight) {
  Gpu gpu;
  VkSamplerReductionModeCreateInfo mode = {VK_STRUCTURE_TYPE_SAMPLER_REDUCTION_MODE_CREATE_INFO, nullptr,
                                           VK_SAMPLER_REDUCTION_MODE_MIN};
  const VkSamplerCreateInfo info = {.pNext = &mode, .magFilter = VK_FILTER_LINEAR, .minFilter = VK_FILTER_LINEAR};
  const Vec4 tolerance = kWhite * 1e-6;
  EXPECT_TRUE(is_near(sample_ramp(gpu, info, {0.6, 0.375}), {1 / 3.0, 2 / 3.0, 0, 1}, tolerance));
  mode.reductionMode = VK_SAMPLER_REDUCTION_MODE_MAX;
  EXPECT_TRUE(is_near(sample_ramp(gpu, info, {0.4, 0.375}), {2 / 3.0, 2 / 3.0, 0, 1}, tolerance));
}

TEST(SamplerOptions, AComparisonThatAlwaysPassesGivesOneBetweenLevels) {
  Gpu gpu;
  const Image image = gpu.image({.format = VK_FORMAT_D16_UNORM, .levels = 3});
  const VkSampler sampler = gpu.sampler({.mipmapMode = VK_SAMPLER_MIPMAP_MODE_LINEAR,
                                         .compareEnable = VK_TRUE,
                                         .compareOp = VK_COMPARE_OP_ALWAYS,
                                         .maxLod = 2});
  EXPECT_TRUE(
      is_near(evaluate(gpu, "layout(binding = 0) uniform sampler2DShadow image;", "vec4(textureLod(image, p.xyz, p.w))",
                       {{0.5, 0.5, 0.5, 0.3}}, {sampled(image.view, sampler)})[0],
              kWhite));
}

}  // namespace
}  // namespace reprise::executor_tests
