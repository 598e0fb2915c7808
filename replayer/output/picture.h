#pragma once

#include <filesystem>
#include <vector>

#include "replayer/replay.h"

namespace reprise::replayer {

// Opaque 8-bit pixels, as a display would show them.
struct Picture {
  // The first layer. Values in a float format are linear, and are clipped and encoded as sRGB.
  static Picture of(const Frame& frame);

  // What differs from a picture of the same size is yellow, the brighter the more, over a dim copy of the rest.
  Picture difference_from(const Picture& other) const;
  uint64_t count_pixels_unlike(const Picture& other) const;

  void write_png(const std::filesystem::path& path) const;

  uint32_t width = 0;
  uint32_t height = 0;
  std::vector<uint8_t> rgb;  // row after row, from the top
};

}  // namespace reprise::replayer
