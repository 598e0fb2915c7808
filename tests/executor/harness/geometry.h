// What the tests of tessellation, geometry shaders and transform feedback share.
#pragma once

#include "tests/executor/harness/draw.h"

namespace reprise::executor_tests {

constexpr const char* kNoVertexOutput = "void main() {}";

// One patch that fills the target, with the levels as GLSL lists. It captures each vertex's coordinates as a vec4.
inline Draw patch(const std::string& layout, const std::string& outer, const std::string& inner = "1, 1") {
  return {.vertices = {{}},
          .vertex_shader = kNoVertexOutput,
          .control_shader = "layout(vertices = 1) out; void main() { gl_TessLevelOuter = float[](" + outer +
                            "); gl_TessLevelInner = float[](" + inner + "); }",
          .evaluation_shader = "layout(" + layout + R"() in;
              layout(location = 0) out vec4 shade;
              layout(location = 1, xfb_offset = 0) out vec4 place;
              void main() {
                gl_Position = vec4(gl_TessCoord.xy * 2 - 1, 0, 1);
                gl_PointSize = 1;
                shade = vec4(1);
                place = vec4(gl_TessCoord, 1);
              })",
          .topology = VK_PRIMITIVE_TOPOLOGY_PATCH_LIST};
}

// The commands, with transform feedback into the buffers. The counter, if there is one, is the first buffer's.
inline Commands capturing(const Gpu& gpu, const std::vector<Buffer>& buffers, const Commands& inner,
                          VkBuffer counter = VK_NULL_HANDLE) {
  return [=, &gpu](VkCommandBuffer commands) {
    const VkDeviceSize offset = 0;
    for (uint32_t i = 0; i < buffers.size(); ++i) {
      REPRISE_COMMAND(gpu, vkCmdBindTransformFeedbackBuffersEXT)
      (commands, i, 1, &buffers[i].handle, &offset, &buffers[i].size);
    }
    REPRISE_COMMAND(gpu, vkCmdBeginTransformFeedbackEXT)(commands, 0, 1, &counter, &offset);
    inner(commands);
    REPRISE_COMMAND(gpu, vkCmdEndTransformFeedbackEXT)(commands, 0, 1, &counter, &offset);
  };
}

inline Commands draw_of(uint32_t vertices) {
  return [=](VkCommandBuffer commands) { vkCmdDraw(commands, vertices, 1, 0, 0); };
}

inline Commands commands_of(const Draw& draw) {
  return draw.commands ? draw.commands : draw_of(count_of(draw.vertices));
}

// The vec4 that the draw captures for each vertex.
inline std::vector<Vec4> captured_by(Gpu& gpu, Draw draw) {
  const Buffer buffer = gpu.buffer(1 << 19);
  const Buffer counter = gpu.buffer(4);
  draw.commands = capturing(gpu, {buffer}, commands_of(draw), counter.handle);
  render(gpu, draw);

  return Buffer{.data = buffer.data, .size = counter.read()[0]}.vectors();
}

// Of a query with these commands inside it, within the draw's pass.
inline Words counted(Gpu& gpu, Draw draw, VkQueryType type, VkQueryPipelineStatisticFlags statistics, size_t values) {
  const VkQueryPool pool = gpu.query_pool(type, 1, statistics);
  draw.commands = [pool, inner = commands_of(draw)](VkCommandBuffer commands) {
    vkCmdBeginQuery(commands, pool, 0, 0);
    inner(commands);
    vkCmdEndQuery(commands, pool, 0);
  };
  render(gpu, draw);

  Words results(values);
  check(
      vkGetQueryPoolResults(gpu.device, pool, 0, 1, 4 * values, results.data(), 4 * values, VK_QUERY_RESULT_WAIT_BIT));
  return results;
}

}  // namespace reprise::executor_tests
