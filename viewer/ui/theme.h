// Colours and sizes. Those that carry a meaning are from Okabe and Ito's palette for colour-blind readers, and a shape
// or a word always says the same.
#pragma once

#include <imgui.h>

#include <cmath>
#include <cstdint>

namespace reprise::viewer {

using Colour = ImU32;

constexpr Colour rgb(uint32_t hex) {
  return IM_COL32(hex >> 16, hex >> 8 & 0xff, hex & 0xff, 0xff);
}

constexpr Colour faded(Colour colour, float opacity) {
  return (colour & ~IM_COL32_A_MASK) | static_cast<uint32_t>(opacity * 255) << IM_COL32_A_SHIFT;
}

namespace colours {

constexpr Colour kWindow = rgb(0x101216);
constexpr Colour kPane = rgb(0x1b1e24);
constexpr Colour kRaised = rgb(0x262a33);
constexpr Colour kControl = rgb(0x323845);
constexpr Colour kRule = rgb(0x3b4251);
constexpr Colour kSelection = rgb(0x28496b);
constexpr Colour kText = rgb(0xe2e5ea);
constexpr Colour kDim = rgb(0x969eac);
constexpr Colour kFaint = rgb(0x7a8496);
constexpr Colour kIdle = rgb(0x596273);
constexpr Colour kWhite = rgb(0xffffff);
constexpr Colour kLink = rgb(0x82c4f5);

constexpr Colour kSky = rgb(0x56b4e9);
constexpr Colour kBlue = rgb(0x2b86c5);
constexpr Colour kGreen = rgb(0x12ad82);
constexpr Colour kOrange = rgb(0xe69f00);
constexpr Colour kYellow = rgb(0xf0e442);
constexpr Colour kPurple = rgb(0xcc79a7);
constexpr Colour kVermilion = rgb(0xff7043);

constexpr Colour kBefore = kSky;
constexpr Colour kAfter = kGreen;
constexpr Colour kUnordered = kOrange;
constexpr Colour kBarrier = kPurple;
constexpr Colour kError = kVermilion;
constexpr Colour kWarning = kYellow;

}  // namespace colours

void apply_theme(float scale);

// Whole pixels, from a multiple of the text's height.
inline float em(float count) {
  return std::round(count * ImGui::GetFontSize());
}

inline float row_height() {
  return em(1.4F);
}

}  // namespace reprise::viewer
