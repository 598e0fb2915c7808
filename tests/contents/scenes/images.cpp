// Passes clear their colour to a blue of 1, and store nothing.
#include <cstring>

#include "tests/contents/scenes/stage.h"

namespace reprise::scenes {
namespace {

constexpr VkImageLayout kUndefined = VK_IMAGE_LAYOUT_UNDEFINED;
constexpr VkImageLayout kColorLayout = VK_IMAGE_LAYOUT_COLOR_ATTACHMENT_OPTIMAL;
constexpr VkImageLayout kDepthLayout = VK_IMAGE_LAYOUT_DEPTH_STENCIL_ATTACHMENT_OPTIMAL;
constexpr VkImageLayout kDestination = VK_IMAGE_LAYOUT_TRANSFER_DST_OPTIMAL;
constexpr VkSampleCountFlagBits kOneSample = VK_SAMPLE_COUNT_1_BIT;
constexpr VkAttachmentLoadOp kClear = VK_ATTACHMENT_LOAD_OP_CLEAR;
constexpr VkAttachmentStoreOp kDiscard = VK_ATTACHMENT_STORE_OP_DONT_CARE;
constexpr VkClearValue kDepthClear{.depthStencil = {0.5F, 3}};

// A draw writes a depth of 0 and a stencil of 9.
constexpr VkStencilOpState kMark{
    .passOp = VK_STENCIL_OP_REPLACE, .compareOp = VK_COMPARE_OP_ALWAYS, .writeMask = 255, .reference = 9};
constexpr VkPipelineDepthStencilStateCreateInfo kDepthState{
    .sType = VK_STRUCTURE_TYPE_PIPELINE_DEPTH_STENCIL_STATE_CREATE_INFO,
    .depthTestEnable = VK_TRUE,
    .depthWriteEnable = VK_TRUE,
    .depthCompareOp = VK_COMPARE_OP_ALWAYS,
    .stencilTestEnable = VK_TRUE,
    .front = kMark,
    .back = kMark,
};

VkClearValue blue(uint8_t value) {
  return clear_value({0, 0, value});
}

VkRenderingAttachmentInfo discarded(VkImageView view, VkImageLayout layout, VkClearValue clear) {
  return {
      .sType = VK_STRUCTURE_TYPE_RENDERING_ATTACHMENT_INFO,
      .imageView = view,
      .imageLayout = layout,
      .loadOp = kClear,
      .storeOp = kDiscard,
      .clearValue = clear,
  };
}

// Subpass 0 has attachments 0 and 1, and subpass 1 has attachment 2.
Owned<VkRenderPass> create_two_subpasses(const Gpu& gpu) {
  const VkAttachmentDescription attachments[] = {
      {0, kColorFormat, kOneSample, kClear, kDiscard, kClear, kDiscard, kUndefined, VK_IMAGE_LAYOUT_GENERAL},
      {0, kDepthFormat, kOneSample, kClear, kDiscard, kClear, kDiscard, kUndefined, VK_IMAGE_LAYOUT_GENERAL},
      {0, kColorFormat, kOneSample, kClear, kDiscard, kClear, kDiscard, kDestination, kColorLayout},
  };
  const VkAttachmentReference references[] = {{0, kColorLayout}, {1, kDepthLayout}, {2, kColorLayout}};
  const VkSubpassDescription subpasses[] = {
      {.colorAttachmentCount = 1, .pColorAttachments = &references[0], .pDepthStencilAttachment = &references[1]},
      {.colorAttachmentCount = 1, .pColorAttachments = &references[2]},
  };
  return gpu.create(VkRenderPassCreateInfo{
      .attachmentCount = 3, .pAttachments = attachments, .subpassCount = 2, .pSubpasses = subpasses});
}

Owned<VkPipeline> create_for_subpass(const Gpu& gpu, VkRenderPass pass, uint32_t subpass) {
  PipelineRecipe recipe(gpu);
  recipe.info.pNext = nullptr;
  recipe.info.pDepthStencilState = &kDepthState;
  recipe.info.renderPass = pass;
  recipe.info.subpass = subpass;
  return recipe.create();
}

// The layout is gone before the commands are submitted.
void push_with_passing_layout(const Gpu& gpu, VkCommandBuffer commands) {
  const VkPushConstantRange range{VK_SHADER_STAGE_VERTEX_BIT, 0, 4};
  const auto layout =
      gpu.create(VkPipelineLayoutCreateInfo{.pushConstantRangeCount = 1, .pPushConstantRanges = &range});
  vkCmdPushConstants(commands, layout, range.stageFlags, 0, range.size, &range.size);
}

}  // namespace

// Two draws on "first" and "depth", inside a label and a query. Then two on "second", which had a blue of 7, from a
// secondary command buffer.
void subpasses() {
  Stage stage;
  VkImage second = VK_NULL_HANDLE;
  const VkImageView views[] = {stage.attachment("first", kColorFormat, kOneSample, kUndefined),
                               stage.attachment("depth", kDepthFormat, kOneSample, kUndefined),
                               stage.attachment("second", kColorFormat, kOneSample, kDestination, &second)};
  const Owned<VkRenderPass> pass = create_two_subpasses(stage.gpu);
  const auto framebuffer = stage.gpu.create(VkFramebufferCreateInfo{
      .renderPass = pass, .attachmentCount = 3, .pAttachments = views, .width = 4, .height = 2, .layers = 1});
  const Owned<VkPipeline> pipelines[] = {create_for_subpass(stage.gpu, pass, 0),
                                         create_for_subpass(stage.gpu, pass, 1)};
  const auto queries = stage.gpu.create(VkQueryPoolCreateInfo{.queryType = VK_QUERY_TYPE_OCCLUSION, .queryCount = 1});

  const VkCommandBufferInheritanceInfo inherited{VK_STRUCTURE_TYPE_COMMAND_BUFFER_INHERITANCE_INFO, nullptr, pass, 1};
  VkCommandBuffer secondary = stage.begin(0, &inherited);
  stage.draw_column(secondary, pipelines[1], 2);
  stage.draw_column(secondary, pipelines[1], 3);
  check(vkEndCommandBuffer(secondary));

  VkCommandBuffer commands = stage.begin();
  const VkClearValue seven = blue(7);
  vkCmdClearColorImage(commands, second, kDestination, &seven.color, 1, &kWholeImage);
  vkCmdResetQueryPool(commands, queries, 0, 1);
  push_with_passing_layout(stage.gpu, commands);
  barrier(commands);

  const VkDebugUtilsLabelEXT label{VK_STRUCTURE_TYPE_DEBUG_UTILS_LABEL_EXT, nullptr, "pass"};
  const VkClearValue clears[] = {blue(1), kDepthClear, blue(1)};
  const VkRenderPassBeginInfo begin{
      VK_STRUCTURE_TYPE_RENDER_PASS_BEGIN_INFO, nullptr, pass, framebuffer, {{}, kExtent}, 3, clears};
  REPRISE_FIND(stage.gpu, vkCmdBeginDebugUtilsLabelEXT)(commands, &label);
  vkCmdBeginRenderPass(commands, &begin, VK_SUBPASS_CONTENTS_INLINE);
  // Lavapipe 22.3 crashes on a query that begins with no pipeline bound.
  vkCmdBindPipeline(commands, VK_PIPELINE_BIND_POINT_GRAPHICS, pipelines[0]);
  vkCmdBeginQuery(commands, queries, 0, 0);
  stage.draw_column(commands, pipelines[0], 0);
  stage.draw_column(commands, pipelines[0], 1);
  vkCmdEndQuery(commands, queries, 0);
  vkCmdNextSubpass(commands, VK_SUBPASS_CONTENTS_SECONDARY_COMMAND_BUFFERS);
  vkCmdExecuteCommands(commands, 1, &secondary);
  vkCmdEndRenderPass(commands);
  REPRISE_FIND(stage.gpu, vkCmdEndDebugUtilsLabelEXT)(commands);
  stage.run({commands});
}

// Two draws on "color" and "depth", of four samples. The first is resolved into "resolved".
void multisampled() {
  Stage stage;
  PipelineRecipe recipe(stage.gpu);
  recipe.multisample.rasterizationSamples = VK_SAMPLE_COUNT_4_BIT;
  recipe.rendering.depthAttachmentFormat = recipe.rendering.stencilAttachmentFormat = kDepthFormat;
  recipe.info.pDepthStencilState = &kDepthState;
  const Owned<VkPipeline> pipeline = recipe.create();

  VkRenderingAttachmentInfo color =
      discarded(stage.attachment("color", kColorFormat, VK_SAMPLE_COUNT_4_BIT, kColorLayout), kColorLayout, blue(1));
  color.resolveMode = VK_RESOLVE_MODE_AVERAGE_BIT;
  color.resolveImageView = stage.attachment("resolved", kColorFormat, kOneSample, kColorLayout);
  color.resolveImageLayout = kColorLayout;
  const VkRenderingAttachmentInfo depth = discarded(
      stage.attachment("depth", kDepthFormat, VK_SAMPLE_COUNT_4_BIT, kDepthLayout), kDepthLayout, kDepthClear);
  const VkRenderingInfo info{
      VK_STRUCTURE_TYPE_RENDERING_INFO, nullptr, 0, {{}, kExtent}, 1, 0, 1, &color, &depth, &depth};

  VkCommandBuffer commands = stage.begin();
  vkCmdBeginRendering(commands, &info);
  stage.draw_column(commands, pipeline, 0);
  stage.draw_column(commands, pipeline, 1);
  vkCmdEndRendering(commands);
  stage.run({commands});
}

// One pass on "color", with a draw in each of two command buffers.
void suspended() {
  Stage stage;
  const Owned<VkPipeline> pipeline = PipelineRecipe(stage.gpu).create();
  const VkRenderingAttachmentInfo color =
      discarded(stage.attachment("color", kColorFormat, kOneSample, kColorLayout), kColorLayout, blue(1));

  std::vector<VkCommandBuffer> buffers;
  for (const VkRenderingFlags flags : {VK_RENDERING_SUSPENDING_BIT, VK_RENDERING_RESUMING_BIT}) {
    VkCommandBuffer commands = buffers.emplace_back(stage.begin());
    begin_rendering(commands, color, kExtent, flags);
    stage.draw_column(commands, pipeline, buffers.size() - 1);
    vkCmdEndRendering(commands);
  }
  stage.run(buffers);
}

// From the words 100, 101, ...: mip 1 of layer 2 of "array", and both slices of "volume". "blocks" gets red and blue.
void textures() {
  Stage stage;
  constexpr VkImageUsageFlags kUsage = VK_IMAGE_USAGE_TRANSFER_DST_BIT | VK_IMAGE_USAGE_SAMPLED_BIT;
  constexpr VkImageAspectFlags kColor = VK_IMAGE_ASPECT_COLOR_BIT;
  const Stage::MappedBuffer source = stage.buffer("source", VK_BUFFER_USAGE_TRANSFER_SRC_BIT);
  const uint32_t words[] = {100, 101, 102, 103, 104, 105, 0x001FF800, 0x44444444};
  std::memcpy(source.words, words, sizeof(words));

  VkCommandBuffer commands = stage.begin();
  const auto upload = [&](VkImage image, const VkBufferImageCopy& region) {
    transition(commands, image, kColor, kUndefined, kDestination);
    vkCmdCopyBufferToImage(commands, source.handle, image, kDestination, 1, &region);
    transition(commands, image, kColor, kDestination, VK_IMAGE_LAYOUT_SHADER_READ_ONLY_OPTIMAL);
  };
  upload(stage.image("array", {.format = VK_FORMAT_R32_UINT, .mipLevels = 2, .arrayLayers = 3, .usage = kUsage}),
         {.imageSubresource = {kColor, 1, 2, 1}, .imageExtent = {2, 1, 1}});
  upload(
      stage.image("volume",
                  {.imageType = VK_IMAGE_TYPE_3D, .format = VK_FORMAT_R32_UINT, .extent = {3, 1, 2}, .usage = kUsage}),
      {.imageSubresource = {kColor, 0, 0, 1}, .imageExtent = {3, 1, 2}});
  upload(stage.image("blocks", {.format = VK_FORMAT_BC1_RGB_UNORM_BLOCK, .usage = kUsage}),
         {.bufferOffset = 24, .imageSubresource = {kColor, 0, 0, 1}, .imageExtent = {4, 2, 1}});
  stage.run({commands});
}

}  // namespace reprise::scenes
