// What a watched draw reports to an exact check. No other driver has that extension.
#include "format/api/executor_extension.h"
#include "tests/executor/harness/draw.h"

namespace reprise::executor_tests {
namespace {

// The end of the bytes that a fragment shader reads of `values`, over many triangles that are all hidden. Only the last
// is white.
uint64_t reach_of_hidden(const std::string& statements) {
  Gpu gpu({.is_replayer = true});
  uint64_t reach = 0;
  const TakeFootprint take = [](void* taker, ExecutedCall, Footprint* footprint) {
    for (const LoggedAccess& logged : footprint->accesses) {
      if (logged.source == LoggedAccess::Source::kDescriptor) *static_cast<uint64_t*>(taker) = logged.bytes.back().end;
    }
  };
  REPRISE_COMMAND(gpu, vkWatchDeviceREPRISE)(gpu.device, take, &reach);

  Draw draw = {.vertices = {},
               .fragment_shader = R"(
                   layout(location = 0) in vec4 shade;
                   layout(location = 0) out vec4 result;
                   layout(binding = 0) readonly buffer Values { vec4 values[]; };
                   void main() { )" +
                                  statements + " }",
               .bindings = {storage(gpu.buffer(256))},
               .depth_stencil = depth_test(VK_COMPARE_OP_LESS)};
  for (int n = 0; n <= 8; ++n)
    std::ranges::copy(rectangle({}, n < 8 ? kClear : kWhite, 0.5), back_inserter(draw.vertices));
  draw.commands = [&](VkCommandBuffer commands) {
    vkCmdDraw(commands, count_of(draw.vertices), 1, 0, 0);
    REPRISE_COMMAND(gpu, vkCmdReportFootprintREPRISE)(commands, {});
  };
  render(
      gpu,
      {.colors = {gpu.image({})}, .depth_stencil = gpu.image({VK_FORMAT_D32_SFLOAT}), .clear_depth_stencil = {{0, 0}}},
      {draw});
  return reach;
}

TEST(Footprints, HoldWhatHiddenFragmentsRead) {
  EXPECT_EQ(reach_of_hidden("result = values[2];"), 48U);
  EXPECT_EQ(reach_of_hidden("result = values[int(shade.r * 3.5)];"), 64U);
  EXPECT_EQ(reach_of_hidden("result = values[0]; if (shade.r > 0.5) result += values[4];"), 80U);
  EXPECT_EQ(reach_of_hidden("result = values[0]; if (shade.r < 0.5) discard; result += values[5];"), 96U);
  EXPECT_EQ(reach_of_hidden("for (int i = 0; i < 1 + shade.r * 5.5; ++i) result += values[i];"), 112U);
}

}  // namespace
}  // namespace reprise::executor_tests
