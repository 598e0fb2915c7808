// State that is set by commands.
#include "tests/executor/harness/draw.h"

namespace reprise::executor_tests {
namespace {

TEST(DynamicState, ReplacesThePipelinesAndMayChangeBetweenDraws) {
  Gpu gpu;
  const Image color = gpu.image({});
  const Image depth =
      gpu.image({gpu.depth_stencil_formats(VK_IMAGE_ASPECT_DEPTH_BIT | VK_IMAGE_ASPECT_STENCIL_BIT)[0]});
  const Buffer strip = gpu.buffer_of({at(0, 0, 0.5), kWhite, kRed, at(32, 0, 0.5), kWhite, kRed, at(0, 32, 0.5), kWhite,
                                      kRed, at(32, 32, 0.5), kWhite, kRed});

  Draw draw = {.rasterization = {.rasterizerDiscardEnable = VK_TRUE, .cullMode = VK_CULL_MODE_FRONT_AND_BACK},
               .blend = {kAdd}};
  draw.blend[0].srcColorBlendFactor = VK_BLEND_FACTOR_CONSTANT_COLOR;
  for (int state = VK_DYNAMIC_STATE_LINE_WIDTH; state <= VK_DYNAMIC_STATE_STENCIL_REFERENCE; ++state)
    draw.dynamic.push_back(static_cast<VkDynamicState>(state));
  for (int state = VK_DYNAMIC_STATE_CULL_MODE; state <= VK_DYNAMIC_STATE_STENCIL_OP; ++state)
    draw.dynamic.push_back(static_cast<VkDynamicState>(state));
  draw.dynamic.insert(draw.dynamic.end(),
                      {VK_DYNAMIC_STATE_RASTERIZER_DISCARD_ENABLE, VK_DYNAMIC_STATE_DEPTH_BIAS_ENABLE,
                       VK_DYNAMIC_STATE_PRIMITIVE_RESTART_ENABLE});

  draw.commands = [&](VkCommandBuffer commands) {
    constexpr VkStencilFaceFlags kBoth = VK_STENCIL_FACE_FRONT_AND_BACK;
    const VkDeviceSize offset = 0;
    const VkDeviceSize stride = 48;
    const float constants[] = {0.25, 0.5, 0.75, 1};
    const VkRect2D scissor = Box{0, 0, kSize, 20}.rect();
    vkCmdBindVertexBuffers2(commands, 0, 1, &strip.handle, &offset, nullptr, &stride);
    vkCmdSetScissorWithCount(commands, 1, &scissor);
    vkCmdSetBlendConstants(commands, constants);
    vkCmdSetLineWidth(commands, 1);
    vkCmdSetPrimitiveTopology(commands, VK_PRIMITIVE_TOPOLOGY_TRIANGLE_STRIP);
    vkCmdSetPrimitiveRestartEnable(commands, VK_FALSE);
    vkCmdSetDepthBounds(commands, 0, 1);
    vkCmdSetDepthBoundsTestEnable(commands, VK_FALSE);
    vkCmdSetDepthBias(commands, 0, 0, 0);
    vkCmdSetDepthBiasEnable(commands, VK_FALSE);
    vkCmdSetStencilCompareMask(commands, kBoth, 0xff);
    vkCmdSetStencilWriteMask(commands, kBoth, 0x0f);
    vkCmdSetStencilReference(commands, kBoth, 0x35);
    vkCmdSetStencilOp(commands, kBoth, VK_STENCIL_OP_KEEP, VK_STENCIL_OP_REPLACE, VK_STENCIL_OP_KEEP,
                      VK_COMPARE_OP_ALWAYS);
    vkCmdSetCullMode(commands, VK_CULL_MODE_BACK_BIT);

    // Each column of four pixels differs from the first in one thing.
    for (int column = 0; column < 8; ++column) {
      const VkViewport viewport = {4.0F * column, 0, 4, kSize, 0, 1};
      vkCmdSetViewportWithCount(commands, 1, &viewport);
      vkCmdSetRasterizerDiscardEnable(commands, column == 1);
      vkCmdSetFrontFace(commands, column == 2 ? VK_FRONT_FACE_COUNTER_CLOCKWISE : VK_FRONT_FACE_CLOCKWISE);
      vkCmdSetDepthCompareOp(commands, column == 3 ? VK_COMPARE_OP_GREATER : VK_COMPARE_OP_LESS);
      vkCmdSetDepthTestEnable(commands, column != 4);
      vkCmdSetDepthWriteEnable(commands, column != 5);
      vkCmdSetStencilTestEnable(commands, column != 6);
      vkCmdDraw(commands, 4, 1, 0, 0);
    }
  };
  render(gpu, {{color}, depth}, {draw});

  const auto is_drawn = [](int x, int y) { return y < 20 && (x < 4 || x >= 16); };
  EXPECT_TRUE(shows(
      gpu.read(color),
      [&](int x, int y) {
        return is_drawn(x, y) ? Vec4{0.25, 0.5, 0.75, 1} : kClear;
      },
      1e-6));
  EXPECT_TRUE(shows(
      gpu.read(depth, {0, VK_IMAGE_ASPECT_DEPTH_BIT}),
      [&](int x, int y) { return vec4(is_drawn(x, y) && x / 8 != 2 ? 0.5 : 1, 0, 0, 1); }, 1e-4));
  EXPECT_TRUE(shows(gpu.read(depth, {0, VK_IMAGE_ASPECT_STENCIL_BIT}),
                    [&](int x, int y) { return vec4(is_drawn(x, y) && x / 4 != 6 ? 5 : 0, 0, 0, 1); }));
}

}  // namespace
}  // namespace reprise::executor_tests
