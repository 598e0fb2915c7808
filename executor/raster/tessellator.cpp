#include "executor/raster/tessellator.h"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "executor/capacities.h"

namespace reprise::executor {
namespace {

using Spacing = TessellationMode::Spacing;

constexpr int32_t kWholeEdge = 1 << 20;

// Where an edge is cut. It reads the same from either end.
class Cuts {
 public:
  // An inner level of 1 counts as a little more, unless the whole patch is one piece.
  Cuts(float level, Spacing spacing, bool must_cut = false) {
    const float least = spacing == Spacing::kEven ? 2 : must_cut ? std::nextafter(1.0f, 2.0f) : 1;
    const float most = kMaxTessellationLevel - (spacing == Spacing::kOdd ? 1 : 0);
    level = level > least ? std::min(level, most) : least;

    count_ = static_cast<int>(std::ceil(level));
    if (spacing == Spacing::kEqual) level = static_cast<float>(count_);
    if (spacing != Spacing::kEqual && count_ % 2 != (spacing == Spacing::kOdd)) ++count_;

    // The two short segments are in the middle, or on either side of the middle one.
    const double length = kWholeEdge / double{level};
    const int half = count_ / 2;
    for (int i = 1; i < half; ++i) places_[i] = static_cast<int32_t>(std::lround(i * length));
    if (half > 0) places_[half] = count_ % 2 == 0 ? kWholeEdge / 2 : std::lround((kWholeEdge - length) / 2);
    for (int i = half + 1; i <= count_; ++i) places_[i] = kWholeEdge - places_[count_ - i];
  }

  int count() const { return count_; }  // of segments
  int32_t operator[](int index) const { return places_[index]; }

 private:
  int count_;
  std::array<int32_t, kMaxTessellationLevel + 1> places_{};
};

// Points along one side of a ring, which goes from the u axis towards the v axis.
struct Side {
  void add(uint16_t point, int32_t place) {
    points[count] = point;
    places[count++] = place;
  }

  int count = 0;
  std::array<uint16_t, kMaxTessellationLevel + 1> points;
  std::array<int32_t, kMaxTessellationLevel + 1> places;  // along the patch's edge
};

class Subdivision {
 public:
  Subdivision(const TessellationMode& mode, const TessellationLevels& levels, TessellatedPatch& patch)
      : mode_(mode), levels_(levels), patch_(patch) {}

  void make_isolines() {
    const Cuts lines(levels_.outer[0], Spacing::kEqual);
    const Cuts along(levels_.outer[1], mode_.spacing);
    for (int line = 0; line < lines.count(); ++line) {
      for (int i = 0; i <= along.count(); ++i) {
        const uint16_t point = add_point(along[i], lines[line]);
        if (i != 0) patch_.corners.insert(patch_.corners.end(), {static_cast<uint16_t>(point - 1), point});
      }
    }
  }

  void make_triangles() {
    const std::array edges = {outer(1), outer(2), outer(0)};
    std::array ring = triangle_ring({&edges[0], &edges[1], &edges[2]}, 0);
    const Cuts inner(levels_.inner[0], mode_.spacing, is_cut(edges));
    for (int depth = 1; depth <= inner.count() / 2; ++depth) {
      const std::array next = triangle_ring({&inner, &inner, &inner}, depth);
      for (int side = 0; side < 3; ++side) stitch(ring[side], next[side]);
      ring = next;
    }
    if (inner.count() % 2 != 0) add_triangle(ring[0].points[0], ring[1].points[0], ring[2].points[0]);
  }

  void make_quads() {
    const std::array edges = {outer(1), outer(2), outer(3), outer(0)};
    const std::array ring = outer_square(edges);
    const std::array given = {Cuts(levels_.inner[0], mode_.spacing), Cuts(levels_.inner[1], mode_.spacing)};
    if (!is_cut(edges) && !is_cut(given)) return add_cell(0, 1, 2, 3);

    const Cuts across(levels_.inner[0], mode_.spacing, true);
    const Cuts down(levels_.inner[1], mode_.spacing, true);
    const size_t first = patch_.u.size();
    const int columns = across.count() - 1;
    const int rows = down.count() - 1;
    const auto at = [&](int x, int y) { return static_cast<uint16_t>(first + (y - 1) * columns + x - 1); };
    for (int y = 1; y <= rows; ++y) {
      for (int x = 1; x <= columns; ++x) {
        add_point(across[x], down[y]);
        if (x == 1 || y == 1) continue;

        // Each cell is split towards the centre.
        std::array cell = {at(x - 1, y - 1), at(x, y - 1), at(x, y), at(x - 1, y)};
        if ((2 * x <= across.count()) != (2 * y <= down.count()))
          std::rotate(cell.begin(), cell.begin() + 1, cell.end());
        add_cell(cell[0], cell[1], cell[2], cell[3]);
      }
    }

    std::array<Side, 4> inside;
    for (int x = 1; x <= columns; ++x) {
      inside[0].add(at(x, 1), across[x]);
      inside[2].add(at(columns + 1 - x, rows), across[x]);
    }
    for (int y = 1; y <= rows; ++y) {
      inside[1].add(at(columns, y), down[y]);
      inside[3].add(at(1, rows + 1 - y), down[y]);
    }
    for (int side = 0; side < 4; ++side) stitch(ring[side], inside[side]);
  }

 private:
  Cuts outer(int edge) const { return {levels_.outer[edge], mode_.spacing}; }

  template <class Edges>
  static bool is_cut(const Edges& edges) {
    return std::ranges::any_of(edges, [](const Cuts& edge) { return edge.count() > 1; });
  }

  uint16_t add_point(int32_t u, int32_t v) {
    patch_.u.push_back(static_cast<float>(u) / kWholeEdge);
    patch_.v.push_back(static_cast<float>(v) / kWholeEdge);
    return patch_.u.size() - 1;
  }

  // The corners are given clockwise, for an origin at the upper left.
  void add_triangle(uint16_t a, uint16_t b, uint16_t c) {
    patch_.corners.insert(patch_.corners.end(), {a, mode_.is_clockwise ? b : c, mode_.is_clockwise ? c : b});
  }

  void add_cell(uint16_t a, uint16_t b, uint16_t c, uint16_t d) {
    add_triangle(a, b, c);
    add_triangle(a, c, d);
  }

  // Each side ends where the next starts.
  template <size_t kSides>
  static void close(std::array<Side, kSides>& ring) {
    for (size_t i = 0; i < kSides; ++i) ring[i].add(ring[(i + 1) % kSides].points[0], kWholeEdge - ring[i].places[0]);
  }

  // Its corners are where the perpendiculars from the cuts at `depth` meet, and its points lie on those from the
  // further cuts. A ring with no length is the centre.
  std::array<Side, 3> triangle_ring(const std::array<const Cuts*, 3>& edges, int depth) {
    std::array<Side, 3> ring;
    if (edges[0]->count() == 2 * depth) {
      const uint16_t centre = add_point(kWholeEdge / 3, kWholeEdge / 3);
      for (Side& side : ring) side.add(centre, kWholeEdge / 2);
      return ring;
    }

    for (int side = 0; side < 3; ++side) {
      const Cuts& cuts = *edges[side];
      const int32_t inset = cuts[depth] / 3;
      for (int i = depth; i < cuts.count() - depth; ++i) {
        // The weights of the corners that the side starts at, ends at, and faces.
        const int32_t end = i == depth ? 2 * inset : cuts[i] - inset;
        const int32_t weights[] = {kWholeEdge - end - 2 * inset, end, 2 * inset};
        ring[side].add(add_point(weights[(4 - side) % 3], weights[(5 - side) % 3]), cuts[i]);
      }
    }
    close(ring);
    return ring;
  }

  std::array<Side, 4> outer_square(const std::array<Cuts, 4>& edges) {
    std::array<Side, 4> ring;
    for (int side = 0; side < 4; ++side) {
      for (int i = 0; i < edges[side].count(); ++i) {
        const int32_t place = edges[side][i];
        const int32_t turns[] = {place, kWholeEdge, kWholeEdge - place, 0};
        ring[side].add(add_point(turns[side], turns[(side + 3) % 4]), place);
      }
    }
    close(ring);
    return ring;
  }

  // Fills the space between two sides, taking their segments in the order of their middles.
  void stitch(const Side& outside, const Side& inside) {
    const auto middle = [](const Side& side, int i) {
      return i + 1 < side.count ? side.places[i] + side.places[i + 1] : INT32_MAX;
    };
    for (int out = 0, in = 0; out + in + 2 < outside.count + inside.count;) {
      if (middle(outside, out) <= middle(inside, in)) {
        add_triangle(outside.points[out], outside.points[out + 1], inside.points[in]);
        ++out;
      } else {
        add_triangle(outside.points[out], inside.points[in + 1], inside.points[in]);
        ++in;
      }
    }
  }

  const TessellationMode& mode_;
  const TessellationLevels& levels_;
  TessellatedPatch& patch_;
};

}  // namespace

void TessellatedPatch::subdivide(const TessellationMode& mode, const TessellationLevels& levels) {
  using enum TessellationMode::Domain;
  u.clear();
  v.clear();
  corners.clear();
  const int edges = mode.domain == kQuads ? 4 : mode.domain == kTriangles ? 3 : 2;
  if (!std::all_of(levels.outer, levels.outer + edges, [](float level) { return level > 0; })) return;

  Subdivision subdivision(mode, levels, *this);
  switch (mode.domain) {
    case kTriangles: subdivision.make_triangles(); break;
    case kQuads: subdivision.make_quads(); break;
    case kIsolines: subdivision.make_isolines(); break;
  }
  if (mode.makes_points) {
    corners.resize(u.size());
    std::iota(corners.begin(), corners.end(), 0);
  }
}

}  // namespace reprise::executor
