#pragma once

#include <array>

#include "executor/jit/value.h"

namespace reprise::executor {

// Generates the loads and stores of 16 pixels of an attachment. Each group of four lanes is a quad.
class Pixels {
 public:
  // Where a lane of a block is within it. The quads go down and then across, since two rows then turn into two quads
  // without crossing a 128-bit boundary.
  template <class Lane>
  static Lane x_in_block(Lane lane) {
    return (lane & 1) | (lane >> 2 & 2);
  }
  template <class Lane>
  static Lane y_in_block(Lane lane) {
    return lane >> 1 & 3;
  }

  // One block of 4x4.
  static Pixels block(jit::Value x, jit::Value y, jit::Value layer);
  // Any four quads. Two may be the same one, as long as no pixel is written twice after being read.
  static Pixels quads(const std::array<jit::Value, 4>& x, const std::array<jit::Value, 4>& y, jit::Value layer);

  // One sample of a Surface.
  struct Plane {
    jit::Value surface;
    int texel_bytes;
    jit::Value sample;
  };

  jit::Values load(const Plane& plane) const;
  // Writes the lanes for which `condition` holds. Of each word, it writes the bits in `bits`; all if that is empty.
  void store(const Plane& plane, const jit::Values& words, jit::Value condition,
             std::span<const uint32_t> bits = {}) const;

 private:
  // Pixels that are next to each other in memory.
  struct Span {
    jit::Value x;
    jit::Value y;
  };

  bool is_block() const { return spans_.size() == 4; }
  // A lane's place when the spans are laid end to end.
  int position_of(int lane) const;
  jit::Values addresses(const Plane& plane) const;
  jit::Values to_spans(const jit::Values& words, int texel_bytes) const;

  std::vector<Span> spans_;
  jit::Value layer_;
};

}  // namespace reprise::executor
