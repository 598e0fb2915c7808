#pragma once

#include <filesystem>
#include <vector>

#include "replayer/replay.h"

namespace reprise::replayer {

// Opaque 8-bit pixels, as a display would show them.
struct Picture {
  // The first layer. Values in a float format are linear, and are clipped and encoded as sRGB.
  static Picture of(const Frame& frame);

  void write_png(const std::filesystem::path& path) const;

  uint32_t width = 0;
  uint32_t height = 0;
  std::vector<uint8_t> rgb;  // row after row, from the top
};

}  // namespace reprise::replayer
