// Fetched contents as numbers and as pictures. Each function wants the contents of an image.
#pragma once

#include <array>

#include "replayer/experiments/contents.h"

namespace reprise::replayer {

// Red, green, blue and alpha. Depth and stencil are red. A channel that the format lacks is 0, or 1 for alpha.
struct Texel {
  std::array<double, 4> values{0, 0, 0, 1};  // sRGB values stay encoded
  std::string text;                          // "R 0.25  G 1  B 0  A 1", or "D 0.5"; exact for integers
};

// Throws Error for a place outside the extent.
Texel texel_at(const Contents& contents, uint32_t x, uint32_t y);

// The letters of the format's channels, in the order of Texel::values: "RGBA", "RG", "D" or "S".
std::string channels_of(VkFormat format);

// How values become colours.
struct Display {
  bool operator==(const Display&) const = default;

  // One channel alone is shown as grey, as is a format that has only one. Alpha with others is the picture's alpha.
  std::array<bool, 4> channels{true, true, true, false};
  double black = 0;
  double white = 1;
  bool encodes_srgb = false;  // for linear light
};

// What suits the format: sRGB encoding for float colours, and a fitted range for depth, stencil and integers.
Display default_display(const Contents& contents);
// `display`, with its range fitted to the finite values in its channels.
Display fit_range(const Contents& contents, Display display);

// As VK_FORMAT_R8G8B8A8_UNORM, row after row from the top. What is not a number is magenta.
std::vector<uint8_t> to_rgba(const Contents& contents, const Display& display);
// Throws Error.
void save_png(const Contents& contents, const Display& display, const std::filesystem::path& path);

}  // namespace reprise::replayer
