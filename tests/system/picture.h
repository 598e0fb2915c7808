// Screenshots, read without the help of the product.
#pragma once

#include <array>
#include <cstdint>
#include <string>
#include <vector>

namespace reprise::system_tests {

// Red, green and blue. A window shows no alpha.
using Pixel = std::array<uint8_t, 3>;

struct Picture {
  // Both throw if the file is not of its kind.
  static Picture read_png(const std::string& path);
  // The uncompressed kind that gfxrecon-replay writes.
  static Picture read_bmp(const std::string& path);

  Pixel at(uint32_t x, uint32_t y) const { return pixels.at(size_t{y} * width + x); }
  Pixel centre() const { return at(width / 2, height / 2); }
  bool is_one_color() const;

  bool operator==(const Picture& other) const;

  uint32_t width = 0;
  uint32_t height = 0;
  std::vector<Pixel> pixels;  // rows from the top
};

// As `replay --screenshots` names it.
std::string screenshot_name(uint64_t frame);

}  // namespace reprise::system_tests
