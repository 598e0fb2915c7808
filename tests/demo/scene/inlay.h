// The glowing figure in the temple's floor: a texture that the host paints anew for every frame.
#pragma once

#include <cstddef>
#include <cstdint>
#include <span>

namespace reprise::demo {

// The texture is square, with one byte of brightness a texel.
constexpr uint32_t kInlaySide = 256;
constexpr size_t kInlayBytes = kInlaySide * kInlaySide;

void paint_inlay(float seconds, std::span<std::byte> texels);

}  // namespace reprise::demo
