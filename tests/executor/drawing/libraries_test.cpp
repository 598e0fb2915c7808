// Pipelines that are linked from libraries, and state that only extensions make dynamic.
#include "tests/executor/harness/geometry.h"

namespace reprise::executor_tests {
namespace {

TEST(Libraries, GiveEachTheirOwnState) {
  Gpu gpu;
  Draw draw = patch("quads", "3, 3, 3, 3", "3, 3");
  draw.scissor = column(2).rect();
  draw.blend = {{.colorWriteMask = VK_COLOR_COMPONENT_G_BIT | VK_COLOR_COMPONENT_A_BIT}};
  draw.is_linked = true;
  EXPECT_TRUE(shows(render(gpu, draw), filled(column(2), kGreen)));
}

TEST(Libraries, LeaveVertexInputAndBlendingToCommands) {
  Gpu gpu;
  const auto commands = [&](VkCommandBuffer into) {
    const VkVertexInputBindingDescription2EXT binding = {
        VK_STRUCTURE_TYPE_VERTEX_INPUT_BINDING_DESCRIPTION_2_EXT, nullptr, 0, 32, VK_VERTEX_INPUT_RATE_VERTEX, 1};
    constexpr VkStructureType kType = VK_STRUCTURE_TYPE_VERTEX_INPUT_ATTRIBUTE_DESCRIPTION_2_EXT;
    const VkVertexInputAttributeDescription2EXT attributes[] = {
        {kType, nullptr, 0, 0, VK_FORMAT_R32G32B32A32_SFLOAT, 0}, {kType, nullptr, 1, 0, VK_FORMAT_R32G32_SFLOAT, 20}};
    const VkColorBlendEquationEXT sum = {VK_BLEND_FACTOR_ONE, VK_BLEND_FACTOR_ONE,  VK_BLEND_OP_ADD,
                                         VK_BLEND_FACTOR_ONE, VK_BLEND_FACTOR_ZERO, VK_BLEND_OP_ADD};
    const VkBool32 blends = VK_TRUE;
    REPRISE_COMMAND(gpu, vkCmdSetVertexInputEXT)(into, 1, &binding, 2, attributes);
    REPRISE_COMMAND(gpu, vkCmdSetColorBlendEnableEXT)(into, 0, 1, &blends);
    REPRISE_COMMAND(gpu, vkCmdSetColorBlendEquationEXT)(into, 0, 1, &sum);
    for (const VkBool32 writes : {VK_TRUE, VK_FALSE, VK_TRUE}) {
      REPRISE_COMMAND(gpu, vkCmdSetColorWriteEnableEXT)(into, 1, &writes);
      vkCmdDraw(into, 6, 1, 0, 0);
    }
  };
  const Draw draw = {.vertices = rectangle({}, {1, 2, 3, 4}),
                     .attributes = {},
                     .dynamic = {VK_DYNAMIC_STATE_VERTEX_INPUT_EXT, VK_DYNAMIC_STATE_COLOR_BLEND_ENABLE_EXT,
                                 VK_DYNAMIC_STATE_COLOR_BLEND_EQUATION_EXT, VK_DYNAMIC_STATE_COLOR_WRITE_ENABLE_EXT},
                     .is_linked = true,
                     .commands = commands};
  EXPECT_TRUE(is_all(render(gpu, draw), {4, 6, 0, 1}));
}

}  // namespace
}  // namespace reprise::executor_tests
