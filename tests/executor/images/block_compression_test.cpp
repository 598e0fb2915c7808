// BC1 to BC7.
#include <array>

#include "tests/executor/harness/dispatch.h"
#include "tests/executor/harness/transfers.h"

namespace reprise::executor_tests {
namespace {

uint64_t little_endian(const std::byte* bytes) {
  uint64_t word = 0;
  std::memcpy(&word, bytes, sizeof word);
  return word;
}

// The colour half of BC1 to BC3. Alpha is zero for the black of a three-colour block.
Vec4 s3tc_color(uint64_t block, int texel, bool may_have_three) {
  const TexelFormat& endpoints = texel_format(VK_FORMAT_R5G6B5_UNORM_PACK16);
  const Vec4 first = endpoints.decode(reinterpret_cast<const std::byte*>(&block));
  const Vec4 second = endpoints.decode(reinterpret_cast<const std::byte*>(&block) + 2);
  const uint64_t code = block >> (32 + 2 * texel) & 3;
  const bool has_three = may_have_three && (block & 0xffff) <= (block >> 16 & 0xffff);
  if (has_three && code == 3) return kClear;

  const double share = std::array{0.0, 1.0, has_three ? 0.5 : 1.0 / 3, 2.0 / 3}[code];
  return first * (1 - share) + second * share;
}

// A channel of BC4 or BC5, or the alpha of BC3.
double rgtc_value(uint64_t block, int texel, bool is_signed) {
  const Vec4 ends = texel_format(is_signed ? VK_FORMAT_R8G8_SNORM : VK_FORMAT_R8G8_UNORM)
                        .decode(reinterpret_cast<const std::byte*>(&block));
  const auto code = static_cast<int>(block >> (16 + 3 * texel) & 7);
  if (code < 2) return ends[code];
  if (ends.x > ends.y) return ends.x + (ends.y - ends.x) * (code - 1) / 7;
  if (code < 6) return ends.x + (ends.y - ends.x) * (code - 1) / 5;
  return code == 7 ? 1 : is_signed ? -1 : 0;
}

Vec4 simple_block_texel(VkFormat format, const std::byte* block, int texel) {
  const uint64_t first = little_endian(block);
  if (format <= VK_FORMAT_BC1_RGBA_SRGB_BLOCK) {
    const Vec4 color = s3tc_color(first, texel, true);
    return {color.x, color.y, color.z, format <= VK_FORMAT_BC1_RGB_SRGB_BLOCK ? 1 : color.w};
  }
  if (format <= VK_FORMAT_BC3_SRGB_BLOCK) {
    Vec4 color = s3tc_color(little_endian(block + 8), texel, false);
    color.w = format <= VK_FORMAT_BC2_SRGB_BLOCK ? (first >> 4 * texel & 15) / 15.0 : rgtc_value(first, texel, false);
    return color;
  }

  const bool is_signed = format == VK_FORMAT_BC4_SNORM_BLOCK || format == VK_FORMAT_BC5_SNORM_BLOCK;
  const bool has_green = format >= VK_FORMAT_BC5_UNORM_BLOCK;
  return {rgtc_value(first, texel, is_signed), has_green ? rgtc_value(little_endian(block + 8), texel, is_signed) : 0,
          0, 1};
}

// The size is not a whole number of blocks.
TEST(BlockCompression, Bc1ToBc5FollowTheirEquations) {
  Gpu gpu;
  for (int number = VK_FORMAT_BC1_RGB_UNORM_BLOCK; number <= VK_FORMAT_BC5_SNORM_BLOCK; ++number) {
    const auto format = static_cast<VkFormat>(number);
    const bool is_srgb = format <= VK_FORMAT_BC3_SRGB_BLOCK && number % 2 == 0;
    const bool is_small = format <= VK_FORMAT_BC1_RGBA_SRGB_BLOCK || format == VK_FORMAT_BC4_UNORM_BLOCK ||
                          format == VK_FORMAT_BC4_SNORM_BLOCK;
    const bool is_signed = format == VK_FORMAT_BC4_SNORM_BLOCK || format == VK_FORMAT_BC5_SNORM_BLOCK;
    const size_t block_size = is_small ? 8 : 16;
    const Bytes blocks = Random(number).bytes(16 * 8 * block_size);
    const Image image = gpu.image({format, 61, 30});
    gpu.upload(image, blocks);
    EXPECT_EQ(gpu.download(image, blocks.size()), blocks);

    Picture picture = {61, fetch_all(gpu, image)};
    for (Vec4& color : picture.values) {
      if (is_srgb) color = {linear_to_srgb(color.x), linear_to_srgb(color.y), linear_to_srgb(color.z), color.w};
    }
    EXPECT_TRUE(shows(
        picture,
        [&](int x, int y) {
          return simple_block_texel(format, &blocks[(y / 4 * 16 + x / 4) * block_size], y % 4 * 4 + x % 4);
        },
        2.5 / (is_signed ? 127 : 255)))
        << format;
  }
}

// These formats are specified to the bit. The checksums are of lavapipe's results, on which Mesa 22.3 and 25.0 agree.
TEST(BlockCompression, Bc6hAndBc7DecodeRandomBlocksExactly) {
  Gpu gpu;
  for (const auto& [format, expected] :
       {std::pair<VkFormat, uint64_t>(VK_FORMAT_BC6H_UFLOAT_BLOCK, 9612257539793994214U),
        {VK_FORMAT_BC6H_SFLOAT_BLOCK, 17435190185573696735U},
        {VK_FORMAT_BC7_UNORM_BLOCK, 7849870035901947145U}}) {
    const bool is_bc7 = format == VK_FORMAT_BC7_UNORM_BLOCK;
    Bytes blocks = Random(18).bytes(64 * 64 * 16);
    for (size_t i = 0; is_bc7 && i < 64 * 64; ++i) blocks[16 * i] = (blocks[16 * i] | std::byte{1}) << i % 8;

    const Image image = gpu.image({format, 256, 256});
    gpu.upload(image, blocks);
    uint64_t checksum = 0;
    for (const Vec4& color : fetch_all(gpu, image)) {
      for (size_t i = 0; i < 4; ++i)
        checksum = checksum * 1000003 + (is_bc7 ? std::lround(color[i] * 255) : small_float_bits(color[i] + 0.0, 10));
    }
    EXPECT_EQ(checksum, expected) << format;
  }
}

TEST(BlockCompression, ReservedModesAreBlack) {
  Gpu gpu;
  for (const auto& [format, mode] :
       {std::pair(VK_FORMAT_BC6H_UFLOAT_BLOCK, 19), {VK_FORMAT_BC6H_SFLOAT_BLOCK, 31}, {VK_FORMAT_BC7_SRGB_BLOCK, 0}}) {
    Bytes block = Random(19).bytes(16);
    block[0] = static_cast<std::byte>(mode);
    const Image image = gpu.image({format, 4, 4});
    gpu.upload(image, block);
    EXPECT_TRUE(is_all({4, fetch_all(gpu, image)}, {0, 0, 0, mode == 0 ? kAny : 1})) << format;
  }
}

// A BC1 block of one colour, as the two words of an R32G32_UINT texel.
constexpr Vec4 kRedBlock = {0xf800, 0};
constexpr Vec4 kBlueBlock = {0x001f, 0};

TEST(BlockCompression, BlocksCopiedFromAPlainImageAreSampledAndBlitted) {
  Gpu gpu;
  const Image words =
      gpu.image({VK_FORMAT_R32G32_UINT, 4, 4}, [](int x, int) { return x == 3 ? kBlueBlock : kRedBlock; });
  const Image compressed = gpu.image({VK_FORMAT_BC1_RGB_UNORM_BLOCK, 12, 8});
  copy(gpu, words, compressed, {kFirstLayer, {}, kFirstLayer, {}, {3, 2, 1}});
  EXPECT_TRUE(is_all({12, fetch_all(gpu, compressed)}, kRed));

  const Pattern changed = [](int x, int y) { return x >= 8 && y >= 4 ? kBlue : kRed; };
  copy(gpu, words, compressed, {kFirstLayer, {2, 1}, kFirstLayer, {4, 4}, {2, 1, 1}});
  EXPECT_TRUE(shows({12, fetch_all(gpu, compressed)}, changed));

  const Image plain = gpu.image({kBytes, 12, 8});
  blit(gpu, compressed, plain, {kFirstLayer, {{}, {12, 8, 1}}, kFirstLayer, {{}, {12, 8, 1}}});
  EXPECT_TRUE(shows(gpu.read(plain), changed));

  copy(gpu, compressed, words, {kFirstLayer, {8, 4}, kFirstLayer, {0, 3}, {4, 4, 1}});
  EXPECT_EQ(gpu.read(words).at(0, 3).x, kBlueBlock.x);
}

TEST(BlockCompression, LevelsSmallerThanABlockAndLayersAreFiltered) {
  Gpu gpu;
  const Image image = gpu.image({.format = VK_FORMAT_BC1_RGB_UNORM_BLOCK,
                                 .width = 4,
                                 .height = 4,
                                 .layers = 2,
                                 .levels = 3,
                                 .type = VK_IMAGE_VIEW_TYPE_2D_ARRAY});
  for (uint32_t level = 0; level < 3; ++level) {
    gpu.upload(image, gpu.buffer_of(std::vector<uint64_t>{0x07e0, level == 2 ? 0x001fU : 0xf800U}).read<std::byte>(),
               {level});
  }
  const std::vector<Vec4> colors = evaluate(
      gpu, "layout(binding = 0) uniform sampler2DArray image;", "textureLod(image, p.xyz, p.w)",
      {{0, 0, 0, 1}, {0, 0, 1, 1.5}},
      {sampled(
          image.view,
          gpu.sampler({.minFilter = VK_FILTER_LINEAR, .mipmapMode = VK_SAMPLER_MIPMAP_MODE_LINEAR, .maxLod = 9}))});
  EXPECT_TRUE(is_near(colors[0], kGreen, splat(0.01)));
  EXPECT_TRUE(is_near(colors[1], {0.5, 0, 0.5, 1}, splat(0.01)));
}

}  // namespace
}  // namespace reprise::executor_tests
