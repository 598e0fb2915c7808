// Blending, write masks and logic operations.
#include <algorithm>

#include "tests/executor/harness/draw.h"

namespace reprise::executor_tests {
namespace {

struct BlendInputs {
  Vec4 source;
  Vec4 second_source;
  Vec4 destination;
  Vec4 constant;
};

double blend_factor(VkBlendFactor factor, const BlendInputs& in, size_t channel) {
  if (factor == VK_BLEND_FACTOR_SRC_ALPHA_SATURATE)
    return channel == 3 ? 1 : std::min(in.source.w, 1 - in.destination.w);

  // The others come in pairs of a value and one minus it.
  const double values[] = {0,
                           in.source[channel],
                           in.destination[channel],
                           in.source.w,
                           in.destination.w,
                           in.constant[channel],
                           in.constant.w,
                           in.second_source[channel],
                           in.second_source.w};
  const int number = factor > VK_BLEND_FACTOR_SRC_ALPHA_SATURATE ? factor - 1 : factor;
  return number % 2 == 0 ? values[number / 2] : 1 - values[number / 2];
}

Vec4 blend(const VkPipelineColorBlendAttachmentState& state, const BlendInputs& in) {
  Vec4 result = in.destination;
  for (size_t i = 0; i < 4; ++i) {
    if ((state.colorWriteMask >> i & 1) == 0) continue;

    const double source =
        in.source[i] * blend_factor(i < 3 ? state.srcColorBlendFactor : state.srcAlphaBlendFactor, in, i);
    const double destination =
        in.destination[i] * blend_factor(i < 3 ? state.dstColorBlendFactor : state.dstAlphaBlendFactor, in, i);
    const double results[] = {source + destination, source - destination, destination - source,
                              std::min(in.source[i], in.destination[i]), std::max(in.source[i], in.destination[i])};
    result[i] = results[i < 3 ? state.colorBlendOp : state.alphaBlendOp];
  }
  return result;
}

// Row n is drawn with state n. A fixed-point format clamps what goes into the blend.
void expect_blending(Gpu& gpu, VkFormat format, const std::vector<VkPipelineColorBlendAttachmentState>& states,
                     double tolerance, const std::string& fragment_shader = Draw().fragment_shader) {
  Random random(12);
  const Image image = gpu.image({format}, [&](int, int) { return random.color(); });
  const Picture before = gpu.read(image);
  const std::vector<Vec4> sources = random.colors(kSize, -0.1, 1.1);
  const Vec4 constant = {0.2, 1.3, 0.7, 0.4};

  std::vector<Draw> draws;
  draws.reserve(states.size());
  for (int row = 0; row < static_cast<int>(states.size()); ++row) {
    draws.push_back({.vertices = rectangle({0, row, kSize, row + 1}, sources[row]),
                     .fragment_shader = fragment_shader,
                     .blend = {states[row]},
                     .blend_constants = constant});
  }
  render(gpu, {.colors = {image}, .clear_color = std::nullopt}, draws);

  const TexelFormat& texels = texel_format(format);
  const auto clamped = [&](const Vec4& color) {
    return texels.numeric >= Numeric::kSfloat ? color : texel_format(VK_FORMAT_R16G16B16A16_UNORM).quantize(color);
  };
  EXPECT_TRUE(shows(
      gpu.read(image),
      [&](int x, int y) {
        if (y >= static_cast<int>(states.size())) return before.at(x, y);
        const Vec4 source = clamped(sources[y]);
        return texels.quantize(
            blend(states[y], {source, {source.w, source.z, source.y, source.x}, before.at(x, y), clamped(constant)}));
      },
      tolerance))
      << texels.name;
}

// Every factor below `count` appears once in each of the four places.
std::vector<VkPipelineColorBlendAttachmentState> states_with_factors(int count) {
  std::vector<VkPipelineColorBlendAttachmentState> states;
  for (int i = 0; i < count; ++i) {
    const auto factor = [&](int shift) { return static_cast<VkBlendFactor>((i + shift) % count); };
    states.push_back({VK_TRUE, factor(0), factor(4), static_cast<VkBlendOp>(i % 4 % 3), factor(7), factor(9),
                      static_cast<VkBlendOp>(i % 5 % 3), 15});
  }
  return states;
}

TEST(Blending, AppliesEveryFactorAndOperation) {
  auto states = states_with_factors(15);
  states.push_back({VK_TRUE, {}, {}, VK_BLEND_OP_MIN, {}, {}, VK_BLEND_OP_MAX, 15});
  states.push_back({VK_TRUE, {}, {}, VK_BLEND_OP_MAX, {}, {}, VK_BLEND_OP_MIN, 15});

  Gpu gpu;
  expect_blending(gpu, VK_FORMAT_R16G16B16A16_SFLOAT, states, 4e-3);
  expect_blending(gpu, kBytes, states, 2.01 / 255);
}

TEST(Blending, TakesASecondSource) {
  Gpu gpu;
  require(gpu.features.dualSrcBlend, "dualSrcBlend");
  expect_blending(gpu, kBytes, states_with_factors(19), 2.01 / 255, R"(
      layout(location = 0) in vec4 shade;
      layout(location = 0, index = 0) out vec4 first;
      layout(location = 0, index = 1) out vec4 second;
      void main() { first = shade; second = shade.wzyx; })");
}

TEST(Blending, IsLinearAndMaskedInEveryKindOfFormat) {
  VkPipelineColorBlendAttachmentState over = kAdd;
  over.srcColorBlendFactor = VK_BLEND_FACTOR_SRC_ALPHA;
  over.dstColorBlendFactor = VK_BLEND_FACTOR_ONE_MINUS_SRC_ALPHA;
  VkPipelineColorBlendAttachmentState masked = kAdd;
  masked.dstColorBlendFactor = VK_BLEND_FACTOR_DST_ALPHA;
  masked.colorWriteMask = VK_COLOR_COMPONENT_R_BIT | VK_COLOR_COMPONENT_A_BIT;

  Gpu gpu;
  for (const auto& [format, tolerance] : {std::pair(VK_FORMAT_B8G8R8A8_SRGB, 0.01),
                                          {VK_FORMAT_B8G8R8A8_UNORM, 0.008},
                                          {VK_FORMAT_R8G8_UNORM, 0.008},
                                          {VK_FORMAT_R5G6B5_UNORM_PACK16, 0.033},
                                          {VK_FORMAT_A2B10G10R10_UNORM_PACK32, 0.002},
                                          {VK_FORMAT_B10G11R11_UFLOAT_PACK32, 0.032},
                                          {VK_FORMAT_R32_SFLOAT, 1e-6}}) {
    expect_blending(gpu, format, {over, masked}, tolerance);
  }
}

TEST(Blending, AndWriteMasksAreSetForEachAttachment) {
  Gpu gpu;
  require(gpu.features.independentBlend, "independentBlend");
  const std::vector<Image> images = {gpu.image({}), gpu.image({VK_FORMAT_B8G8R8A8_UNORM}),
                                     gpu.image({VK_FORMAT_R16G16_SINT}), gpu.image({})};
  render(gpu, {.colors = images, .clear_color = kWhite},
         {{.fragment_shader = R"(
      layout(location = 0) out vec4 floats[2];
      layout(location = 2) out ivec2 integers;
      layout(location = 3) out vec4 masked;
      void main() { floats = vec4[](vec4(2), vec4(0)); integers = ivec2(-5, -6); masked = vec4(9); })",
           .blend = {kAdd, {.colorWriteMask = 0b1001}, {.colorWriteMask = 0b0010}, {}}}});

  EXPECT_TRUE(is_all(gpu.read(images[0]), splat(3)));
  EXPECT_TRUE(is_all(gpu.read(images[1]), {0, 1, 1, 0}));
  EXPECT_TRUE(is_all(gpu.read(images[2]), {1, -6, 0, 1}));
  EXPECT_TRUE(is_all(gpu.read(images[3]), kWhite));
}

// From the lowest, the bits of a VkLogicOp give the result for (source, destination) = (1, 1), (1, 0), (0, 1), (0, 0).
TEST(Blending, GivesWayToLogicOperations) {
  Gpu gpu;
  require(gpu.features.logicOp, "logicOp");
  std::vector<Draw> draws(16);
  for (int op = 0; op < 16; ++op) {
    draws[op] = {.vertices = rectangle({0, 2 * op, kSize, 2 * op + 2}, splat(0x33 / 255.0)),
                 .blend = {kAdd},
                 .logic_op = static_cast<VkLogicOp>(op)};
  }
  const Image image = gpu.image({kBytes});
  render(gpu, {.colors = {image}, .clear_color = splat(0x55 / 255.0)}, draws);
  EXPECT_TRUE(shows(
      gpu.read(image), [](int, int y) { return splat((y >> 1) * 0x11 / 255.0); }, 1e-9));
}

}  // namespace
}  // namespace reprise::executor_tests
