// What a draw, a dispatch or a run of transform feedback has really touched. The executor finds it, and the analysis
// takes it in place of a guess.
#pragma once

#include <optional>
#include <vector>

#include "format/api/vulkan.h"

namespace reprise {

// The bytes or texels of one resource that one command read, or wrote.
struct LoggedAccess {
  enum class Source : uint8_t {
    kDescriptor,  // bytes are from the start of its range, dynamic offset included
    kAddress,     // from the start of the buffer at `address`
    kVertices,    // from the bound offset of `binding`
    kIndices,     // from the bound offset
    kCaptured,    // from the bound offset of the transform feedback buffer `binding`
    kArguments,   // from the start of the indirect buffer
  };
  enum class Action : uint8_t { kRead, kAtomic, kWrite };

  struct Bytes {
    uint64_t begin;
    uint64_t end;
  };
  // The level and the slice are the view's own. A slice is a layer, or a step in depth.
  struct Texels {
    uint32_t level;
    uint32_t slice;
    VkRect2D area;
  };

  Source source{};
  Action action{};
  VkShaderStageFlagBits stage{};
  uint32_t set = 0;
  uint32_t binding = 0;
  uint32_t element = 0;
  uint64_t address = 0;

  // Every one of these was touched. Past a limit, `rest` holds the others, with gaps between them.
  std::vector<Bytes> bytes;
  std::vector<Texels> texels;
  Bytes rest{};
  // For a view whose texels are not followed, or are too scattered to list.
  bool has_more_texels = false;
  bool is_at_own_pixels = false;  // each fragment has read only where it is

  bool is_out_of_bounds = false;
  uint64_t outside_at = 0;  // one such offset
};

struct Footprint {
  std::vector<LoggedAccess> accesses;
  bool has_drawn = false;  // it was a draw with vertices, and no condition left it out
  // The first pixel at which a fragment shader's output passed the tests. It stands for all that the draw has covered.
  std::optional<VkOffset2D> written_pixel;
};

}  // namespace reprise
