#pragma once

// The specification's "Tessellation": from a patch's levels to points in its domain, and the primitives between them.

#include <array>
#include <cstdint>
#include <vector>

namespace reprise::executor {

struct TessellationMode {
  enum class Domain { kTriangles, kQuads, kIsolines };
  enum class Spacing { kEqual, kEven, kOdd };

  uint32_t corners() const { return makes_points ? 1 : domain == Domain::kIsolines ? 2 : 3; }

  Domain domain{};
  Spacing spacing{};
  bool is_clockwise = false;  // with the origin at the upper left
  bool makes_points = false;
};

struct TessellationLevels {
  bool operator==(const TessellationLevels&) const = default;

  float outer[4] = {};
  float inner[2] = {};
};

// Coordinates are multiples of 2^-20, so 1 - u and 1 - u - v are exact, and neighbouring patches meet without cracks.
struct TessellatedPatch {
  // It is left empty for levels that discard the patch.
  void subdivide(const TessellationMode& mode, const TessellationLevels& levels);

  std::vector<float> u;
  std::vector<float> v;
  std::vector<uint16_t> corners;  // of each primitive in turn
};

}  // namespace reprise::executor
