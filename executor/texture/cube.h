// The specification's "Cube Map Face Selection and Transformations".
#pragma once

#include <array>

#include "executor/jit/value.h"

namespace reprise::executor {

using Direction = std::array<jit::Value, 3>;

// The face that a direction points at, for each lane.
class CubeFace {
 public:
  explicit CubeFace(const Direction& direction);

  jit::Value index() const;
  // Within the face, from 0 to 1.
  std::array<jit::Value, 2> coordinates() const;
  // How they change when the direction changes by `step`.
  std::array<jit::Value, 2> gradient(const Direction& step) const;

 private:
  // sc, tc, and the part along the face's normal.
  Direction in_face_axes(const Direction& vector) const;

  jit::Value is_x_;
  jit::Value is_z_;
  jit::Value is_negative_;
  Direction own_;
};

struct CubeTexel {
  jit::Value x;
  jit::Value y;
  jit::Value face;
};

// Takes a texel that is one step past an edge of its face to the one that is there on the next face. Past a corner it
// gives one of the three that meet there.
CubeTexel wrap_over_edge(const CubeTexel& texel, jit::Value size);

}  // namespace reprise::executor
