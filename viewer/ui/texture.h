#pragma once

#include <cstdint>
#include <vector>

namespace reprise::viewer {

// What an ImTextureID points to. The renderer keeps a copy for as long as each frame draws it.
struct Texture {
  // The most that every Vulkan device takes.
  static constexpr uint32_t kLargestSide = 4096;

  void set(uint32_t new_width, uint32_t new_height, std::vector<uint8_t> new_rgba) {
    static uint64_t versions = 0;
    width = new_width;
    height = new_height;
    rgba = std::move(new_rgba);
    version = ++versions;
  }

  uint32_t width = 0;
  uint32_t height = 0;
  std::vector<uint8_t> rgba;
  uint64_t version = 0;  // no two pictures share one
};

}  // namespace reprise::viewer
