// Geometry shaders, several viewports, transform feedback, and the queries that count primitives.
#include "tests/executor/harness/geometry.h"

namespace reprise::executor_tests {
namespace {

constexpr const char* kCaptureIndex = R"(
    layout(location = 0, xfb_offset = 0) out vec4 shade;
    void main() { shade = vec4(gl_VertexIndex); gl_Position = vec4(0, 0, 0, 1); gl_PointSize = 1; })";

Words first_words(const std::vector<Vec4>& vertices) {
  Words words;
  for (const Vec4& vertex : vertices) words.push_back(static_cast<uint32_t>(vertex[0]));
  return words;
}

// Each invocation covers a column, and says whose it is.
Draw columns_from_points() {
  return {.vertices = {{}, {}, {}, {}},
          .vertex_shader = "layout(location = 0) out int index; void main() { index = gl_VertexIndex; }",
          .fragment_shader =
              "layout(location = 0) out vec4 result; void main() { result = vec4(gl_PrimitiveID, gl_ViewportIndex, 0, "
              "1); }",
          .geometry_shader = R"(
              layout(points, invocations = 2) in;
              layout(triangle_strip, max_vertices = 4) out;
              layout(location = 0) in int index[];
              void main() {
                for (int corner = 0; corner < 4; ++corner) {
                  gl_Position = vec4((index[0] * 2 + gl_InvocationID + corner % 2) / 4.0 - 1, corner / 2 * 2 - 1, 0, 1);
                  gl_PrimitiveID = 10 * gl_PrimitiveIDIn + gl_InvocationID;
                  gl_ViewportIndex = 0;
                  EmitVertex();
                }
              })",
          .topology = VK_PRIMITIVE_TOPOLOGY_POINT_LIST,
          .rasterization = {.cullMode = VK_CULL_MODE_FRONT_BIT}};
}

TEST(GeometryShaders, EmitStripsFromEachInvocation) {
  Gpu gpu;
  EXPECT_TRUE(shows(render(gpu, columns_from_points()), [](int x, int) { return only(10 * (x >> 3) + (x >> 2) % 2); }));
}

TEST(GeometryShaders, ChooseAViewportAndItsScissor) {
  Gpu gpu;
  Draw draw = columns_from_points();
  draw.geometry_shader.replace(draw.geometry_shader.find("Index = 0"), 9, "Index = gl_InvocationID");
  draw.dynamic = {VK_DYNAMIC_STATE_VIEWPORT_WITH_COUNT, VK_DYNAMIC_STATE_SCISSOR_WITH_COUNT};
  draw.commands = [](VkCommandBuffer commands) {
    const VkViewport viewports[] = {{0, 0, kSize, 16, 0, 1}, {0, 16, kSize, 16, 0, 1}};
    const VkRect2D scissors[] = {Box{}.rect(), Box{.bottom = 24}.rect()};
    vkCmdSetViewportWithCount(commands, 2, viewports);
    vkCmdSetScissorWithCount(commands, 2, scissors);
    vkCmdDraw(commands, 4, 1, 0, 0);
  };
  EXPECT_TRUE(shows(render(gpu, draw), [](int x, int y) {
    const int viewport = y / 16;
    return x / 4 % 2 == viewport && y < 24 ? Vec4{10.0 * (x >> 3) + viewport, 1.0 * viewport, 0, 1} : kClear;
  }));
}

// The specification's table for "Triangle Strips With Adjacency".
TEST(GeometryShaders, SeeTheAdjacentVerticesOfAStrip) {
  Gpu gpu;
  const Draw draw = {.vertices = std::vector<Vertex>(10),
                     .vertex_shader = "layout(location = 0) out int index; void main() { index = gl_VertexIndex; }",
                     .geometry_shader = R"(
                         layout(triangles_adjacency) in;
                         layout(points, max_vertices = 6) out;
                         layout(location = 0) in int index[];
                         layout(location = 0, xfb_offset = 0) out vec4 shade;
                         void main() { for (int i = 0; i < 6; ++i) { shade = vec4(index[i]); EmitVertex(); } })",
                     .topology = VK_PRIMITIVE_TOPOLOGY_TRIANGLE_STRIP_WITH_ADJACENCY};
  EXPECT_EQ(first_words(captured_by(gpu, draw)), (Words{0, 1, 2, 6, 4, 3, 2, 5, 6, 8, 4, 0, 4, 2, 6, 9, 8, 7}));
}

TEST(TransformFeedback, KeepsTheOrderOfManyPrimitives) {
  Gpu gpu;
  const Words words = first_words(captured_by(gpu, {.vertex_shader = kCaptureIndex, .commands = draw_of(30000)}));
  ASSERT_EQ(words.size(), 30000);
  for (uint32_t i = 0; i < words.size(); ++i) ASSERT_EQ(words[i], i);
}

TEST(TransformFeedback, KeepsTheProvokingVertexInItsPlace) {
  Gpu gpu;
  const VkPipelineRasterizationProvokingVertexStateCreateInfoEXT last = {
      VK_STRUCTURE_TYPE_PIPELINE_RASTERIZATION_PROVOKING_VERTEX_STATE_CREATE_INFO_EXT, nullptr,
      VK_PROVOKING_VERTEX_MODE_LAST_VERTEX_EXT};
  Draw draw = {
      .vertex_shader = kCaptureIndex, .topology = VK_PRIMITIVE_TOPOLOGY_TRIANGLE_STRIP, .commands = draw_of(4)};
  EXPECT_EQ(first_words(captured_by(gpu, draw)), (Words{0, 1, 2, 1, 3, 2}));
  draw.rasterization.pNext = &last;
  EXPECT_EQ(first_words(captured_by(gpu, draw)), (Words{0, 1, 2, 2, 1, 3}));
}

TEST(TransformFeedback, StopsAtTheFirstPrimitiveThatDoesNotFitAndCountsTheRest) {
  Gpu gpu;
  const Buffer buffer = gpu.buffer(16 * 8);
  const Draw draw = {.vertex_shader = kCaptureIndex, .commands = capturing(gpu, {buffer}, draw_of(15))};
  EXPECT_EQ(counted(gpu, draw, VK_QUERY_TYPE_TRANSFORM_FEEDBACK_STREAM_EXT, 0, 2), (Words{2, 5}));
  EXPECT_EQ(first_words(buffer.vectors()), (Words{0, 1, 2, 3, 4, 5, 0, 0}));
}

TEST(TransformFeedback, GivesRoomToAnOutputThatIsNeverWritten) {
  Gpu gpu;
  EXPECT_EQ(
      captured_by(gpu, {.vertex_shader = "layout(location = 0, xfb_offset = 0) out vec4 shade; void main() {}"}).size(),
      6);
}

TEST(TransformFeedback, ResumesAtItsCounterAndDrawsFromIt) {
  Gpu gpu;
  const Buffer buffer = gpu.buffer(16 * 9);
  const Buffer counter = gpu.buffer_of(Words{16 * 3});
  render(gpu, {.vertex_shader = kCaptureIndex, .commands = capturing(gpu, {buffer}, draw_of(3), counter.handle)});
  EXPECT_EQ(first_words(buffer.vectors()), (Words{0, 0, 0, 0, 1, 2, 0, 0, 0}));

  const auto draw_counted = [&](VkCommandBuffer commands) {
    REPRISE_COMMAND(gpu, vkCmdDrawIndirectByteCountEXT)(commands, 1, 0, counter.handle, 0, 0, 16);
  };
  EXPECT_TRUE(is_all(render(gpu, {.commands = draw_counted}), kWhite));
}

TEST(TransformFeedback, SendsEachStreamToItsBuffer) {
  Gpu gpu;
  const std::vector<Buffer> buffers = {gpu.buffer(4 * 3), gpu.buffer(8 * 6)};
  render(gpu, {.vertex_shader = kNoVertexOutput,
               .fragment_shader = "",
               .geometry_shader = R"(
                   layout(points) in;
                   layout(points, max_vertices = 3) out;
                   layout(location = 0, stream = 0, xfb_buffer = 0, xfb_offset = 0) out int once;
                   layout(location = 1, stream = 2, xfb_buffer = 1, xfb_offset = 4, xfb_stride = 8) out int twice;
                   void main() {
                     twice = 10 + gl_PrimitiveIDIn; EmitStreamVertex(2);
                     once = 20 + gl_PrimitiveIDIn; EmitStreamVertex(0);
                     twice = 30 + gl_PrimitiveIDIn; EmitStreamVertex(2);
                   })",
               .topology = VK_PRIMITIVE_TOPOLOGY_POINT_LIST,
               .blend = {{}},
               .commands = capturing(gpu, buffers, draw_of(3))});
  EXPECT_EQ(buffers[0].read(), (Words{20, 21, 22}));
  EXPECT_EQ(buffers[1].read(), (Words{0, 10, 0, 30, 0, 11, 0, 31, 0, 12, 0, 32}));
}

TEST(Statistics, CountEachStage) {
  Gpu gpu;
  EXPECT_EQ(counted(gpu, columns_from_points(), VK_QUERY_TYPE_PIPELINE_STATISTICS, 0xff, 8),
            (Words{4, 4, 4, 8, 16, 16, 16, kSize * kSize}));
  EXPECT_EQ(counted(gpu, patch("quads", "2, 2, 2, 2", "2, 2"), VK_QUERY_TYPE_PIPELINE_STATISTICS, 0x300, 2),
            (Words{1, 9}));
  EXPECT_EQ(counted(gpu, columns_from_points(), VK_QUERY_TYPE_PRIMITIVES_GENERATED_EXT, 0, 1), Words{16});
}

}  // namespace
}  // namespace reprise::executor_tests
