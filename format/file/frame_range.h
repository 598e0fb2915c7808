#pragma once

#include <cstdint>
#include <string_view>
#include <vector>

namespace reprise::format {

// Both ends count.
struct FrameRange {
  // "all", "N", "A-B" or "A-". `option` is for the message of the Error that anything else throws.
  static FrameRange parse(std::string_view text, const char* option);
  // Several, with commas between them, in rising order.
  static std::vector<FrameRange> parse_list(std::string_view text, const char* option);

  bool contains(uint64_t frame) const { return frame >= first && frame <= last; }

  uint64_t first = 1;
  uint64_t last = UINT64_MAX;
};

}  // namespace reprise::format
