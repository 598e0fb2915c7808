// Render pass objects, their subpasses and their input attachments.
#include "tests/executor/harness/descriptors.h"
#include "tests/executor/harness/draw.h"

namespace reprise::executor_tests {
namespace {

VkAttachmentDescription describe(const Image& image, VkAttachmentLoadOp load) {
  return {0,
          image.format,
          image.samples,
          load,
          VK_ATTACHMENT_STORE_OP_STORE,
          load,
          VK_ATTACHMENT_STORE_OP_STORE,
          VK_IMAGE_LAYOUT_GENERAL,
          VK_IMAGE_LAYOUT_GENERAL};
}

constexpr VkSubpassDependency dependency(uint32_t from, uint32_t to) {
  return {from,
          to,
          VK_PIPELINE_STAGE_COLOR_ATTACHMENT_OUTPUT_BIT | VK_PIPELINE_STAGE_LATE_FRAGMENT_TESTS_BIT,
          VK_PIPELINE_STAGE_FRAGMENT_SHADER_BIT,
          VK_ACCESS_COLOR_ATTACHMENT_WRITE_BIT | VK_ACCESS_DEPTH_STENCIL_ATTACHMENT_WRITE_BIT,
          VK_ACCESS_INPUT_ATTACHMENT_READ_BIT,
          VK_DEPENDENCY_BY_REGION_BIT};
}

VkRenderPass render_pass(Gpu& gpu, const std::vector<VkAttachmentDescription>& attachments,
                         const std::vector<VkSubpassDescription>& subpasses, const VkSubpassDependency& between,
                         const void* next = nullptr) {
  return gpu.create(vkCreateRenderPass, vkDestroyRenderPass,
                    {VK_STRUCTURE_TYPE_RENDER_PASS_CREATE_INFO, next, 0, static_cast<uint32_t>(attachments.size()),
                     attachments.data(), static_cast<uint32_t>(subpasses.size()), subpasses.data(), 1, &between});
}

void begin_pass(Gpu& gpu, VkCommandBuffer commands, VkRenderPass pass, const std::vector<VkImageView>& views,
                const std::vector<VkClearValue>& clears, VkExtent2D size = {kSize, kSize}) {
  VkFramebuffer framebuffer =
      gpu.create(vkCreateFramebuffer, vkDestroyFramebuffer,
                 {VK_STRUCTURE_TYPE_FRAMEBUFFER_CREATE_INFO, nullptr, 0, pass, static_cast<uint32_t>(views.size()),
                  views.data(), size.width, size.height, 1});
  const VkRenderPassBeginInfo begin = {
      VK_STRUCTURE_TYPE_RENDER_PASS_BEGIN_INFO, nullptr,      pass, framebuffer, {{}, size},
      static_cast<uint32_t>(clears.size()),     clears.data()};
  vkCmdBeginRenderPass(commands, &begin, VK_SUBPASS_CONTENTS_INLINE);
}

Binding input(const Image& image) {
  return of_type(VK_DESCRIPTOR_TYPE_INPUT_ATTACHMENT, storage(image.view));
}

// The result is cleared at its first use, which is in the second subpass. That one is recorded in a secondary.
TEST(RenderPasses, PassColourAndDepthToALaterSubpassInEveryView) {
  Gpu gpu;
  for (const uint32_t view_mask : {0, 0b11}) {
    const auto image = [&](VkFormat format) {
      return view_mask == 0 ? gpu.image({format})
                            : gpu.image({.format = format, .layers = 2, .type = VK_IMAGE_VIEW_TYPE_2D_ARRAY});
    };
    const Image albedo = image(VK_FORMAT_R16G16_SFLOAT);
    const Image depth = image(VK_FORMAT_D32_SFLOAT);
    const Image result = image(VK_FORMAT_R32G32B32A32_SFLOAT);

    const VkAttachmentReference references[] = {
        {0, VK_IMAGE_LAYOUT_GENERAL}, {1, VK_IMAGE_LAYOUT_GENERAL}, {2, VK_IMAGE_LAYOUT_GENERAL}};
    const uint32_t masks[] = {view_mask, view_mask};
    const VkRenderPassMultiviewCreateInfo views = {VK_STRUCTURE_TYPE_RENDER_PASS_MULTIVIEW_CREATE_INFO, nullptr, 2,
                                                   masks};
    constexpr VkAttachmentLoadOp kClears = VK_ATTACHMENT_LOAD_OP_CLEAR;
    VkRenderPass pass = render_pass(
        gpu, {describe(albedo, kClears), describe(depth, kClears), describe(result, kClears)},
        {{.colorAttachmentCount = 1, .pColorAttachments = &references[0], .pDepthStencilAttachment = &references[1]},
         {.inputAttachmentCount = 2,
          .pInputAttachments = references,
          .colorAttachmentCount = 1,
          .pColorAttachments = &references[2]}},
        dependency(0, 1), &views);

    const Commands fill = prepare(gpu, {.colors = {albedo}, .depth_stencil = depth, .render_pass = pass},
                                  {.vertices = rectangle({0, 0, 20, kSize}, kWhite, 0.25),
                                   .fragment_shader = R"(
        layout(location = 0) out vec2 albedo;
        void main() { albedo = vec2(gl_FragCoord.y, gl_ViewIndex); })",
                                   .depth_stencil = depth_test(VK_COMPARE_OP_LESS)});
    VkCommandBuffer light = gpu.record_secondary(prepare(gpu, {.colors = {result}, .render_pass = pass, .subpass = 1},
                                                         {.fragment_shader = R"(
        layout(binding = 0, input_attachment_index = 1) uniform subpassInput depth;
        layout(binding = 1, input_attachment_index = 0) uniform subpassInput albedo;
        layout(location = 0) out vec4 result;
        void main() { result = vec4(subpassLoad(albedo).xy, subpassLoad(depth).x, 0); })",
                                                          .bindings = {input(depth), input(albedo)},
                                                          .blend = {kAdd}}),
                                                 {.renderPass = pass, .subpass = 1});

    gpu.run([&](VkCommandBuffer commands) {
      begin_pass(gpu, commands, pass, {albedo.view, depth.view, result.view},
                 {{{{7, 8}}}, {.depthStencil = {0.75}}, {{{0, 0, 0, 5}}}});
      fill(commands);
      vkCmdNextSubpass(commands, VK_SUBPASS_CONTENTS_SECONDARY_COMMAND_BUFFERS);
      vkCmdExecuteCommands(commands, 1, &light);
      vkCmdEndRenderPass(commands);
    });
    EXPECT_TRUE(shows(gpu.read(result), [](int x, int y) {
      return x < 20 ? vec4(y % kSize + 0.5, y >= kSize, 0.25, 5) : Vec4{7, 8, 0.75, 5};
    })) << view_mask;
  }
}

// It follows all earlier passes, without a barrier command.
VkRenderPass pass_for(Gpu& gpu, const Target& target, VkAttachmentLoadOp load,
                      VkImageLayout depth_layout = VK_IMAGE_LAYOUT_DEPTH_STENCIL_ATTACHMENT_OPTIMAL) {
  std::vector<VkAttachmentDescription> attachments;
  if (!target.colors.empty()) attachments.push_back(describe(target.colors[0], load));
  if (target.depth_stencil) attachments.push_back(describe(*target.depth_stencil, load));

  const VkAttachmentReference color = {0, VK_IMAGE_LAYOUT_COLOR_ATTACHMENT_OPTIMAL};
  const VkAttachmentReference depth = {count_of(target.colors), depth_layout};
  return render_pass(gpu, attachments,
                     {{.colorAttachmentCount = count_of(target.colors),
                       .pColorAttachments = &color,
                       .pDepthStencilAttachment = target.depth_stencil ? &depth : nullptr}},
                     {VK_SUBPASS_EXTERNAL, 0, VK_PIPELINE_STAGE_ALL_COMMANDS_BIT, VK_PIPELINE_STAGE_ALL_GRAPHICS_BIT,
                      VK_ACCESS_MEMORY_WRITE_BIT, VK_ACCESS_MEMORY_READ_BIT | VK_ACCESS_MEMORY_WRITE_BIT});
}

void clear_by_pass(Gpu& gpu, VkCommandBuffer commands, const Target& target, const VkClearValue& value) {
  const Image& image = target.first();
  begin_pass(gpu, commands, pass_for(gpu, target, VK_ATTACHMENT_LOAD_OP_CLEAR), {image.view}, {value},
             {image.width, image.height});
  vkCmdEndRenderPass(commands);
}

TEST(RenderPasses, ThatOnlyClearComeInOrderBeforeTheNextOnesDraws) {
  Gpu gpu;
  Target target = {{gpu.image({})}, gpu.image({VK_FORMAT_D32_SFLOAT})};
  target.render_pass = pass_for(gpu, target, VK_ATTACHMENT_LOAD_OP_LOAD);
  const auto draw = [&](const Box& box, double z) {
    return prepare(gpu, target,
                   {.vertices = rectangle(box, kWhite, z), .depth_stencil = depth_test(VK_COMPARE_OP_LESS)});
  };

  gpu.run([&](VkCommandBuffer commands) {
    clear_by_pass(gpu, commands, {target.colors}, {{{1, 0, 0, 1}}});
    clear_by_pass(gpu, commands, {.depth_stencil = target.depth_stencil}, {.depthStencil = {0.5}});
    clear_by_pass(gpu, commands, {target.colors}, {{{0, 0, 1, 1}}});
    begin_pass(gpu, commands, target.render_pass, {target.colors[0].view, target.depth_stencil->view}, {});
    draw(column(1), 0.25)(commands);
    draw(column(2), 0.75)(commands);
    vkCmdEndRenderPass(commands);
    clear_by_pass(gpu, commands, {.depth_stencil = target.depth_stencil}, {.depthStencil = {0.125}});
  });
  EXPECT_TRUE(
      shows(gpu.read(target.colors[0]), [](int x, int y) { return column(1).contains(x, y) ? kWhite : kBlue; }));
  EXPECT_TRUE(is_all(gpu.read(*target.depth_stencil), only(0.125)));
}

// The one tile of the narrow image lies under every tile of the wide one.
TEST(RenderPasses, ThatOnlyClearComeInOrderInAliasedImages) {
  Gpu gpu;
  const Image wide = gpu.image({.width = 512});
  const Image narrow = gpu.image({}, wide.memory);

  gpu.run([&](VkCommandBuffer commands) {
    clear_by_pass(gpu, commands, {{wide}}, {{{1, 0, 0, 1}}});
    clear_by_pass(gpu, commands, {{narrow}}, {{{0, 0, 1, 1}}});
  });
  EXPECT_TRUE(is_all(gpu.read(narrow), kBlue));
}

TEST(RenderPasses, ThatOnlyClearAreSeenByTheNextOnesVertexShader) {
  Gpu gpu;
  for (const bool is_attached : {false, true}) {
    const Image depth = gpu.image({VK_FORMAT_D32_SFLOAT}, [](int, int) { return kClear; });
    Target target = {{gpu.image({})}};
    std::vector<VkImageView> views = {target.colors[0].view};
    if (is_attached) views.push_back(target.depth_stencil.emplace(depth).view);
    target.render_pass = pass_for(gpu, target, VK_ATTACHMENT_LOAD_OP_LOAD, kGeneral);

    const Commands draw = prepare(gpu, target,
                                  {.vertex_shader = R"(
        layout(binding = 0) uniform sampler2D depth;
        layout(location = 0) in vec4 position;
        layout(location = 0) out vec4 shade;
        void main() { gl_Position = position; shade = vec4(texelFetch(depth, ivec2(3), 0).x, 0, 0, 1); })",
                                   .bindings = {sampled(depth.view, gpu.sampler())}});
    gpu.run([&](VkCommandBuffer commands) {
      clear_by_pass(gpu, commands, {.depth_stencil = depth}, {.depthStencil = {0.5}});
      begin_pass(gpu, commands, target.render_pass, views, {});
      draw(commands);
      vkCmdEndRenderPass(commands);
    });
    EXPECT_TRUE(is_all(gpu.read(target.colors[0]), only(0.5), 1e-6)) << is_attached;
  }
}

TEST(RenderPasses, ReadADepthBeforeTheSameFragmentWritesIt) {
  Gpu gpu;
  const Target target = {{gpu.image({})}, gpu.image({VK_FORMAT_D32_SFLOAT})};
  const Image& depth = *target.depth_stencil;
  const VkAttachmentReference references[] = {{0, kGeneral}, {1, kGeneral}};
  VkRenderPass pass = render_pass(
      gpu, {describe(target.colors[0], VK_ATTACHMENT_LOAD_OP_CLEAR), describe(depth, VK_ATTACHMENT_LOAD_OP_CLEAR)},
      {{.inputAttachmentCount = 1,
        .pInputAttachments = &references[1],
        .colorAttachmentCount = 1,
        .pColorAttachments = references,
        .pDepthStencilAttachment = &references[1]}},
      dependency(0, 0));

  const Commands draw = prepare(gpu, {.colors = target.colors, .depth_stencil = depth, .render_pass = pass},
                                {.vertices = rectangle({}, kWhite, 0.25),
                                 .fragment_shader = R"(
      layout(binding = 0, input_attachment_index = 0) uniform subpassInput depth;
      layout(location = 0) out vec4 result;
      void main() { result = subpassLoad(depth); })",
                                 .bindings = {input(depth)},
                                 .depth_stencil = depth_test(VK_COMPARE_OP_LESS)});
  gpu.run([&](VkCommandBuffer commands) {
    begin_pass(gpu, commands, pass, {target.colors[0].view, depth.view}, {{}, {.depthStencil = {0.75}}});
    draw(commands);
    vkCmdEndRenderPass(commands);
  });
  EXPECT_TRUE(is_all(gpu.read(target.colors[0]), only(0.75)));
  EXPECT_TRUE(is_all(gpu.read(depth), only(0.25)));
}

TEST(RenderPasses, ReadTheirOwnSamplesAfterABarrierAndResolve) {
  Gpu gpu;
  const Image image = gpu.image({.samples = kFour});
  const Image resolved = gpu.image({});
  const VkAttachmentReference references[] = {{0, VK_IMAGE_LAYOUT_GENERAL}, {1, VK_IMAGE_LAYOUT_GENERAL}};
  constexpr VkSubpassDependency kSelf = dependency(0, 0);
  VkRenderPass pass = render_pass(
      gpu, {describe(image, VK_ATTACHMENT_LOAD_OP_CLEAR), describe(resolved, VK_ATTACHMENT_LOAD_OP_DONT_CARE)},
      {{.inputAttachmentCount = 1,
        .pInputAttachments = references,
        .colorAttachmentCount = 1,
        .pColorAttachments = references,
        .pResolveAttachments = &references[1]}},
      kSelf);

  // One triangle, so that no pixel is shaded twice in a draw.
  const Commands grow = prepare(gpu, {.colors = {image}, .render_pass = pass},
                                {.vertices = {{at(0, 0)}, {at(64, 0)}, {at(0, 64)}},
                                 .fragment_shader = R"(
      layout(binding = 0, input_attachment_index = 0) uniform subpassInputMS earlier;
      layout(location = 0) out vec4 result;
      void main() { result = 2 * subpassLoad(earlier, gl_SampleID) + gl_SampleID; })",
                                 .bindings = {input(image)}});
  gpu.run([&](VkCommandBuffer commands) {
    const VkMemoryBarrier barrier = {VK_STRUCTURE_TYPE_MEMORY_BARRIER, nullptr, kSelf.srcAccessMask,
                                     kSelf.dstAccessMask};
    begin_pass(gpu, commands, pass, {image.view, resolved.view}, {{{{1, 1, 1, 1}}}});
    for (int i = 0; i < 3; ++i) {
      vkCmdPipelineBarrier(commands, kSelf.srcStageMask, kSelf.dstStageMask, kSelf.dependencyFlags, 1, &barrier, 0,
                           nullptr, 0, nullptr);
      grow(commands);
    }
    vkCmdEndRenderPass(commands);
  });
  EXPECT_TRUE(is_all(gpu.read(resolved), splat(8 + 7 * 1.5)));
}

TEST(RenderPasses, TakeTheirImagesAtTheBeginningAndLoadEachAspectItsOwnWay) {
  Gpu gpu;
  const Image image = gpu.image({gpu.depth_stencil_formats(kDepth | kStencil)[0]});
  gpu.paint(image, [](int x, int) { return splat(x); }, {0, kStencil});

  const VkAttachmentDescription2 attachment = {VK_STRUCTURE_TYPE_ATTACHMENT_DESCRIPTION_2,
                                               nullptr,
                                               0,
                                               image.format,
                                               image.samples,
                                               VK_ATTACHMENT_LOAD_OP_CLEAR,
                                               VK_ATTACHMENT_STORE_OP_STORE,
                                               VK_ATTACHMENT_LOAD_OP_LOAD,
                                               VK_ATTACHMENT_STORE_OP_STORE,
                                               VK_IMAGE_LAYOUT_GENERAL,
                                               VK_IMAGE_LAYOUT_GENERAL};
  const VkAttachmentReference2 unused = {VK_STRUCTURE_TYPE_ATTACHMENT_REFERENCE_2, nullptr, VK_ATTACHMENT_UNUSED};
  const VkAttachmentReference2 reference = {VK_STRUCTURE_TYPE_ATTACHMENT_REFERENCE_2, nullptr, 0,
                                            VK_IMAGE_LAYOUT_DEPTH_STENCIL_ATTACHMENT_OPTIMAL};
  const VkSubpassDescription2 subpass = {.sType = VK_STRUCTURE_TYPE_SUBPASS_DESCRIPTION_2,
                                         .colorAttachmentCount = 1,
                                         .pColorAttachments = &unused,
                                         .pDepthStencilAttachment = &reference};
  VkRenderPass pass =
      gpu.create(vkCreateRenderPass2, vkDestroyRenderPass,
                 {VK_STRUCTURE_TYPE_RENDER_PASS_CREATE_INFO_2, nullptr, 0, 1, &attachment, 1, &subpass});

  const VkFramebufferAttachmentImageInfo shape = {
      VK_STRUCTURE_TYPE_FRAMEBUFFER_ATTACHMENT_IMAGE_INFO, nullptr, 0, image.usage, kSize, kSize, 1, 1, &image.format};
  const VkFramebufferAttachmentsCreateInfo shapes = {VK_STRUCTURE_TYPE_FRAMEBUFFER_ATTACHMENTS_CREATE_INFO, nullptr, 1,
                                                     &shape};
  VkFramebuffer framebuffer = gpu.create(vkCreateFramebuffer, vkDestroyFramebuffer,
                                         {VK_STRUCTURE_TYPE_FRAMEBUFFER_CREATE_INFO, &shapes,
                                          VK_FRAMEBUFFER_CREATE_IMAGELESS_BIT, pass, 1, nullptr, kSize, kSize, 1});

  const Commands draw = prepare(gpu, {.colors = {Image()}, .render_pass = pass},
                                {.vertices = rectangle(column(0)), .depth_stencil = depth_test(VK_COMPARE_OP_LESS)});
  gpu.run([&](VkCommandBuffer commands) {
    const VkClearValue clear = {.depthStencil = {1, 99}};
    const VkRenderPassAttachmentBeginInfo views = {VK_STRUCTURE_TYPE_RENDER_PASS_ATTACHMENT_BEGIN_INFO, nullptr, 1,
                                                   &image.view};
    const VkRenderPassBeginInfo begin = {
        VK_STRUCTURE_TYPE_RENDER_PASS_BEGIN_INFO, &views, pass, framebuffer, Box().rect(), 1, &clear};
    const VkSubpassBeginInfo first = {VK_STRUCTURE_TYPE_SUBPASS_BEGIN_INFO};
    const VkSubpassEndInfo end = {VK_STRUCTURE_TYPE_SUBPASS_END_INFO};
    vkCmdBeginRenderPass2(commands, &begin, &first);
    draw(commands);
    vkCmdEndRenderPass2(commands, &end);
  });
  EXPECT_TRUE(shows(gpu.read(image, {0, kDepth}), [](int x, int) { return only(x >= 4); }));
  EXPECT_TRUE(shows(gpu.read(image, {0, kStencil}), [](int x, int) { return only(x); }));
}

}  // namespace
}  // namespace reprise::executor_tests
