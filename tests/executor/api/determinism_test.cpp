// The same work gives the same bits, whatever the executor's settings and the state of the calling thread.
#include <xmmintrin.h>

#include <algorithm>
#include <set>

#include "tests/executor/harness/dispatch.h"
#include "tests/executor/harness/draw.h"
#include "tests/executor/harness/environment.h"
#include "tests/executor/harness/sampling.h"

namespace reprise::executor_tests {
namespace {

// Overlapping triangles in perspective, textured, blended and resolved, in floats so that no rounding hides a change.
Bytes draw_scene(Gpu& gpu) {
  Random random(30);
  const Image texture = gpu.image({.format = VK_FORMAT_R8G8B8A8_SRGB, .width = 64, .height = 48, .levels = 4});
  for (uint32_t level = 0; level < texture.levels; ++level) {
    gpu.paint(texture, [&](int, int) { return random.color(); }, {level});
  }
  VkSamplerCreateInfo sampler = filtering(kLinear);
  sampler.anisotropyEnable = VK_TRUE;
  sampler.maxAnisotropy = 4;

  std::vector<Vertex> vertices;
  for (int i = 0; i < 1500; ++i) {
    const Vec4 middle = random.color(-1, 1);
    const double reach = i % 100 == 0 ? 1.5 : 0.08;
    for (int corner = 0; corner < 3; ++corner) {
      const Vec4 place = middle + random.color(-reach, reach);
      vertices.push_back({Vec4{place.x, place.y, place.z / 2 + 0.5, 1} * random.between(1, 3), random.color()});
    }
  }

  VkPipelineColorBlendAttachmentState over = kAdd;
  over.dstColorBlendFactor = VK_BLEND_FACTOR_ONE_MINUS_SRC_ALPHA;
  const Target target = {
      .colors = {gpu.image({.width = 200, .height = 150, .samples = kFour})},
      .depth_stencil = gpu.image({.format = VK_FORMAT_D32_SFLOAT, .width = 200, .height = 150, .samples = kFour}),
      .color_resolve = gpu.image({.width = 200, .height = 150})};
  render(gpu, target,
         {{.vertices = vertices,
           .fragment_shader = R"(
      layout(binding = 0) uniform sampler2D image;
      layout(location = 0) in vec4 shade;
      layout(location = 0) out vec4 result;
      void main() {
        vec3 light = normalize(shade.xyz + 0.1) * pow(abs(sin(9 * shade.w)) + 0.1, 1.7);
        result = vec4(texture(image, shade.xy).rgb * light + fwidth(shade.z), exp(-1 - shade.w));
      })",
           .bindings = {sampled(texture.view, gpu.sampler(sampler))},
           .depth_stencil = depth_test(VK_COMPARE_OP_LESS),
           .blend = {over}}});
  return gpu.download(*target.color_resolve, 200 * 150 * 16);
}

// Results that are inexact, denormal, or undefined by the specification.
Bytes compute_odd_results(Gpu& gpu) {
  const double odd[] = {0, -0.0, 1, -1, 0.3, -7.7, 100.5, 3e9, -5e19, 3e38, 1e-40, 1e-20, INFINITY, -INFINITY, NAN};
  std::vector<Vec4> inputs;
  for (const double x : odd) {
    for (const double y : odd) inputs.push_back({x, y});
  }

  const Buffer results = gpu.buffer(inputs.size() * 7 * 16);
  compute(gpu, {R"(
      layout(local_size_x = 15) in;
      layout(binding = 0) buffer In { vec4 inputs[]; };
      layout(binding = 1) buffer Out { uvec4 results[][7]; };
      void main() {
        uint i = gl_GlobalInvocationID.x;
        float x = inputs[i].x, y = inputs[i].y;
        int a = int(x), b = int(y);
        results[i] = uvec4[](
            uvec4(a, uint(x), int64_t(x) >> 20, uint64_t(y) >> 20),
            uvec4(a / b, a % b, a << b, bitfieldExtract(a, b, a)),
            uvec4(packHalf2x16(vec2(x, y)), packUnorm4x8(vec4(x)), packSnorm2x16(vec2(y)), uint(a) >> b),
            floatBitsToUint(vec4(x * y, x / y, fma(x, 0.7, 0.1), sqrt(x))),
            floatBitsToUint(vec4(min(x, y), max(x, y), round(x), fract(x))),
            floatBitsToUint(vec4(sin(x), exp(x), log(x), inversesqrt(x))),
            floatBitsToUint(vec4(pow(x, y), atan(x, y), asin(x), subgroupAdd(0.1 * i))));
      })",
                {storage(gpu.buffer_of(inputs)), storage(results)},
                {15, 1, 1}});
  return results.read<std::byte>();
}

struct Output {
  Bytes picture;
  Bytes numbers;
};

Output output_of_new_device() {
  Gpu gpu;
  return {draw_scene(gpu), compute_odd_results(gpu)};
}

testing::AssertionResult is_same(const Output& actual, const Output& expected) {
  for (const auto part : {&Output::picture, &Output::numbers}) {
    const Bytes& bytes = actual.*part;
    const size_t at = std::mismatch(bytes.begin(), bytes.end(), (expected.*part).begin()).first - bytes.begin();
    if (at == bytes.size()) continue;
    return testing::AssertionFailure() << "word " << at / 4 << " of the "
                                       << (part == &Output::picture ? "picture" : "numbers") << " differs";
  }
  return testing::AssertionSuccess();
}

TEST(SameBits, ComeFromAnyNumberOfThreads) {
  const Output expected = output_of_new_device();
  ASSERT_GT(std::set(expected.picture.begin(), expected.picture.end()).size(), 200U) << "the scene is not drawn";

  for (const char* threads : {"1", "2", "5"}) {
    const ScopedVariable setting("REPRISE_THREADS", threads);
    EXPECT_TRUE(is_same(output_of_new_device(), expected)) << threads;
  }
}

TEST(SameBits, ComeFromEveryInstructionSet) {
  const Output expected = output_of_new_device();
  for (const std::string& name : support::instruction_sets()) {
    const ScopedVariable setting("REPRISE_ISA", name);
    EXPECT_TRUE(is_same(output_of_new_device(), expected)) << name;
  }
}

// A new thread inherits the MXCSR register of the one that starts it.
TEST(SameBits, ComeWhateverRoundingTheProgramHasSet) {
  const Output expected = output_of_new_device();

  const unsigned standard = _mm_getcsr();
  const unsigned unusual = standard | _MM_ROUND_TOWARD_ZERO | _MM_FLUSH_ZERO_ON;
  _mm_setcsr(unusual);
  Gpu gpu;
  gpu.run([](VkCommandBuffer) {});
  EXPECT_EQ(_mm_getcsr() & ~_MM_EXCEPT_MASK, unusual & ~_MM_EXCEPT_MASK);
  _mm_setcsr(standard);

  EXPECT_TRUE(is_same({draw_scene(gpu), compute_odd_results(gpu)}, expected));
}

}  // namespace
}  // namespace reprise::executor_tests
