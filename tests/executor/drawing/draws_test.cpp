// The draw commands, and the vertices and instances that they fetch.
#include "tests/executor/harness/draw.h"

namespace reprise::executor_tests {
namespace {

// Each vertex lights the pixel (vertex index, instance index) with its draw parameters and its two attributes.
class Draws : public testing::Test {
 protected:
  struct Range {
    Box indices;
    int base_vertex = 0;
    int draw = 0;
  };

  void expect_draws(const Commands& draws, const std::vector<Range>& ranges) {
    require(gpu.features11.shaderDrawParameters, "shaderDrawParameters");
    std::vector<float> numbers(kSize + 1);
    for (size_t i = 0; i < numbers.size(); ++i) numbers[i] = static_cast<float>(i) - 1;
    const Buffer attributes = gpu.buffer_of(numbers);
    const Buffer indices = gpu.buffer_of(std::vector<uint16_t>{9, 9, 0, 12, 10, 11, 13});

    const Picture picture =
        render(gpu, {.vertex_shader = R"(
        layout(location = 0) in float of_vertex;
        layout(location = 1) in float of_instance;
        layout(location = 0) out vec4 shade;
        void main() {
          gl_Position = vec4((vec2(gl_VertexIndex, gl_InstanceIndex) + 0.5) / 16 - 1, 0, 1);
          gl_PointSize = 1;
          shade = vec4(of_vertex + 100 * of_instance, gl_BaseVertex, gl_BaseInstance, gl_DrawID + 1);
        })",
                     .vertex_bindings = {{2, 4, VK_VERTEX_INPUT_RATE_VERTEX}, {3, 4, VK_VERTEX_INPUT_RATE_INSTANCE}},
                     .attributes = {{0, 2, VK_FORMAT_R32_SFLOAT}, {1, 3, VK_FORMAT_R32_SFLOAT}},
                     .topology = VK_PRIMITIVE_TOPOLOGY_POINT_LIST,
                     .blend = {kAdd},
                     .commands = [&](VkCommandBuffer commands) {
                       const VkBuffer buffers[] = {attributes.handle, attributes.handle};
                       const VkDeviceSize offsets[] = {4, 4};
                       vkCmdBindVertexBuffers(commands, 2, 2, buffers, offsets);
                       vkCmdBindIndexBuffer(commands, indices.handle, 4, VK_INDEX_TYPE_UINT16);
                       draws(commands);
                     }});

    EXPECT_TRUE(shows(picture, [&](int x, int y) {
      for (const Range& range : ranges) {
        if (range.indices.contains(x, y))
          return vec4(x + 100 * y, range.base_vertex, range.indices.top, range.draw + 1);
      }
      return kClear;
    }));
  }

  Gpu gpu;
};

TEST_F(Draws, StartAtTheirFirstVertexAndInstance) {
  expect_draws(
      [](VkCommandBuffer commands) {
        vkCmdDraw(commands, 19, 3, 5, 2);
        vkCmdDraw(commands, 0, 3, 0, 0);
        vkCmdDraw(commands, 3, 0, 0, 0);
        vkCmdDrawIndexed(commands, 4, 20, 1, -7, 10);
      },
      {{{5, 2, 24, 5}, 5}, {{3, 10, 7, 30}, -7}});
}

TEST_F(Draws, AreReadFromBuffers) {
  require(gpu.features.multiDrawIndirect && gpu.features.drawIndirectFirstInstance, "multiDrawIndirect");
  const Buffer plain = gpu.buffer_of(Words{99, 4, 2, 1, 0, 99, 3, 1, 20, 5});
  const Buffer indexed = gpu.buffer_of(Words{3, 1, 1, 2, 10, 4, 2, 1, -10U, 20});
  expect_draws(
      [&](VkCommandBuffer commands) {
        vkCmdDrawIndirect(commands, plain.handle, 4, 2, 20);
        vkCmdDrawIndexedIndirect(commands, indexed.handle, 0, 2, 20);
      },
      {{{1, 0, 5, 2}, 1}, {{20, 5, 23, 6}, 20, 1}, {{12, 10, 15, 11}, 2}, {{0, 20, 4, 22}, -10, 1}});
}

TEST_F(Draws, AreCountedByABufferUpToALimit) {
  require(gpu.features12.drawIndirectCount, "drawIndirectCount");
  const Buffer counts = gpu.buffer_of(Words{0, 1, 50});
  const Buffer plain = gpu.buffer_of(Words{4, 2, 1, 0, 3, 1, 20, 5});
  const Buffer indexed = gpu.buffer_of(Words{3, 1, 1, 2, 10, 4, 2, 1, 0, 20});
  expect_draws(
      [&](VkCommandBuffer commands) {
        vkCmdDrawIndirectCount(commands, plain.handle, 0, counts.handle, 0, 2, 16);
        vkCmdDrawIndirectCount(commands, plain.handle, 0, counts.handle, 4, 2, 16);
        vkCmdDrawIndexedIndirectCount(commands, indexed.handle, 0, counts.handle, 8, 1, 20);
      },
      {{{1, 0, 5, 2}, 1}, {{12, 10, 15, 11}, 2}});
}

// The divisor counts from the first instance, and one of zero stays there.
TEST(VertexShaders, ShareAnAttributeBetweenInstancesByItsDivisor) {
  Gpu gpu;
  require(gpu.has_extension("VK_EXT_vertex_attribute_divisor"), "VK_EXT_vertex_attribute_divisor");
  const Buffer numbers = gpu.buffer_of(counting(64, 100));
  for (const uint32_t divisor : {0, 1, 3, 50}) {
    const Buffer seen = gpu.buffer(45 * 4);
    render(gpu, {.vertex_shader = R"(
        layout(location = 0) in uint number;
        layout(binding = 0) buffer Out { uint seen[]; };
        void main() { seen[gl_InstanceIndex] = number; gl_Position = vec4(0, 0, 0, 1); gl_PointSize = 1; })",
                 .fragment_shader = "",
                 .bindings = {storage(seen)},
                 .vertex_bindings = {{0, 4, VK_VERTEX_INPUT_RATE_INSTANCE}},
                 .attributes = {{0, 0, VK_FORMAT_R32_UINT}},
                 .divisors = {{0, divisor}},
                 .topology = VK_PRIMITIVE_TOPOLOGY_POINT_LIST,
                 .commands = [&](VkCommandBuffer commands) {
                   const VkDeviceSize offset = 0;
                   vkCmdBindVertexBuffers(commands, 0, 1, &numbers.handle, &offset);
                   vkCmdDraw(commands, 1, 40, 0, 5);
                 }});

    const auto expected = [&](uint32_t i) { return i < 5 ? 0 : 105 + (divisor == 0 ? 0 : (i - 5) / divisor); };
    EXPECT_TRUE(holds(seen, expected)) << divisor;
  }
}

TEST(VertexShaders, SampleAndStoreEvenWhenNothingIsRasterized) {
  Gpu gpu;
  require(gpu.features.vertexPipelineStoresAndAtomics, "vertexPipelineStoresAndAtomics");
  const Buffer seen = gpu.buffer(6 * 4);
  const Image ramp = gpu.image({.width = 8, .height = 1}, [](int x, int) { return splat(10 + x); });
  const Picture picture = render(gpu, {.vertex_shader = R"(
      layout(location = 0) in vec4 position;
      layout(binding = 0) buffer Out { uint seen[]; };
      layout(binding = 1) uniform sampler2D ramp;
      void main() {
        gl_Position = position;
        seen[gl_VertexIndex] = uint(textureLod(ramp, vec2((gl_VertexIndex + 0.5) / 8), 0).x);
      })",
                                       .fragment_shader = "",
                                       .bindings = {storage(seen), sampled(ramp.view, gpu.sampler())},
                                       .rasterization = {.rasterizerDiscardEnable = VK_TRUE}});
  EXPECT_TRUE(is_all(picture, kClear));
  EXPECT_EQ(seen.read(), (Words{10, 11, 12, 13, 14, 15}));
}

}  // namespace
}  // namespace reprise::executor_tests
