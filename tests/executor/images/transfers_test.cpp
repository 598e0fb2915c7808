// The commands that copy, clear and blit.
#include <algorithm>

#include "tests/executor/harness/draw.h"
#include "tests/executor/harness/transfers.h"

namespace reprise::executor_tests {
namespace {

TEST(Copies, FillUpdateAndCopyRangesOfBuffers) {
  Gpu gpu;
  const Buffer buffer = gpu.buffer((1 << 20) + 2);
  const Bytes source = Random(20).bytes(700000);
  gpu.run([&](VkCommandBuffer commands) {
    vkCmdFillBuffer(commands, buffer.handle, 8, VK_WHOLE_SIZE, 0x07070707);
    full_barrier(commands);
    vkCmdUpdateBuffer(commands, buffer.handle, 16, 65536, source.data());
    const VkBufferCopy regions[] = {{3, 70001, 600001}, {9, 1, 2}};
    vkCmdCopyBuffer(commands, gpu.buffer_of(source).handle, buffer.handle, 2, regions);
  });

  Bytes expected(buffer.size);
  std::fill(expected.begin() + 8, expected.end() - 2, std::byte{7});
  std::copy_n(&source[0], 65536, &expected[16]);
  std::copy_n(&source[3], 600001, &expected[70001]);
  std::copy_n(&source[9], 2, &expected[1]);
  EXPECT_TRUE(buffer.read<std::byte>() == expected);
}

TEST(Copies, FollowTheRowsAndSlicesOfABuffer) {
  Words numbers(2000);
  for (uint32_t i = 0; i < numbers.size(); ++i) numbers[i] = i;

  Gpu gpu;
  for (const bool is_volume : {false, true}) {
    const Image image = gpu.image({.format = VK_FORMAT_R32_UINT,
                                   .width = 27,
                                   .height = 20,
                                   .depth = is_volume ? 8U : 1,
                                   .layers = is_volume ? 1U : 4,
                                   .levels = 2,
                                   .type = is_volume ? VK_IMAGE_VIEW_TYPE_3D : VK_IMAGE_VIEW_TYPE_2D_ARRAY});
    gpu.paint(image, [](int, int) { return kClear; }, {1});
    const VkBufferImageCopy region = {40,
                                      11,
                                      9,
                                      {VK_IMAGE_ASPECT_COLOR_BIT, 1, is_volume ? 0U : 1, is_volume ? 1U : 2},
                                      {3, 2, is_volume},
                                      {7, 5, is_volume ? 2U : 1}};
    const Buffer back = gpu.buffer(2000 * 4);
    gpu.run([&](VkCommandBuffer commands) {
      vkCmdCopyBufferToImage(commands, gpu.buffer_of(numbers).handle, image.handle, kGeneral, 1, &region);
      full_barrier(commands);
      vkCmdCopyImageToBuffer(commands, image.handle, kGeneral, back.handle, 1, &region);
    });

    EXPECT_TRUE(shows(gpu.read(image, {1}), [](int x, int y) {
      const int slice = y / 10 - 1;
      const bool is_inside = Box{3, 2, 10, 7}.contains(x, y % 10) && (slice == 0 || slice == 1);
      return vec4(is_inside ? 10 + x - 3 + 11 * (y % 10 - 2) + 99 * slice : 0, 0, 0, 1);
    })) << is_volume;
    EXPECT_TRUE(holds(back, [](uint32_t i) {
      return i - 10 < 2 * 99 && (i - 10) % 11 < 7 && (i - 10) % 99 < 55 ? i : 0;
    })) << is_volume;
  }
}

TEST(Copies, TurnLayersIntoSlicesAndKeepTheBitsOfAnotherFormat) {
  Gpu gpu;
  const Image layers = gpu.image(
      {.format = VK_FORMAT_R8G8B8A8_UINT, .width = 8, .height = 8, .layers = 3, .type = VK_IMAGE_VIEW_TYPE_2D_ARRAY},
      [](int x, int y) { return vec4(x, y); });
  const Image volume =
      gpu.image({.format = VK_FORMAT_R32_UINT, .width = 8, .height = 8, .depth = 4, .type = VK_IMAGE_VIEW_TYPE_3D},
                [](int, int) { return kClear; });
  copy(gpu, layers, volume, {{VK_IMAGE_ASPECT_COLOR_BIT, 0, 1, 2}, {1, 0}, kFirstLayer, {0, 0, 2}, {7, 8, 2}});
  EXPECT_TRUE(shows(gpu.read(volume),
                    [](int x, int y) { return vec4(x < 7 && y >= 16 ? x + 1 + 256 * (y - 8) : 0, 0, 0, 1); }));
}

TEST(Copies, AndClearsTouchOneAspectOfDepthAndStencil) {
  Gpu gpu;
  for (const VkFormat format : gpu.depth_stencil_formats(VK_IMAGE_ASPECT_DEPTH_BIT | VK_IMAGE_ASPECT_STENCIL_BIT)) {
    const Plane depth = {0, VK_IMAGE_ASPECT_DEPTH_BIT};
    const Plane stencil = {0, VK_IMAGE_ASPECT_STENCIL_BIT};
    const Image from = gpu.image({format});
    const Image to = gpu.image({format});
    gpu.paint(
        from, [](int x, int) { return splat(x / 32.0); }, depth);
    gpu.paint(
        from, [](int, int y) { return splat(y); }, stencil);
    gpu.run([&](VkCommandBuffer commands) {
      for (const auto& [aspect, value] :
           {std::pair(depth.aspect, VkClearDepthStencilValue{0.75, 1}), {stencil.aspect, {0.125, 99}}}) {
        const VkImageSubresourceRange range = {aspect, 0, 1, 0, 1};
        vkCmdClearDepthStencilImage(commands, to.handle, kGeneral, &value, 1, &range);
        full_barrier(commands);
      }
    });
    copy(gpu, from, to, {{depth.aspect, 0, 0, 1}, {}, {depth.aspect, 0, 0, 1}, {}, {kSize, 9, 1}});
    copy(gpu, from, to, {{stencil.aspect, 0, 0, 1}, {}, {stencil.aspect, 0, 0, 1}, {}, {5, kSize, 1}});

    EXPECT_TRUE(shows(
        gpu.read(to, depth), [](int x, int y) { return vec4(y < 9 ? x / 32.0 : 0.75, 0, 0, 1); }, 2e-5))
        << format;
    EXPECT_TRUE(shows(gpu.read(to, stencil), [](int x, int y) { return vec4(x < 5 ? y : 99, 0, 0, 1); })) << format;
  }
}

TEST(Copies, ReachALinearImageThatTheHostReadsByItsLayout) {
  Gpu gpu;
  VkImage linear = gpu.create(vkCreateImage, vkDestroyImage,
                              {VK_STRUCTURE_TYPE_IMAGE_CREATE_INFO,
                               nullptr,
                               0,
                               VK_IMAGE_TYPE_2D,
                               VK_FORMAT_R8G8B8A8_UNORM,
                               {13, 7, 1},
                               1,
                               1,
                               VK_SAMPLE_COUNT_1_BIT,
                               VK_IMAGE_TILING_LINEAR,
                               VK_IMAGE_USAGE_TRANSFER_DST_BIT});
  VkMemoryRequirements needs;
  vkGetImageMemoryRequirements(gpu.device, linear, &needs);
  VkDeviceMemory memory = gpu.allocate(needs.alignment + needs.size,
                                       gpu.memory_type(needs.memoryTypeBits, VK_MEMORY_PROPERTY_HOST_COHERENT_BIT));
  check(vkBindImageMemory(gpu.device, linear, memory, needs.alignment));
  gpu.run([&](VkCommandBuffer commands) {
    change_layout(commands, linear, VK_IMAGE_ASPECT_COLOR_BIT, VK_IMAGE_LAYOUT_UNDEFINED, kGeneral);
  });
  copy(gpu, gpu.image({VK_FORMAT_R32_UINT}, [](int x, int y) { return splat(100 * y + x); }), {{}, linear},
       {kFirstLayer, {}, kFirstLayer, {}, {13, 7, 1}});

  const VkImageSubresource subresource = {VK_IMAGE_ASPECT_COLOR_BIT};
  VkSubresourceLayout layout;
  vkGetImageSubresourceLayout(gpu.device, linear, &subresource, &layout);
  uint32_t* words = nullptr;
  check(vkMapMemory(gpu.device, memory, needs.alignment, VK_WHOLE_SIZE, 0, reinterpret_cast<void**>(&words)));
  for (uint32_t i = 0; i < 13 * 7; ++i)
    ASSERT_EQ(words[(layout.offset + i / 13 * layout.rowPitch) / 4 + i % 13], 100 * (i / 13) + i % 13);
}

TEST(Clears, CoverTheirLevelsAndLayers) {
  Gpu gpu;
  const Image image = gpu.image(
      {.format = kBytes, .width = 70, .height = 9, .layers = 3, .levels = 3, .type = VK_IMAGE_VIEW_TYPE_2D_ARRAY});
  gpu.run([&](VkCommandBuffer commands) {
    for (const uint32_t first : {0, 1}) {
      const VkClearColorValue color = clear_value(first == 0 ? kRed : kBlue, kBytes);
      const VkImageSubresourceRange range = {VK_IMAGE_ASPECT_COLOR_BIT, first, VK_REMAINING_MIP_LEVELS, 2 * first,
                                             VK_REMAINING_ARRAY_LAYERS};
      vkCmdClearColorImage(commands, image.handle, kGeneral, &color, 1, &range);
      full_barrier(commands);
    }
  });
  EXPECT_TRUE(is_all(gpu.read(image), kRed));
  EXPECT_TRUE(shows(gpu.read(image, {2}), [](int, int y) { return y >= 4 ? kBlue : kRed; }));
}

TEST(Blits, ScaleAndMirrorARegion) {
  Gpu gpu;
  const Image from = gpu.image({VK_FORMAT_R16G16B16A16_SFLOAT, 8, 8}, [](int x, int y) { return vec4(x, y); });
  for (const VkFilter filter : {VK_FILTER_NEAREST, VK_FILTER_LINEAR}) {
    const Image to = gpu.image({}, [](int, int) { return kWhite; });
    blit(gpu, from, to, {kFirstLayer, {{0, 7, 0}, {6, 1, 1}}, kFirstLayer, {{28, 2, 0}, {4, 4, 1}}}, filter);

    // Filtering clamps to the edge of the image, not of the region.
    EXPECT_TRUE(shows(
        gpu.read(to),
        [&](int x, int y) {
          if (!Box{4, 2, 28, 4}.contains(x, y)) return kWhite;
          const double u = (27.5 - x) / 4;
          const double v = 7 - 3 * (y - 1.5);
          return filter == VK_FILTER_NEAREST ? vec4(std::floor(u), std::floor(v))
                                             : vec4(std::max(u - 0.5, 0.0), v - 0.5);
        },
        0.01))
        << filter;
  }
}

TEST(Blits, ClampIntegersThatDoNotFit) {
  constexpr VkImageBlit kWhole = {kFirstLayer, {{}, {kSize, kSize, 1}}, kFirstLayer, {{}, {kSize, kSize, 1}}};
  Gpu gpu;
  const auto narrowed = [&](VkFormat wide, VkFormat narrow, Vec4 color) {
    const Image to = gpu.image({narrow});
    blit(gpu, gpu.image({wide}, [&](int, int) { return color; }), to, kWhole);
    return gpu.read(to);
  };
  EXPECT_TRUE(is_all(narrowed(VK_FORMAT_R32G32B32A32_SINT, VK_FORMAT_R8G8B8A8_SINT, {-300, 300, -5, 128}),
                     {-128, 127, -5, 127}));
  EXPECT_TRUE(is_all(narrowed(VK_FORMAT_R32G32B32A32_UINT, VK_FORMAT_A2B10G10R10_UINT_PACK32, {1024, 4e9, 7, 4}),
                     {1023, 1023, 7, 3}));
}

TEST(Blits, MakeLevelsInLinearSpaceAndInThreeDimensions) {
  Gpu gpu;
  const Image layers = gpu.image({.format = VK_FORMAT_R8G8B8A8_SRGB,
                                  .width = 4,
                                  .height = 4,
                                  .layers = 2,
                                  .levels = 2,
                                  .type = VK_IMAGE_VIEW_TYPE_2D_ARRAY},
                                 [](int x, int y) { return vec4(x % 2, y % 2, y >= 4, x % 2); });
  blit(gpu, layers, layers,
       {{VK_IMAGE_ASPECT_COLOR_BIT, 0, 0, 2}, {{}, {4, 4, 1}}, {VK_IMAGE_ASPECT_COLOR_BIT, 1, 0, 2}, {{}, {2, 2, 1}}},
       VK_FILTER_LINEAR);
  EXPECT_TRUE(shows(
      gpu.read(layers, {1}), [](int, int y) { return vec4(0.5, 0.5, y >= 2, 0.5); }, 0.01));

  const Image volume = gpu.image(
      {.format = VK_FORMAT_R16_SFLOAT, .width = 2, .height = 2, .depth = 4, .levels = 2, .type = VK_IMAGE_VIEW_TYPE_3D},
      [](int, int y) { return splat(y); });
  blit(gpu, volume, volume, {kFirstLayer, {{}, {2, 2, 4}}, {VK_IMAGE_ASPECT_COLOR_BIT, 1, 0, 1}, {{}, {1, 1, 2}}},
       VK_FILTER_LINEAR);
  EXPECT_TRUE(shows(
      gpu.read(volume, {1}), [](int, int y) { return vec4(1.5 + 4 * y, 0, 0, 1); }, 0.01));
}

}  // namespace
}  // namespace reprise::executor_tests
