// Dynamic rendering: areas, layers, views, clears and queries.
#include "tests/executor/harness/draw.h"

namespace reprise::executor_tests {
namespace {

TEST(Occlusion, CountsTheSamplesThatPassEveryTest) {
  Gpu gpu;
  require(gpu.features.occlusionQueryPrecise, "occlusionQueryPrecise");
  for (const VkSampleCountFlagBits samples : {VK_SAMPLE_COUNT_1_BIT, kFour}) {
    const Target target = {.depth_stencil = gpu.image({.format = VK_FORMAT_D16_UNORM, .samples = samples})};
    const auto draw = [&](const Box& box, double z, const std::string& fragment_shader = "") {
      return prepare(gpu, target,
                     {.vertices = rectangle(box, kWhite, z),
                      .fragment_shader = fragment_shader,
                      .depth_stencil = depth_test(VK_COMPARE_OP_LESS)});
    };
    const std::string discarding = "void main() { if (gl_FragCoord.x > 7) discard; }";
    const std::string tested_early = "layout(early_fragment_tests) in;" + discarding;
    const std::vector<Commands> draws = {draw({0, 0, 10, 10}, 0.2), draw({5, 5, 15, 15}, 0.5), draw({0, 0, 9, 9}, 0.9),
                                         draw({0, 20, 30, 21}, 0, discarding), draw({0, 22, 30, 23}, 0, tested_early)};

    VkQueryPool pool = gpu.query_pool(VK_QUERY_TYPE_OCCLUSION, draws.size());
    gpu.run([&](VkCommandBuffer commands) {
      target.begin(commands);
      for (uint32_t i = 0; i < draws.size(); ++i) {
        vkCmdBeginQuery(commands, pool, i, VK_QUERY_CONTROL_PRECISE_BIT);
        draws[i](commands);
        vkCmdEndQuery(commands, pool, i);
      }
      vkCmdEndRendering(commands);
    });

    Words counts(draws.size());
    check(vkGetQueryPoolResults(gpu.device, pool, 0, counts.size(), 4 * counts.size(), counts.data(), 4,
                                VK_QUERY_RESULT_WAIT_BIT));
    EXPECT_EQ(counts, (Words{100U * samples, 75U * samples, 0, 7U * samples, 30U * samples}));
  }
}

TEST(Rendering, ClearsAndDrawsOnlyInsideItsArea) {
  Gpu gpu;
  const Box area = {3, 70, 131, 97};
  const Image color = gpu.image({kBytes, 150, 100}, [](int, int) { return kBlue; });
  const Image depth = gpu.image({VK_FORMAT_D16_UNORM, 150, 100}, [](int, int) { return kClear; });
  render(gpu, {.colors = {color}, .depth_stencil = depth, .clear_color = kRed, .area = area.rect()},
         {{rectangle({0, 0, 16, kSize}, kGreen)}});

  EXPECT_TRUE(shows(gpu.read(color), [&](int x, int y) {
    return !area.contains(x, y) ? kBlue : x < 75 ? kGreen : kRed;
  }));
  EXPECT_TRUE(shows(gpu.read(depth), [&](int x, int y) { return only(area.contains(x, y)); }));
}

TEST(Rendering, ReachesALevelAndLayerAndASliceOfAVolume) {
  Gpu gpu;
  const Pattern blue = [](int, int) { return kBlue; };
  const Image array =
      gpu.image({.width = 64, .height = 64, .layers = 3, .levels = 2, .type = VK_IMAGE_VIEW_TYPE_2D_ARRAY});
  const Image volume =
      gpu.image({.depth = 3, .type = VK_IMAGE_VIEW_TYPE_3D, .flags = VK_IMAGE_CREATE_2D_ARRAY_COMPATIBLE_BIT});
  for (const Image& image : {array, volume}) {
    const uint32_t level = image.levels - 1;
    gpu.paint(image, blue, {level});
    const Image part = {
        {},
        image.handle,
        gpu.view(image,
                 {.type = VK_IMAGE_VIEW_TYPE_2D, .first_level = level, .levels = 1, .first_layer = 1, .layers = 1})};
    render(gpu, {{part}}, {{rectangle({0, 0, 9, kSize})}});
    EXPECT_TRUE(shows(gpu.read(image, {level}), [](int x, int y) {
      return y / kSize != 1 ? kBlue : x < 9 ? kWhite : kClear;
    }));
  }
}

TEST(Rendering, ClearsRectanglesOfChosenLayersAndAspectsBetweenDraws) {
  Gpu gpu;
  const VkFormat format = gpu.depth_stencil_formats(kDepth | kStencil)[0];
  const Target target = {{gpu.image({.layers = 2, .type = VK_IMAGE_VIEW_TYPE_2D_ARRAY})},
                         gpu.image({.format = format, .layers = 2, .type = VK_IMAGE_VIEW_TYPE_2D_ARRAY})};
  const Box both = {2, 3, 20, 9};
  const Box second = {5, 15, 9, 30};
  gpu.run([&](VkCommandBuffer commands) {
    const VkClearAttachment clears[] = {{VK_IMAGE_ASPECT_COLOR_BIT, 0, {clear_value(kRed, kBytes)}},
                                        {kStencil, 0, {.depthStencil = {0, 7}}}};
    const VkClearRect rectangles[] = {{both.rect(), 0, 2}, {second.rect(), 1, 1}};
    target.begin(commands);
    prepare(gpu, target, {.vertices = rectangle({}, kGreen), .scissor = column(1).rect()})(commands);
    vkCmdClearAttachments(commands, 2, clears, 2, rectangles);
    prepare(gpu, target, {rectangle(column(3), kBlue)})(commands);
    vkCmdEndRendering(commands);
  });

  const auto is_cleared = [&](int x, int y) { return both.contains(x, y % kSize) || second.contains(x, y - kSize); };
  EXPECT_TRUE(shows(gpu.read(target.colors[0]), [&](int x, int y) {
    if (column(3).contains(x, y)) return kBlue;
    return is_cleared(x, y) ? kRed : column(1).contains(x, y) ? kGreen : kClear;
  }));
  EXPECT_TRUE(
      shows(gpu.read(*target.depth_stencil, {0, kStencil}), [&](int x, int y) { return only(7 * is_cleared(x, y)); }));
  EXPECT_TRUE(is_all(gpu.read(*target.depth_stencil, {0, kDepth}), only(1)));
}

// They are compiled together, and each is asked for twice before it exists.
TEST(Rendering, GivesEachDrawOfSeveralNewPipelinesItsOwnShader) {
  constexpr int kPipelines = 8;
  Gpu gpu;
  const Target target = {{gpu.image({})}};
  std::vector<Commands> draws;
  for (int i = 0; i < kPipelines; ++i) {
    const std::string shader =
        "layout(location = 0) out vec4 result; void main() { result = vec4(" + std::to_string(i + 1) + "); }";
    draws.push_back(
        prepare(gpu, target, {.vertices = rectangle(column(i)), .fragment_shader = shader, .blend = {kAdd}}));
  }

  gpu.run([&](VkCommandBuffer commands) {
    target.begin(commands);
    for (int i = 0; i < kPipelines; ++i) {
      draws[i](commands);
      draws[i ^ 1](commands);
    }
    vkCmdEndRendering(commands);
  });
  EXPECT_TRUE(shows(gpu.read(target.colors[0]), [](int x, int) {
    const int column = x / 4;
    return splat(2 * (column + 1));
  }));
}

TEST(Rendering, ResumesInAnotherCommandBufferWithoutClearingAgain) {
  Gpu gpu;
  const Target target = {
      .colors = {gpu.image({.samples = kFour})}, .clear_color = kBlue, .color_resolve = gpu.image({})};
  const Commands add = prepare(gpu, target, {.vertices = rectangle({}, kRed), .blend = {kAdd}});
  const auto part = [&](VkRenderingFlags flags) {
    return gpu.record(
        [&](VkCommandBuffer commands) {
          target.begin(commands, flags);
          add(commands);
          vkCmdEndRendering(commands);
        },
        0, flags & VK_RENDERING_SUSPENDING_BIT ? Ending::kNothing : Ending::kBarrier);
  };

  gpu.wait(gpu.submit(gpu.queue(), {.commands = {part(VK_RENDERING_SUSPENDING_BIT),
                                                 part(VK_RENDERING_SUSPENDING_BIT | VK_RENDERING_RESUMING_BIT),
                                                 part(VK_RENDERING_RESUMING_BIT)}}));
  EXPECT_TRUE(is_all(gpu.read(*target.color_resolve), {3, 0, 1, 4}));
}

TEST(Rendering, RunsSecondaryCommandBuffersInOrderAndMoreThanOnce) {
  Gpu gpu;
  const Target target = {{gpu.image({})}};
  const VkCommandBufferInheritanceRenderingInfo rendering = {
      .sType = VK_STRUCTURE_TYPE_COMMAND_BUFFER_INHERITANCE_RENDERING_INFO,
      .colorAttachmentCount = 1,
      .pColorAttachmentFormats = &target.colors[0].format,
      .rasterizationSamples = VK_SAMPLE_COUNT_1_BIT};
  VkCommandBuffer add = gpu.record_secondary(prepare(gpu, target, {.blend = {kAdd}}), {.pNext = &rendering});
  VkCommandBuffer replace =
      gpu.record_secondary(prepare(gpu, target, {rectangle(column(0), kRed)}), {.pNext = &rendering});

  gpu.run([&](VkCommandBuffer commands) {
    const VkCommandBuffer secondaries[] = {add, replace, add};
    target.begin(commands, VK_RENDERING_CONTENTS_SECONDARY_COMMAND_BUFFERS_BIT);
    vkCmdExecuteCommands(commands, 3, secondaries);
    vkCmdEndRendering(commands);
  });
  EXPECT_TRUE(shows(gpu.read(target.colors[0]), [](int x, int) { return kWhite + (x < 4 ? kRed : kWhite); }));
}

TEST(Rendering, DrawsEachViewToItsLayer) {
  Gpu gpu;
  const Image image = gpu.image({.layers = 4, .type = VK_IMAGE_VIEW_TYPE_2D_ARRAY}, [](int, int) { return kBlue; });
  render(gpu, {.colors = {image}, .view_mask = 0b1101},
         {{.vertices = rectangle(column(0)),
           .vertex_shader = R"(
      layout(location = 0) in vec4 position;
      void main() { gl_Position = position + vec4(0.25 * gl_ViewIndex, 0, 0, 0); })",
           .fragment_shader = R"(
      layout(location = 0) out vec4 result;
      void main() { result = vec4(gl_ViewIndex + 1); })"}});
  EXPECT_TRUE(shows(gpu.read(image), [](int x, int y) {
    const int view = y / kSize;
    return view == 1 ? kBlue : x / 4 == view ? splat(view + 1) : kClear;
  }));
}

}  // namespace
}  // namespace reprise::executor_tests
