#include "replayer/output/picture.h"

#include <gmock/gmock.h>
#include <gtest/gtest.h>

namespace reprise::replayer {
namespace {

using testing::ElementsAre;

template <class Texel>
std::vector<uint8_t> shown(VkFormat format, Texel texel) {
  return Picture::of({.format = format, .extent = {1, 1}, .texels = std::as_bytes(std::span(&texel, 1))}).rgb;
}

TEST(Picture, PutsComponentsInOrder) {
  EXPECT_THAT(shown(VK_FORMAT_B8G8R8A8_SRGB, uint32_t{0x00010203}), ElementsAre(1, 2, 3));
  EXPECT_THAT(shown(VK_FORMAT_R8G8B8A8_UNORM, uint32_t{0x00010203}), ElementsAre(3, 2, 1));
}

TEST(Picture, ScalesPackedComponents) {
  EXPECT_THAT(shown(VK_FORMAT_A2B10G10R10_UNORM_PACK32, uint32_t{1023 | 512 << 10}), ElementsAre(255, 128, 0));
  EXPECT_THAT(shown(VK_FORMAT_R5G6B5_UNORM_PACK16, uint16_t{31 << 11 | 1}), ElementsAre(255, 0, 8));
}

TEST(Picture, IsRightWhereOldRegistriesAreWrong) {
  EXPECT_THAT(shown(VK_FORMAT_B5G5R5A1_UNORM_PACK16, uint16_t{31 << 1}), ElementsAre(255, 0, 0));
  // Green is 1.
  EXPECT_THAT(shown(VK_FORMAT_B10G11R11_UFLOAT_PACK32, uint32_t{15 << 6 << 11}), ElementsAre(0, 255, 0));
  EXPECT_THAT(shown(VK_FORMAT_B10G11R11_UFLOAT_PACK32, uint32_t{14 << 6}), ElementsAre(188, 0, 0));
}

TEST(Picture, EncodesLinearFloatsAsSrgb) {
  // 0.5, 2 and -1.
  EXPECT_THAT(shown(VK_FORMAT_R16G16B16A16_SFLOAT, uint64_t{0x0000'bc00'4000'3800}), ElementsAre(188, 255, 0));
}

TEST(Picture, RefusesAFormatThatItCannotShow) {
  EXPECT_THROW(shown(VK_FORMAT_BC1_RGB_UNORM_BLOCK, uint64_t{0}), Error);
}

}  // namespace
}  // namespace reprise::replayer
