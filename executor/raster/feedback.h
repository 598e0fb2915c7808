#pragma once

#include <array>

#include "executor/raster/tile.h"

namespace reprise::executor {

// The colours, then depth and stencil. Those that the target lacks are null surfaces.
std::array<const Surface*, kMaxColorAttachments + 2> attachments_of(const Target& target);

// Tells whether one tile might read or write what another writes: because a fragment shader can reach an attachment, or
// because two attachments share memory. That is a race in the program, and then the order of the tiles shows.
class Feedback {
 public:
  void add(const Draw& draw);
  bool may_cross_tiles(const Target& target, std::span<const Clear> clears) const;
  void clear() { *this = {}; }

 private:
  void note_reach(const Target& target, const std::byte* first, const std::byte* last);

  // Bits in the order of `attachments_of`.
  uint32_t written_ = 0;
  uint32_t reached_ = 0;
  // So that a large array is not walked for each draw.
  std::vector<const Descriptor*> seen_arrays_;
};

}  // namespace reprise::executor
