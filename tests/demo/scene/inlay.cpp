#include "tests/demo/scene/inlay.h"

#include <algorithm>
#include <cassert>

#include "tests/demo/scene/vectors.h"

namespace reprise::demo {
namespace {

// The brightness at `distance` from the middle of a line. The texture spans -1 to 1.
float line(float distance) {
  constexpr float kHalfWidth = 0.02F;
  return std::max(0.0F, 1 - std::abs(distance) / kHalfWidth);
}

// Two plaited waves between two circles, lit by a pulse that runs outwards.
float brightness(float x, float y, float seconds) {
  const float radius = std::hypot(x, y);
  const float wave = 0.2F * std::sin(5 * std::atan2(y, x) + seconds * 0.6F);
  const float plait = std::max(line((radius - 0.64F - wave) * 0.7F), line((radius - 0.64F + wave) * 0.7F));
  const float circles = std::max(line(radius - 0.33F), line(radius - 0.95F));
  const float pulse = 0.65F + 0.35F * std::sin(radius * kTurn - seconds * 2);
  return std::max(plait, circles) * pulse;
}

}  // namespace

void paint_inlay(float seconds, std::span<std::byte> texels) {
  assert(texels.size() == kInlayBytes);
  const auto centre_of = [](uint32_t texel) { return (texel + 0.5F) * 2 / kInlaySide - 1; };

  for (uint32_t row = 0; row < kInlaySide; ++row) {
    for (uint32_t column = 0; column < kInlaySide; ++column) {
      const auto value = static_cast<uint8_t>(255 * brightness(centre_of(column), centre_of(row), seconds));
      texels[row * kInlaySide + column] = std::byte{value};
    }
  }
}

}  // namespace reprise::demo
