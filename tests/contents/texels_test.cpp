#include "replayer/experiments/texels.h"

#include <gtest/gtest.h>

#include <algorithm>
#include <cmath>
#include <span>

#include "format/api/catalog.h"
#include "format/error.h"
#include "tests/support/files.h"

namespace reprise::replayer {
namespace {

using Pixels = std::vector<uint8_t>;

// One row.
template <class T>
Contents image(VkFormat format, std::vector<T> values) {
  const auto bytes = std::as_bytes(std::span(values));
  const auto width = static_cast<uint32_t>(bytes.size() / format::find_format(format)->block_size);
  return {.format = format, .extent = {width, 1}, .bytes = {bytes.begin(), bytes.end()}};
}

template <class T>
std::string text(VkFormat format, std::vector<T> values) {
  return texel_at(image(format, values), 0, 0).text;
}

TEST(Texels, PlainFormats) {
  EXPECT_EQ(text<uint8_t>(VK_FORMAT_B8G8R8A8_UNORM, {255, 51, 0, 102}), "R 0  G 0.2  B 1  A 0.4");
  EXPECT_EQ(text<int8_t>(VK_FORMAT_R8G8_SNORM, {-128, 127}), "R -1  G 1");
  EXPECT_EQ(text<int16_t>(VK_FORMAT_R16_SINT, {-300}), "R -300");
  EXPECT_EQ(text<uint16_t>(VK_FORMAT_R16G16B16A16_SFLOAT, {0xC100, 0x0001, 0x7C00, 0x7E00}),
            "R -2.5  G 5.9605e-08  B inf  A nan");
  EXPECT_EQ(text<uint64_t>(VK_FORMAT_R64G64_UINT, {UINT64_MAX, 2}), "R 18446744073709551615  G 2");
  EXPECT_EQ(text<float>(VK_FORMAT_D32_SFLOAT, {0.9999999F}), "D 0.9999999");
  EXPECT_EQ(text<uint8_t>(VK_FORMAT_S8_UINT, {200}), "S 200");
}

TEST(Texels, PackedFormats) {
  EXPECT_EQ(text<uint16_t>(VK_FORMAT_R5G6B5_UNORM_PACK16, {0x07E0}), "R 0  G 1  B 0");
  EXPECT_EQ(text<uint16_t>(VK_FORMAT_B5G5R5A1_UNORM_PACK16, {0x003F}), "R 1  G 0  B 0  A 1");
  EXPECT_EQ(text<uint32_t>(VK_FORMAT_A2B10G10R10_UINT_PACK32, {3U << 30 | 9 << 20 | 8 << 10 | 7}),
            "R 7  G 8  B 9  A 3");
  EXPECT_EQ(text<uint32_t>(VK_FORMAT_B10G11R11_UFLOAT_PACK32, {0x200U << 22 | 0x3E0 << 11 | 0x380}),
            "R 0.5  G 1.5  B 2");
  EXPECT_EQ(text<uint32_t>(VK_FORMAT_E5B9G9R9_UFLOAT_PACK32, {25U << 27 | 3 << 18 | 2 << 9 | 1}), "R 2  G 4  B 6");
  EXPECT_EQ(text<uint32_t>(VK_FORMAT_X8_D24_UNORM_PACK32, {0x12FFFFFF}), "D 1");
  EXPECT_EQ(text<uint16_t>(VK_FORMAT_R10X6G10X6_UNORM_2PACK16, {0x003F, 0xFFC0}), "R 0  G 1");
}

TEST(Texels, EveryUncompressedFormatHasItsChannels) {
  for (const format::FormatInfo& info : format::kFormats) {
    if (info.block_extent.width != 1 || info.aspects().size() != 1) continue;
    const auto count = std::ranges::count_if(info.components, [](const auto& each) { return each.name != 0; });
    EXPECT_EQ(std::ssize(channels_of(info.format)), count) << format::name_of(info.format);
  }
}

TEST(Texels, ChannelsAndRange) {
  const Contents color = image<uint8_t>(VK_FORMAT_R8G8B8A8_UNORM, {10, 20, 30, 40});
  EXPECT_EQ(to_rgba(color, default_display(color)), (Pixels{10, 20, 30, 255}));
  EXPECT_EQ(to_rgba(color, {{true, false, true, true}}), (Pixels{10, 0, 30, 40}));
  EXPECT_EQ(to_rgba(color, {{false, false, false, true}}), (Pixels{40, 40, 40, 255}));
  EXPECT_EQ(to_rgba(color, {.white = 0.2}), (Pixels{50, 100, 150, 255}));
}

TEST(Texels, DepthIsFittedAndFloatsAreEncoded) {
  const Contents depth = image<float>(VK_FORMAT_D32_SFLOAT, {0.5F, 0.6F, 1, NAN});
  EXPECT_EQ(to_rgba(depth, default_display(depth)),
            (Pixels{0, 0, 0, 255, 51, 51, 51, 255, 255, 255, 255, 255, 255, 0, 255, 255}));

  const Contents light = image<float>(VK_FORMAT_R32G32B32_SFLOAT, {0.5F, -1, INFINITY});
  EXPECT_EQ(to_rgba(light, default_display(light)), (Pixels{188, 0, 255, 255}));
}

TEST(Texels, SavesPngAndRefusesWhatIsNotThere) {
  const support::ScratchFolder scratch;
  const Contents grey = image<uint8_t>(VK_FORMAT_R8_UNORM, {1, 2, 3});
  save_png(grey, {}, scratch / "grey.png");
  EXPECT_EQ(support::read_file(scratch / "grey.png").substr(12, 12), std::string("IHDR\0\0\0\3\0\0\0\1", 12));

  EXPECT_THROW(save_png(grey, {}, scratch / "no/folder.png"), Error);
  EXPECT_THROW(texel_at(grey, 3, 0), Error);
  EXPECT_THROW(to_rgba({.format = VK_FORMAT_R8_UNORM, .extent = {1, 1}}, {}), Error);
  EXPECT_THROW(channels_of(VK_FORMAT_BC1_RGB_UNORM_BLOCK), Error);
}

}  // namespace
}  // namespace reprise::replayer
