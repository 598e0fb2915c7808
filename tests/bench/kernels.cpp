// reprise-kernel NAME REPEATS: runs one narrow load on the driver that the loader finds, and prints its seconds.
#include <chrono>
#include <cstdio>
#include <map>
#include <random>

#include "tests/executor/harness/dispatch.h"
#include "tests/executor/harness/draw.h"
#include "tests/executor/harness/shaders.h"

namespace reprise::executor_tests {
namespace {

constexpr ImageShape kScreen = {.format = VK_FORMAT_B8G8R8A8_UNORM, .width = 1280, .height = 720};

double seconds_of(const std::function<void()>& work) {
  const auto start = std::chrono::steady_clock::now();
  work();
  return std::chrono::duration<double>(std::chrono::steady_clock::now() - start).count();
}

// Recording counts too. A first run is left out, since drivers compile in it.
double seconds_to_run(Gpu& gpu, const Commands& commands, uint32_t repeats) {
  gpu.run(commands);
  return seconds_of([&] {
    for (uint32_t i = 0; i < repeats; ++i) gpu.run(commands);
  });
}

Commands pass_of(Gpu& gpu, const Draw& draw) {
  const Target target = {{gpu.image(kScreen)}, gpu.image({VK_FORMAT_D32_SFLOAT, kScreen.width, kScreen.height})};
  return [target, inside = prepare(gpu, target, draw)](VkCommandBuffer commands) {
    target.begin(commands);
    inside(commands);
    vkCmdEndRendering(commands);
  };
}

Commands layers_of(uint32_t count) {
  return [=](VkCommandBuffer commands) { vkCmdDraw(commands, 6, count, 0, 0); };
}

// Scattered triangles whose sides are a few pixels long.
std::vector<Vertex> confetti(uint32_t count) {
  std::mt19937 dice(1);
  std::uniform_real_distribution<double> unit;
  std::vector<Vertex> vertices;
  for (uint32_t i = 0; i < count; ++i) {
    const Vec4 place = {unit(dice) * 2 - 1, unit(dice) * 2 - 1, unit(dice), 1};
    for (const Vec4& corner : {Vec4{}, Vec4{0.008, 0}, Vec4{0, 0.012}})
      vertices.push_back({place + corner, {unit(dice), 0.5, 0.5, 1}});
  }
  return vertices;
}

double fill_rate(Gpu& gpu, uint32_t repeats) {
  return seconds_to_run(
      gpu, pass_of(gpu, {.vertices = rectangle({}, kWhite * 0.01), .blend = {kAdd}, .commands = layers_of(20)}),
      repeats);
}

double small_triangles(Gpu& gpu, uint32_t repeats) {
  return seconds_to_run(
      gpu, pass_of(gpu, {.vertices = confetti(100'000), .depth_stencil = depth_test(VK_COMPARE_OP_LESS)}), repeats);
}

double sampling(Gpu& gpu, uint32_t repeats) {
  const Image texture = gpu.image({.format = kBytes, .width = 1024, .height = 1024, .levels = 11});
  const VkSampler trilinear = gpu.sampler({.magFilter = VK_FILTER_LINEAR,
                                           .minFilter = VK_FILTER_LINEAR,
                                           .mipmapMode = VK_SAMPLER_MIPMAP_MODE_LINEAR,
                                           .maxLod = VK_LOD_CLAMP_NONE});
  const Draw draw = {.fragment_shader = R"(
                         layout(binding = 0) uniform sampler2D image;
                         layout(location = 0) out vec4 result;
                         void main() {
                           const vec2 place = mat2(0.8, 0.6, -0.6, 0.8) * gl_FragCoord.xy;
                           result = texture(image, place / 700) + texture(image, place / 3000);
                         })",
                     .bindings = {sampled(texture.view, trilinear)},
                     .commands = layers_of(3)};
  return seconds_to_run(gpu, pass_of(gpu, draw), repeats);
}

// A product of matrices, in tiles through shared memory.
double computing(Gpu& gpu, uint32_t repeats) {
  constexpr uint32_t kOrder = 384;
  const auto matrix = [&] { return storage(gpu.buffer(kOrder * kOrder * 4)); };
  const Dispatch dispatch = {"const uint kOrder = " + std::to_string(kOrder) + R"(;
      layout(local_size_x = 16, local_size_y = 16) in;
      layout(binding = 0) readonly buffer A { float a[]; };
      layout(binding = 1) readonly buffer B { float b[]; };
      layout(binding = 2) writeonly buffer C { float c[]; };
      shared float left[16][16], right[16][16];
      void main() {
        const uvec2 own = gl_LocalInvocationID.xy, place = gl_GlobalInvocationID.xy;
        float sum = 0;
        for (uint start = 0; start < kOrder; start += 16) {
          left[own.y][own.x] = a[place.y * kOrder + start + own.x];
          right[own.y][own.x] = b[(start + own.y) * kOrder + place.x];
          barrier();
          for (int i = 0; i < 16; ++i) sum += left[own.y][i] * right[i][own.x];
          barrier();
        }
        c[place.y * kOrder + place.x] = sum;
      })",
                             {matrix(), matrix(), matrix()},
                             {kOrder / 16, kOrder / 16, 1}};
  return seconds_to_run(gpu, prepare(gpu, dispatch), repeats);
}

// Each draw is one small triangle, after a change of state.
double draw_calls(Gpu& gpu, uint32_t repeats) {
  constexpr uint32_t kDraws = 20'000;
  const auto draws = [](VkCommandBuffer commands) {
    for (uint32_t i = 0; i < kDraws; ++i) {
      const VkRect2D scissor = {{}, {kScreen.width - i % 2, kScreen.height}};
      vkCmdSetScissor(commands, 0, 1, &scissor);
      vkCmdDraw(commands, 3, 1, 3 * i, 0);
    }
  };
  return seconds_to_run(
      gpu, pass_of(gpu, {.vertices = confetti(kDraws), .dynamic = {VK_DYNAMIC_STATE_SCISSOR}, .commands = draws}),
      repeats);
}

// From SPIR-V to the end of a first, tiny draw. The caches on disk must be empty.
double compiling(Gpu& gpu, uint32_t repeats) {
  const Target target = {{gpu.image({.format = kBytes})}};
  const Binding texture = sampled(gpu.image({.format = kBytes}).view, gpu.sampler());
  double seconds = 0;
  for (uint32_t i = 0; i < repeats; ++i) {
    const Draw draw = {.fragment_shader = "const float kShine = " + std::to_string(i + 2) + R"(;
        layout(binding = 0) uniform sampler2D image;
        layout(location = 0) in vec4 shade;
        layout(location = 0) out vec4 result;
        void main() {
          const vec3 normal = normalize(texture(image, shade.xy).xyz * 2 - 1);
          result = vec4(0);
          for (int light = 0; light < int(shade.w * 4); ++light) {
            const vec3 towards = normalize(vec3(light, shade.yz) - gl_FragCoord.xyz);
            result += texture(image, shade.zw) * max(dot(normal, towards), 0) + pow(reflect(towards, normal).z, kShine);
          }
        })",
                       .bindings = {texture}};
    compile_glsl("vert", draw.vertex_shader);
    compile_glsl("frag", draw.fragment_shader);
    seconds += seconds_of([&] { render(gpu, target, {draw}); });
  }
  return seconds;
}

}  // namespace
}  // namespace reprise::executor_tests

int main(int argc, char** argv) try {
  using namespace reprise::executor_tests;
  const std::map<std::string, double (*)(Gpu&, uint32_t)> kernels = {
      {"fill", fill_rate},    {"triangles", small_triangles}, {"sampling", sampling},
      {"compute", computing}, {"draws", draw_calls},          {"compile", compiling},
  };
  const auto found = kernels.find(argc == 3 ? argv[1] : "");
  if (found == kernels.end()) throw std::runtime_error("usage: reprise-kernel NAME REPEATS");

  Gpu gpu;
  std::printf("%f\n", found->second(gpu, std::stoul(argv[2])));
  return 0;
} catch (const std::exception& error) {
  std::fprintf(stderr, "%s\n", error.what());
  return 1;
}
