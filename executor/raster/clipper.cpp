#include "executor/raster/clipper.h"

#include <emmintrin.h>

#include <algorithm>

namespace reprise::executor {
namespace {

// So that nothing is divided by zero.
constexpr double kSmallestW = 1e-30;

// A point of the primitive, as the weights of its vertices.
struct Point {
  double clip[4];
  double weights[3];
  int vertex;  // which one it is, or -1
};

class Polygon {
 public:
  explicit Polygon(Vertices vertices) : is_line_(vertices.size() == 2) {
    for (const Vertex* vertex : vertices) {
      Point& point = points_[count_];
      point = {{vertex->clip[0], vertex->clip[1], vertex->clip[2], vertex->clip[3]}, {}, static_cast<int>(count_)};
      point.weights[count_++] = 1;
    }
  }

  std::span<const Point> points() const { return {points_.data(), count_}; }

  // Keeps the part where the distance is not negative.
  template <class Distance>
  void cut(Distance distance_of) {
    double distances[kMaxCorners];
    bool is_whole = true;
    for (size_t i = 0; i < count_; ++i) {
      distances[i] = distance_of(points_[i]);
      is_whole &= distances[i] >= 0;
    }
    if (is_whole) return;

    std::array<Point, kMaxCorners> kept;
    size_t count = 0;
    for (size_t i = 0; i < count_ && count + 2 <= kMaxCorners; ++i) {
      const size_t next = (i + 1) % count_;
      const bool is_inside = distances[i] >= 0;
      if (is_inside) kept[count++] = points_[i];
      if (is_inside == (distances[next] >= 0) || (is_line_ && i == 1)) continue;

      // Always from the inside, so that the triangles on both sides of an edge get the same point.
      const size_t in = is_inside ? i : next;
      const size_t out = is_inside ? next : i;
      kept[count++] = between(points_[in], points_[out], distances[in] / (distances[in] - distances[out]));
    }
    std::copy_n(kept.begin(), count, points_.begin());
    count_ = count;
  }

 private:
  static Point between(const Point& a, const Point& b, double t) {
    Point point{.vertex = -1};
    for (int i = 0; i < 4; ++i) point.clip[i] = a.clip[i] + (b.clip[i] - a.clip[i]) * t;
    for (int i = 0; i < 3; ++i) point.weights[i] = a.weights[i] + (b.weights[i] - a.weights[i]) * t;
    return point;
  }

  bool is_line_;
  std::array<Point, kMaxCorners> points_;
  size_t count_ = 0;
};

void cut_by_volume(Polygon& polygon, const ViewportTransform& viewport, uint32_t outside) {
  if (outside & kOutsideDepth) {
    polygon.cut([](const Point& p) { return p.clip[2]; });
    polygon.cut([](const Point& p) { return p.clip[3] - p.clip[2]; });
  }
  for (int axis = 0; axis < 2; ++axis) {
    if (outside & kOutsideView) {
      polygon.cut([&](const Point& p) { return p.clip[3] + p.clip[axis]; });
      polygon.cut([&](const Point& p) { return p.clip[3] - p.clip[axis]; });
    }
    const auto window_times_w = [&](const Point& p) {
      return p.clip[axis] * viewport.scale[axis] + p.clip[3] * viewport.offset[axis];
    };
    polygon.cut([&](const Point& p) { return window_times_w(p) - p.clip[3] * (kGuardBandLow * kSubpixels); });
    polygon.cut([&](const Point& p) { return p.clip[3] * (kGuardBandHigh * kSubpixels) - window_times_w(p); });
  }
  polygon.cut([](const Point& p) { return p.clip[3] - kSmallestW; });
}

void cut_by_distances(Polygon& polygon, const Draw& draw, Vertices vertices, uint32_t outside) {
  for (uint32_t plane = 0; plane < kMaxDistances; ++plane) {
    if (((outside & kClipDistances) >> (std::countr_zero<uint32_t>(kClipDistances) + plane) & 1) == 0) continue;

    polygon.cut([&](const Point& point) {
      double distance = 0;
      for (size_t i = 0; i < vertices.size(); ++i) {
        const std::byte* distances =
            reinterpret_cast<const std::byte*>(vertices[i]) + draw.program->layout.clip_distances();
        distance += point.weights[i] * reinterpret_cast<const float*>(distances)[plane];
      }
      return distance;
    });
  }
}

Corner project(const Point& point, const ViewportTransform& viewport) {
  const double inverse_w = 1 / point.clip[3];
  const auto window = [&](int axis) {
    return point.clip[axis] * inverse_w * viewport.scale[axis] + viewport.offset[axis];
  };
  const auto snapped = [&](int axis) {
    return std::clamp<int32_t>(_mm_cvtsd_si32(_mm_set_sd(window(axis))), kGuardBandLow * kSubpixels,
                               kGuardBandHigh * kSubpixels);
  };
  return {snapped(0), snapped(1),
          Row{static_cast<float>(window(2)), static_cast<float>(inverse_w),
              static_cast<float>(point.weights[1] * inverse_w), static_cast<float>(point.weights[2] * inverse_w)}};
}

}  // namespace

size_t clip(const Draw& draw, Vertices vertices, uint32_t outside, Corners& corners) {
  Polygon polygon(vertices);
  cut_by_volume(polygon, draw.viewport, outside);
  cut_by_distances(polygon, draw, vertices, outside);

  size_t count = 0;
  for (const Point& point : polygon.points()) {
    // A vertex must stay where the primitives that were not clipped have it.
    const bool is_projected = point.vertex >= 0 && (vertices[point.vertex]->outside & kOutsideGuardBand) == 0;
    corners[count++] = is_projected ? corner_of(*vertices[point.vertex], point.vertex) : project(point, draw.viewport);
  }
  return count;
}

}  // namespace reprise::executor
