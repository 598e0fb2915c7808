// Images that one frame leaves for the next. A snapshot between any two must have them.
#include <algorithm>
#include <deque>

#include "tests/programs/kit/screen.h"
#include "tests/programs/scenarios/scenario.h"

namespace reprise::scenarios {
namespace {

using namespace kit;

constexpr VkExtent2D kExtent{61, 45};
constexpr VkImageAspectFlags kBothAspects = VK_IMAGE_ASPECT_DEPTH_BIT | VK_IMAGE_ASPECT_STENCIL_BIT;
constexpr VkFormat kDepthFormat = VK_FORMAT_D24_UNORM_S8_UINT;
constexpr Color kBlue{0, 0, 255};
constexpr Color kGreen{0, 255, 0};

// It has no usage but that of an attachment.
struct Attachment {
  Attachment(const Gpu& gpu, VkFormat format, VkSampleCountFlagBits samples)
      : memory(gpu, 1 << 20, mappable_type(gpu, color_image_info({1, 1}))) {
    const bool is_color = format == kColorFormat;
    VkImageCreateInfo info = color_image_info(kExtent);
    info.format = format;
    info.samples = samples;
    info.usage = is_color ? VK_IMAGE_USAGE_COLOR_ATTACHMENT_BIT : VK_IMAGE_USAGE_DEPTH_STENCIL_ATTACHMENT_BIT;
    image = memory.place_image(0, info);

    range = {is_color ? VkImageAspectFlags{VK_IMAGE_ASPECT_COLOR_BIT} : kBothAspects, 0, 1, 0, 1};
    view = gpu.create(VkImageViewCreateInfo{
        .image = image, .viewType = VK_IMAGE_VIEW_TYPE_2D, .format = format, .subresourceRange = range});
  }

  void prepare(VkCommandBuffer commands) const {
    const VkImageMemoryBarrier barrier{.sType = VK_STRUCTURE_TYPE_IMAGE_MEMORY_BARRIER,
                                       .dstAccessMask = VK_ACCESS_MEMORY_READ_BIT | VK_ACCESS_MEMORY_WRITE_BIT,
                                       .newLayout = VK_IMAGE_LAYOUT_GENERAL,
                                       .image = image,
                                       .subresourceRange = range};
    vkCmdPipelineBarrier(commands, VK_PIPELINE_STAGE_ALL_COMMANDS_BIT, VK_PIPELINE_STAGE_ALL_COMMANDS_BIT, 0, 0,
                         nullptr, 0, nullptr, 1, &barrier);
  }

  Memory memory;
  Owned<VkImage> image;
  Owned<VkImageView> view;
  VkImageSubresourceRange range{};
};

Color color_at(ByteView texels, uint32_t x, uint32_t y) {
  const uint8_t* texel = &texels[size_t{4} * (y * kExtent.width + x)];
  return {texel[2], texel[1], texel[0]};
}

// Frame 1 draws a triangle. Frame 2 draws a green one that passes only behind it, and a blue one only in its stencil.
void draw_on_what_is_left(VkSampleCountFlagBits samples) {
  const Gpu gpu;
  const bool is_multisampled = samples != VK_SAMPLE_COUNT_1_BIT;
  const Image result(gpu, kExtent);
  const Attachment samples_of_result(gpu, kColorFormat, samples);
  const Attachment depth(gpu, kDepthFormat, samples);

  std::vector<Owned<VkPipeline>> pipelines;
  std::deque<Buffer> vertices;
  const auto draw = [&](VkCommandBuffer commands, Color color, float shift, float distance, VkCompareOp stencil_test) {
    const bool tests_depth = stencil_test == VK_COMPARE_OP_ALWAYS;
    const VkStencilOpState stencil{
        {}, pipelines.empty() ? VK_STENCIL_OP_REPLACE : VK_STENCIL_OP_KEEP, {}, stencil_test, 0xff, 0xff, 0xa5};
    const VkPipelineDepthStencilStateCreateInfo tests{VK_STRUCTURE_TYPE_PIPELINE_DEPTH_STENCIL_STATE_CREATE_INFO,
                                                      nullptr,
                                                      0,
                                                      tests_depth,
                                                      tests_depth,
                                                      VK_COMPARE_OP_LESS,
                                                      VK_FALSE,
                                                      VK_TRUE,
                                                      stencil,
                                                      stencil};
    PipelineRecipe recipe(gpu);
    recipe.multisample.rasterizationSamples = samples;
    recipe.rendering.depthAttachmentFormat = recipe.rendering.stencilAttachmentFormat = kDepthFormat;
    recipe.info.pDepthStencilState = &tests;

    const VkViewport viewport{0, 0, kExtent.width, kExtent.height, distance, distance};
    set_viewport(commands, kExtent);
    vkCmdSetViewport(commands, 0, 1, &viewport);
    bind_for_drawing(commands, pipelines.emplace_back(recipe.create()),
                     vertices.emplace_back(gpu, bytes_of(triangle(color, shift))));
    vkCmdDraw(commands, 3, 1, 0, 0);
  };

  for (const bool is_first : {true, false}) {
    const Commands commands(gpu);
    if (is_first) {
      commands.transition(result, VK_IMAGE_LAYOUT_UNDEFINED);
      samples_of_result.prepare(commands);
      depth.prepare(commands);
    }

    VkRenderingAttachmentInfo color = cleared_attachment(is_multisampled ? samples_of_result.view : result.view);
    VkRenderingAttachmentInfo tested = cleared_attachment(depth.view);
    tested.clearValue.depthStencil = {0.7F, 0x5a};
    if (!is_first) color.loadOp = tested.loadOp = VK_ATTACHMENT_LOAD_OP_LOAD;
    if (!is_first && is_multisampled) {
      color.resolveMode = VK_RESOLVE_MODE_AVERAGE_BIT;
      color.resolveImageView = result.view;
      color.resolveImageLayout = VK_IMAGE_LAYOUT_GENERAL;
    }

    const VkRenderingInfo info{
        VK_STRUCTURE_TYPE_RENDERING_INFO, nullptr, 0, {{}, kExtent}, 1, 0, 1, &color, &tested, &tested};
    vkCmdBeginRendering(commands, &info);
    if (is_first) draw(commands, kOrange, 0, 0.3F, VK_COMPARE_OP_ALWAYS);
    if (!is_first) draw(commands, kGreen, 0.2F, 0.5F, VK_COMPARE_OP_ALWAYS);
    if (!is_first) draw(commands, kBlue, -0.25F, 0.5F, VK_COMPARE_OP_EQUAL);
    vkCmdEndRendering(commands);
    commands.run();
  }

  const Bytes texels = read_back(gpu, result, kExtent);
  const auto has = [&](Color wanted) {
    for (uint32_t i = 0; i < kExtent.width * kExtent.height; ++i) {
      if (std::ranges::equal(bytes_of(color_at(texels, i, 0)), bytes_of(wanted))) return true;
    }
    return false;
  };
  require(has(kOrange) && has(kGreen) && has(kBlue) && has(kBackground), "all three triangles show");
}

REPRISE_SCENARIO(carried_depth_and_stencil) {
  draw_on_what_is_left(VK_SAMPLE_COUNT_1_BIT);
}

REPRISE_SCENARIO(carried_samples) {
  draw_on_what_is_left(VK_SAMPLE_COUNT_4_BIT);
}

// Each subresource has its own contents, the last mip another layout, and one layer none.
REPRISE_SCENARIO(carried_subresources) {
  constexpr uint32_t kMips = 3;
  constexpr uint32_t kLayers = 2;
  const Gpu gpu;
  const Memory memory(gpu, 16 << 20, mappable_type(gpu, color_image_info({1, 1})));
  VkImageCreateInfo info = color_image_info({700, 500});
  info.mipLevels = kMips;
  info.arrayLayers = kLayers + 1;
  const Owned<VkImage> image = memory.place_image(0, info);

  std::vector<VkBufferImageCopy> regions;
  VkDeviceSize size = 0;
  for (uint32_t mip = 0; mip < kMips; ++mip) {
    regions.push_back({size, 0, 0, {VK_IMAGE_ASPECT_COLOR_BIT, mip, 0, kLayers}, {}, {700U >> mip, 500U >> mip, 1}});
    size += VkDeviceSize{4} * (700 >> mip) * (500 >> mip) * kLayers;
  }
  const auto transition = [&](VkCommandBuffer commands, uint32_t first_mip, VkImageLayout from, VkImageLayout to) {
    const VkImageMemoryBarrier barrier{VK_STRUCTURE_TYPE_IMAGE_MEMORY_BARRIER,
                                       nullptr,
                                       VK_ACCESS_TRANSFER_WRITE_BIT,
                                       VK_ACCESS_TRANSFER_READ_BIT | VK_ACCESS_TRANSFER_WRITE_BIT,
                                       from,
                                       to,
                                       0,
                                       0,
                                       image,
                                       {VK_IMAGE_ASPECT_COLOR_BIT, first_mip, VK_REMAINING_MIP_LEVELS, 0, kLayers}};
    vkCmdPipelineBarrier(commands, VK_PIPELINE_STAGE_TRANSFER_BIT, VK_PIPELINE_STAGE_TRANSFER_BIT, 0, 0, nullptr, 0,
                         nullptr, 1, &barrier);
  };

  const Bytes texels = pattern(size, 5);
  {
    const Buffer source(gpu, texels);
    const Commands upload(gpu);
    transition(upload, 0, VK_IMAGE_LAYOUT_UNDEFINED, VK_IMAGE_LAYOUT_GENERAL);
    vkCmdCopyBufferToImage(upload, source, image, VK_IMAGE_LAYOUT_GENERAL, regions.size(), regions.data());
    transition(upload, kMips - 1, VK_IMAGE_LAYOUT_GENERAL, VK_IMAGE_LAYOUT_TRANSFER_SRC_OPTIMAL);
    upload.run();
  }
  round_trip(gpu);

  const Buffer result(gpu, size);
  const Commands download(gpu);
  vkCmdCopyImageToBuffer(download, image, VK_IMAGE_LAYOUT_GENERAL, result, kMips - 1, regions.data());
  vkCmdCopyImageToBuffer(download, image, VK_IMAGE_LAYOUT_TRANSFER_SRC_OPTIMAL, result, 1, &regions.back());
  download.run();
  require_bytes(result.bytes.first(size), texels);
}

// Each frame adds a triangle to what its swapchain image showed before.
REPRISE_SCENARIO(carried_swapchain_images) {
  const Gpu gpu(presenting_to(WindowSystem::kXcb));
  Screen screen(gpu, WindowSystem::kXcb);
  screen.keep_earlier_frames();
  screen.show_frames(12);
}

// Frame 2 clears one layer through a view of both, and reads the other.
REPRISE_SCENARIO(carried_layers_beside_a_clear) {
  const Gpu gpu;
  VkImageCreateInfo info = color_image_info(kExtent);
  info.arrayLayers = 2;
  const Memory memory(gpu, 1 << 20, mappable_type(gpu, info));
  const Owned<VkImage> image = memory.place_image(0, info);
  const Owned<VkImageView> view = gpu.create(VkImageViewCreateInfo{.image = image,
                                                                   .viewType = VK_IMAGE_VIEW_TYPE_2D_ARRAY,
                                                                   .format = kColorFormat,
                                                                   .subresourceRange = kWholeImage});

  const Commands first(gpu);
  const VkClearColorValue green = clear_value(kGreen).color;
  first.transition(image, VK_IMAGE_LAYOUT_UNDEFINED);
  vkCmdClearColorImage(first, image, VK_IMAGE_LAYOUT_GENERAL, &green, 1, &kWholeImage);
  first.run();

  const Buffer copied(gpu, 4);
  const Commands second(gpu);
  begin_rendering(second, cleared_attachment(view), kExtent);
  vkCmdEndRendering(second);
  second.barrier();
  const VkBufferImageCopy corner{.imageSubresource = {VK_IMAGE_ASPECT_COLOR_BIT, 0, 1, 1}, .imageExtent = {1, 1, 1}};
  vkCmdCopyImageToBuffer(second, image, VK_IMAGE_LAYOUT_GENERAL, copied, 1, &corner);
  second.run();
  require_device_sees(gpu, copied, Bytes{0, 255, 0, 255});
}

}  // namespace
}  // namespace reprise::scenarios
