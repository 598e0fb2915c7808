// Command buffers, render passes, and arguments whose size is not a plain count.
#include "tests/programs/kit/compute.h"
#include "tests/programs/kit/garbage.h"
#include "tests/programs/kit/graphics.h"
#include "tests/programs/scenarios/scenario.h"

namespace reprise::scenarios {
namespace {

using namespace kit;

VkCommandBuffer begin_secondary(const Gpu& gpu, VkCommandPool pool, VkCommandBufferUsageFlags flags,
                                VkCommandBufferInheritanceInfo inheritance) {
  VkCommandBuffer commands = allocate_commands(gpu, pool, VK_COMMAND_BUFFER_LEVEL_SECONDARY);
  inheritance.sType = VK_STRUCTURE_TYPE_COMMAND_BUFFER_INHERITANCE_INFO;
  const VkCommandBufferBeginInfo begin{VK_STRUCTURE_TYPE_COMMAND_BUFFER_BEGIN_INFO, nullptr, flags, &inheritance};
  check(vkBeginCommandBuffer(commands, &begin));
  return commands;
}

void draw_triangle(VkCommandBuffer commands, const Canvas& canvas, VkPipeline pipeline) {
  set_viewport(commands, Canvas::kExtent);
  bind_for_drawing(commands, pipeline, canvas.vertices);
  vkCmdDraw(commands, 3, 1, 0, 0);
}

void begin_render_pass(VkCommandBuffer commands, VkRenderPassBeginInfo info, VkSubpassContents contents) {
  const VkClearValue background = clear_value(kBackground);
  info.sType = VK_STRUCTURE_TYPE_RENDER_PASS_BEGIN_INFO;
  info.renderArea.extent = Canvas::kExtent;
  info.clearValueCount = 1;
  info.pClearValues = &background;
  vkCmdBeginRenderPass(commands, &info, contents);
}

Owned<VkPipeline> create_pipeline_for(const Gpu& gpu, VkRenderPass render_pass) {
  PipelineRecipe recipe(gpu);
  recipe.info.pNext = nullptr;
  recipe.info.renderPass = render_pass;
  return recipe.create();
}

// It is recorded once and run three times, and only the secondary says what the device writes.
REPRISE_SCENARIO(secondary_writes_mapped_memory) {
  const Gpu gpu;
  const Kernel kernel(gpu, scale_kernel());
  const Buffer source(gpu, kPage);
  const Buffer result(gpu, kPage);

  const Owned<VkCommandPool> pool = gpu.create(VkCommandPoolCreateInfo{});
  VkCommandBuffer secondary = begin_secondary(gpu, pool, 0, {});
  kernel.bind(secondary, kernel.storage_set({source, result}), bytes_of(uint32_t{9}));
  vkCmdDispatch(secondary, kPage / kScaleGroupSize, 1, 1);
  check(vkEndCommandBuffer(secondary));

  for (uint32_t round = 1; round <= 3; ++round) {
    write(source.bytes, 0, pattern(kPage, round));
    const Commands commands(gpu);
    vkCmdExecuteCommands(commands, 1, &secondary);
    commands.run();
    require_bytes(result.bytes, scaled(source.bytes, 9));
  }
}

REPRISE_SCENARIO(secondary_continues_render_pass) {
  const Gpu gpu;
  const Canvas canvas(gpu);
  const Owned<VkRenderPass> render_pass = canvas.create_render_pass();
  const Owned<VkPipeline> pipeline = create_pipeline_for(gpu, render_pass);
  const Owned<VkFramebuffer> framebuffer = canvas.create_framebuffer(render_pass);

  const Owned<VkCommandPool> pool = gpu.create(VkCommandPoolCreateInfo{});
  VkCommandBuffer secondary = begin_secondary(gpu, pool, VK_COMMAND_BUFFER_USAGE_RENDER_PASS_CONTINUE_BIT,
                                              {.renderPass = render_pass, .framebuffer = framebuffer});
  draw_triangle(secondary, canvas, pipeline);
  check(vkEndCommandBuffer(secondary));

  const Commands commands(gpu);
  begin_render_pass(commands, {.renderPass = render_pass, .framebuffer = framebuffer},
                    VK_SUBPASS_CONTENTS_SECONDARY_COMMAND_BUFFERS);
  vkCmdExecuteCommands(commands, 1, &secondary);
  vkCmdEndRenderPass(commands);
  commands.run();
  canvas.require_centre(kOrange);
}

// The pass loads its attachment and is given a clear value all the same. A count without its array would be invalid.
REPRISE_SCENARIO(unused_clear_values) {
  const Gpu gpu;
  const Canvas canvas(gpu);
  canvas.render_triangle(PipelineRecipe(gpu).create());
  const Owned<VkRenderPass> render_pass = canvas.create_render_pass(VK_ATTACHMENT_LOAD_OP_LOAD);
  const Owned<VkFramebuffer> framebuffer = canvas.create_framebuffer(render_pass);

  const Commands commands(gpu);
  begin_render_pass(commands, {.renderPass = render_pass, .framebuffer = framebuffer}, VK_SUBPASS_CONTENTS_INLINE);
  vkCmdEndRenderPass(commands);
  commands.run();
  canvas.require_centre(kOrange);
}

REPRISE_SCENARIO(ignored_inheritance) {
  const Gpu gpu;
  const Buffer result(gpu, 4);

  const Owned<VkCommandPool> pool = gpu.create(VkCommandPoolCreateInfo{});
  VkCommandBuffer secondary =
      begin_secondary(gpu, pool, 0, {.renderPass = kGarbage, .subpass = kGarbageCount, .framebuffer = kGarbage});
  vkCmdFillBuffer(secondary, result, 0, 4, 42);
  check(vkEndCommandBuffer(secondary));

  const Commands primary(gpu, kGarbage);
  vkCmdExecuteCommands(primary, 1, &secondary);
  primary.run();
  require_bytes(result.bytes, bytes_of(uint32_t{42}));
}

REPRISE_SCENARIO(ignored_framebuffer_attachments) {
  const Gpu gpu;
  const Canvas canvas(gpu);
  const Owned<VkRenderPass> render_pass = canvas.create_render_pass();
  const Owned<VkPipeline> pipeline = create_pipeline_for(gpu, render_pass);

  const VkFramebufferAttachmentImageInfo image{
      .sType = VK_STRUCTURE_TYPE_FRAMEBUFFER_ATTACHMENT_IMAGE_INFO,
      .usage = color_image_info(Canvas::kExtent).usage,
      .width = Canvas::kExtent.width,
      .height = Canvas::kExtent.height,
      .layerCount = 1,
      .viewFormatCount = 1,
      .pViewFormats = &kColorFormat,
  };
  const VkFramebufferAttachmentsCreateInfo images{VK_STRUCTURE_TYPE_FRAMEBUFFER_ATTACHMENTS_CREATE_INFO, nullptr, 1,
                                                  &image};
  const Owned<VkFramebuffer> framebuffer = gpu.create(VkFramebufferCreateInfo{
      .pNext = &images,
      .flags = VK_FRAMEBUFFER_CREATE_IMAGELESS_BIT,
      .renderPass = render_pass,
      .attachmentCount = 1,
      .pAttachments = kGarbage,
      .width = image.width,
      .height = image.height,
      .layers = 1,
  });

  const VkRenderPassAttachmentBeginInfo views{VK_STRUCTURE_TYPE_RENDER_PASS_ATTACHMENT_BEGIN_INFO, nullptr, 1,
                                              canvas.image.view.address()};
  const Commands commands(gpu);
  begin_render_pass(commands, {.pNext = &views, .renderPass = render_pass, .framebuffer = framebuffer},
                    VK_SUBPASS_CONTENTS_INLINE);
  draw_triangle(commands, canvas, pipeline);
  vkCmdEndRenderPass(commands);
  commands.run();
  canvas.require_centre(kOrange);
}

REPRISE_SCENARIO(ignored_queue_families) {
  const Gpu gpu;
  const Owned<VkBuffer> buffer = gpu.create(VkBufferCreateInfo{
      .size = kPage,
      .usage = kEveryBufferUse,
      .queueFamilyIndexCount = kGarbageCount,
      .pQueueFamilyIndices = kGarbage,
  });

  VkImageCreateInfo info = color_image_info({8, 8});
  info.queueFamilyIndexCount = kGarbageCount;
  info.pQueueFamilyIndices = kGarbage;
  const Owned<VkImage> image = gpu.create(info);
  round_trip(gpu);
}

REPRISE_SCENARIO(ignored_empty_arrays) {
  const Gpu gpu({.edit = [](VkDeviceCreateInfo& info) { info.ppEnabledLayerNames = kGarbage; }});
  const Owned<VkPipelineLayout> layout =
      gpu.create(VkPipelineLayoutCreateInfo{.pSetLayouts = kGarbage, .pPushConstantRanges = kGarbage});

  const Commands commands(gpu);
  vkCmdPipelineBarrier(commands, VK_PIPELINE_STAGE_TRANSFER_BIT, VK_PIPELINE_STAGE_TRANSFER_BIT, 0, 0, kGarbage, 0,
                       kGarbage, 0, kGarbage);
  commands.run();

  check(vkQueueSubmit(gpu.queue(), 0, kGarbage, VK_NULL_HANDLE));
  round_trip(gpu);
}

// The array has a stride, and ends with its last element rather than its last stride. That one draws on top.
REPRISE_SCENARIO(strided_multi_draw) {
  VkPhysicalDeviceMultiDrawFeaturesEXT feature{VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_MULTI_DRAW_FEATURES_EXT, nullptr,
                                               VK_TRUE};
  const Gpu gpu({.extensions = {VK_EXT_MULTI_DRAW_EXTENSION_NAME}, .extension_features = &feature});
  const Canvas canvas(gpu);

  const VkMultiDrawInfoEXT gap{kGarbageCount, kGarbageCount};
  const VkMultiDrawInfoEXT draws[] = {{0, 3}, gap, gap, {3, 3}};
  const Buffer vertices(gpu, bytes_of(std::array{triangle(kBackground), triangle(kOrange)}));
  const Owned<VkPipeline> pipeline = PipelineRecipe(gpu).create();
  canvas.render(pipeline, [&](VkCommandBuffer commands) {
    bind_for_drawing(commands, pipeline, vertices);
    REPRISE_FIND(gpu, vkCmdDrawMultiEXT)(commands, 2, fenced(draws), 1, 0, 3 * sizeof(VkMultiDrawInfoEXT));
  });
  canvas.require_centre(kOrange);
}

// Specialization data and a buffer update, each of which ends at an unreadable page.
REPRISE_SCENARIO(untyped_data) {
  const Gpu gpu;
  const VkSpecializationMapEntry factor{0, 4, 4};
  const VkSpecializationInfo specialization{1, &factor, 8, fenced<uint32_t[2]>({kGarbageCount, 7})};
  KernelOptions options = scale_kernel();
  options.specialization = &specialization;
  const Kernel kernel(gpu, options);

  const Bytes contents = pattern(65536, 1);
  const Buffer source(gpu, contents.size());
  const Buffer result(gpu, contents.size());
  const Commands commands(gpu);
  vkCmdUpdateBuffer(commands, source, 0, contents.size(), fence_off(contents));
  commands.barrier();
  kernel.bind(commands, kernel.storage_set({source, result}), bytes_of(uint32_t{2}));
  vkCmdDispatch(commands, contents.size() / kScaleGroupSize, 1, 1);
  commands.run();
  require_bytes(result.bytes, scaled(contents, 2, 7));
}

// As floats, the integers of this clear colour are signalling NaNs and a negative zero.
REPRISE_SCENARIO(clear_value_bits) {
  const Gpu gpu;
  VkImageCreateInfo info = color_image_info({1, 1});
  info.format = VK_FORMAT_R32G32B32A32_UINT;
  const Memory memory(gpu, kTrackedSize, mappable_type(gpu, info));
  const Owned<VkImage> image = memory.place_image(0, info);
  const Buffer result(gpu, 16);

  const VkClearColorValue color{.uint32 = {0x7f800001, 0xffa00002, 0x80000000, 1}};
  const VkBufferImageCopy texel{.imageSubresource = {VK_IMAGE_ASPECT_COLOR_BIT, 0, 0, 1}, .imageExtent = {1, 1, 1}};
  const Commands commands(gpu);
  commands.transition(image, VK_IMAGE_LAYOUT_UNDEFINED);
  vkCmdClearColorImage(commands, image, VK_IMAGE_LAYOUT_GENERAL, &color, 1, &kWholeImage);
  commands.barrier();
  vkCmdCopyImageToBuffer(commands, image, VK_IMAGE_LAYOUT_GENERAL, result, 1, &texel);
  commands.run();
  require_bytes(result.bytes, bytes_of(color));
}

// Invalid on purpose, and harmless on lavapipe: the buffer was not made to be a transfer's destination.
REPRISE_SCENARIO(invalid_fill) {
  const Gpu gpu;
  const Memory memory(gpu, kTrackedSize);
  const Owned<VkBuffer> buffer = gpu.create(VkBufferCreateInfo{.size = 4, .usage = VK_BUFFER_USAGE_TRANSFER_SRC_BIT});
  check(vkBindBufferMemory(gpu, buffer, memory, 0));

  const Commands commands(gpu);
  vkCmdFillBuffer(commands, buffer, 0, 4, 42);
  commands.run();
  require_device_sees(gpu, buffer, bytes_of(uint32_t{42}));
}

// Wrong on purpose, and harmless on lavapipe, which runs one command after another.
REPRISE_SCENARIO(missing_barrier) {
  const Gpu gpu;
  const Buffer middle(gpu, 4);
  const Buffer result(gpu, 4);

  const Commands commands(gpu);
  vkCmdFillBuffer(commands, middle, 0, 4, 42);
  commands.copy(middle, result, {0, 0, 4});
  commands.run();
  require_bytes(result.bytes, bytes_of(uint32_t{42}));
}

}  // namespace
}  // namespace reprise::scenarios
