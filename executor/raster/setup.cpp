#include "executor/raster/setup.h"

#include <cmath>

#include "executor/raster/prefetch.h"

namespace reprise::executor {
namespace {

// Twice the area; positive if the corners go clockwise on the screen.
int64_t area_of(const Corner& a, const Corner& b, const Corner& c) {
  return int64_t{b.x - a.x} * (c.y - a.y) - int64_t{c.x - a.x} * (b.y - a.y);
}

// How the interpolants change by a subpixel along x, and along y.
[[gnu::always_inline]] inline std::array<Row, 2> gradients_of(const Corner& a, const Corner& b, const Corner& c,
                                                              int64_t area) {
  const Row to_b = b.interpolants - a.interpolants;
  const Row to_c = c.interpolants - a.interpolants;
  const float scale = 1 / static_cast<float>(area);
  const auto length = [](int32_t subpixels) { return static_cast<float>(subpixels); };
  return {(to_b * length(c.y - a.y) - to_c * length(b.y - a.y)) * scale,
          (to_c * length(b.x - a.x) - to_b * length(c.x - a.x)) * scale};
}

// The inside is to the right of the way from `from` to `to`. A sample exactly on a top or a left edge is covered.
[[gnu::always_inline]] inline void set_edge(Triangle& triangle, int index, const Corner& from, const Corner& to) {
  const int32_t a = from.y - to.y;
  const int32_t b = to.x - from.x;
  const bool is_top_or_left = (a > 0) | ((a == 0) & (b > 0));
  triangle.edge_a[index] = a;
  triangle.edge_b[index] = b;
  triangle.edge_c[index] = -int64_t{a} * from.x - int64_t{b} * from.y - (is_top_or_left ? 0 : 1);
}

// The pixels whose centres are in the viewport.
Box box_of(const ViewportTransform& viewport) {
  const auto first_after = [&](int axis, float side) {
    const float at = viewport.offset[axis] + side * std::abs(viewport.scale[axis]);
    const float bounded = at > 0 ? std::min(at, kGuardBandHigh * kSubpixels) : 0;
    return (static_cast<int32_t>(bounded) + kSubpixels / 2 - 1) >> kSubpixelBits;
  };
  return {first_after(0, -1), first_after(1, -1), first_after(0, 1) - 1, first_after(1, 1) - 1};
}

}  // namespace

Box Box::of(const VkRect2D& rectangle) {
  const auto last = [](int64_t first, uint32_t count) {
    return static_cast<int32_t>(std::clamp<int64_t>(first + count - 1, -1, INT32_MAX));
  };
  return {rectangle.offset.x, rectangle.offset.y, last(rectangle.offset.x, rectangle.extent.width),
          last(rectangle.offset.y, rectangle.extent.height)};
}

Setup::Setup(const Draw& draw, std::vector<Triangle>& triangles)
    : draw_(draw),
      state_(*draw.state),
      triangles_(triangles),
      scissor_(Box::of(state_.scissors[draw.viewport_index]).within(Box::of(draw.target->area))),
      scissor_in_viewport_(scissor_.within(box_of(draw.viewport))),
      clipping_planes_(kBehindEye | kOutsideGuardBand | kClipDistances |
                       (state_.clips_depth() ? uint32_t{kOutsideDepth} : 0)),
      nearest_sample_(sample_location(draw.routines->covers_whole_pixels ? 1 : draw.routines->samples, 0).y),
      furthest_sample_(kSubpixels - nearest_sample_),
      is_biased_(state_.has_depth_bias && (state_.depth_bias.slope != 0 || state_.depth_bias.constant != 0)) {}

// Turning a triangle's corners round does not turn it over.
void Setup::add(const Primitive& primitive) {
  const Vertices given = primitive.vertices;
  const bool is_last = state_.provokes_last();
  if (given.size() == 3) {
    Shape shape = is_last ? Shape{{given[2], given[0], given[1]}, primitive.id}
                          : Shape{{given[0], given[1], given[2]}, primitive.id};
    return add_triangle(shape);
  }
  if (given.size() == 1) return add_point({{given[0], given[0], given[0]}, primitive.id});

  if (state_.has_stipple && !primitive.continues_strip) *draw_.stipple_counter = 0;
  add_line({{given[is_last], given[!is_last], given[is_last]}, primitive.id});
}

void Setup::add_point(const Shape& shape) {
  const Vertex& vertex = *shape.vertices[0];
  if (vertex.outside & (clipping_planes_ | kOutsideView | kCullDistances)) return;
  fill_square(shape, corner_of(vertex, 0), vertex.point_size, true);
}

void Setup::add_line(const Shape& shape) {
  const Vertex& a = *shape.vertices[0];
  const Vertex& b = *shape.vertices[1];
  if (a.outside & b.outside & kCullDistances) return;

  Corners corners;
  corners[0] = corner_of(a, 0);
  corners[1] = corner_of(b, 1);
  const uint32_t outside = (a.outside | b.outside) & (clipping_planes_ | kOutsideView);
  if (outside != 0 && clip(draw_, std::span(shape.vertices, 2), outside, corners) != 2) return;

  const bool is_reversed = state_.provokes_last();
  fill_line(shape, corners[is_reversed], corners[!is_reversed]);
}

void Setup::add_triangle(Shape& shape) {
  const auto [a, b, c] = shape.vertices;
  const uint32_t rejecting_planes = (clipping_planes_ & ~kOutsideGuardBand) | kOutsideView | kCullDistances;
  if (a->outside & b->outside & c->outside & rejecting_planes) return;

  const bool is_filled = state_.polygon_mode == VK_POLYGON_MODE_FILL;
  const uint32_t outside =
      (a->outside | b->outside | c->outside) & (clipping_planes_ | (is_filled ? 0 : uint32_t{kOutsideView}));
  if (outside != 0 || !is_filled) {
    Corners corners;
    return add_polygon(shape, std::span(corners).first(clip(draw_, shape.vertices, outside, corners)));
  }

  Corner corners[] = {corner_of(*a, 0), corner_of(*b, 1), corner_of(*c, 2)};
  if (is_biased_) return add_polygon(shape, corners);

  const int64_t area = area_of(corners[0], corners[1], corners[2]);
  shape.is_back_facing = is_back_facing(area);
  if (!is_culled(shape.is_back_facing)) fill(shape, scissor_in_viewport_, corners[0], corners[1], corners[2], area);
}

void Setup::add_polygon(Shape& shape, std::span<Corner> corners) {
  if (corners.size() < 3) return;

  // The largest triangle of the fan tells the slope best.
  int64_t areas[kMaxCorners];
  int64_t total = 0;
  size_t largest = 2;
  for (size_t i = 2; i < corners.size(); ++i) {
    areas[i] = area_of(corners[0], corners[i - 1], corners[i]);
    total += areas[i];
    if (std::abs(areas[i]) > std::abs(areas[largest])) largest = i;
  }
  shape.is_back_facing = total == 0 || is_back_facing(total);
  if (is_culled(shape.is_back_facing)) return;

  const float bias = is_biased_ ? depth_bias(corners[0], corners[largest - 1], corners[largest]) : 0;
  for (Corner& corner : corners) corner.interpolants[kDepth] += bias;

  if (state_.has_stipple) *draw_.stipple_counter = 0;
  for (size_t i = 0; i < corners.size(); ++i) {
    if (state_.polygon_mode == VK_POLYGON_MODE_POINT) {
      fill_square(shape, corners[i], shape.vertices[0]->point_size, false);
    } else if (state_.polygon_mode == VK_POLYGON_MODE_LINE) {
      fill_line(shape, corners[i], corners[(i + 1) % corners.size()]);
    } else if (i >= 2 && (areas[i] < 0) == (total < 0)) {
      fill(shape, scissor_in_viewport_, corners[0], corners[i - 1], corners[i], areas[i]);
    }
  }
}

// The specification's "Depth Bias".
float Setup::depth_bias(const Corner& a, const Corner& b, const Corner& c) const {
  float resolution = draw_.target->depth.format == VK_FORMAT_D16_UNORM ? 1 / 65535.0f : 0x1p-23f;
  if (draw_.target->depth.format == VK_FORMAT_D32_SFLOAT) {
    constexpr uint32_t kExponent = 0x7f800000;
    const float deepest = std::max({a.interpolants[kDepth], b.interpolants[kDepth], c.interpolants[kDepth]});
    resolution *= std::bit_cast<float>(std::bit_cast<uint32_t>(deepest) & kExponent);
  }

  const int64_t area = area_of(a, b, c);
  const auto [along_x, along_y] = gradients_of(a, b, c, area);
  const float slope = area == 0 ? 0 : std::max(std::abs(along_x[kDepth]), std::abs(along_y[kDepth])) * kSubpixels;

  const DepthBias& given = state_.depth_bias;
  const float bias = slope * given.slope + resolution * given.constant;
  return given.clamp > 0 ? std::min(bias, given.clamp) : given.clamp < 0 ? std::max(bias, given.clamp) : bias;
}

// A point's vertices are all the same one, so its weights are free to carry its coordinates.
void Setup::fill_square(const Shape& shape, const Corner& centre, float size, bool has_coordinates) {
  const int32_t half = to_subpixels(within_sizes(size, kMaxPointSize) / 2);
  std::array<Corner, 4> corners;
  for (int i = 0; i < 4; ++i) {
    corners[i] = moved(centre, i % 2 ? half : -half, i / 2 ? half : -half);
    if (!has_coordinates) continue;
    corners[i].interpolants[kSecondWeightOverW] = i % 2 ? centre.interpolants[kInverseW] : 0;
    corners[i].interpolants[kThirdWeightOverW] = i / 2 ? centre.interpolants[kInverseW] : 0;
  }
  fill_quadrilateral(shape, scissor_, corners);
}

void Setup::fill_quadrilateral(const Shape& shape, const Box& bounds, const std::array<Corner, 4>& corners) {
  for (int i = 0; i < 2; ++i)
    fill(shape, bounds, corners[i], corners[i + 1], corners[i + 2],
         area_of(corners[i], corners[i + 1], corners[i + 2]));
}

Triangle* Setup::start_triangle(const Shape& shape, const Box& box, const Corner& origin) {
  const uint32_t layer = draw_.target->view_mask != 0 ? draw_.view : shape.vertices[0]->layer;
  if (layer >= draw_.target->layers) return nullptr;

  constexpr size_t kAhead = 7;
  if (triangles_.size() + kAhead < triangles_.capacity())
    prefetch_to_write(triangles_.data() + triangles_.size() + kAhead, sizeof(Triangle));

  Triangle& triangle = triangles_.emplace_back();
  triangle.at_origin = origin.interpolants;
  triangle.origin_x = origin.x;
  triangle.origin_y = origin.y;
  triangle.is_back_facing = shape.is_back_facing;
  triangle.layer = layer;
  std::copy_n(shape.vertices, 3, triangle.vertices);
  triangle.draw = &draw_;
  triangle.left = static_cast<int16_t>(box.left);
  triangle.top = static_cast<int16_t>(box.top);
  triangle.right = static_cast<int16_t>(box.right);
  triangle.bottom = static_cast<int16_t>(box.bottom);
  triangle.primitive = shape.id;
  return &triangle;
}

void Setup::fill(const Shape& shape, const Box& bounds, const Corner& a, const Corner& b, const Corner& c,
                 int64_t area) {
  const auto first_pixel = [&](int32_t p, int32_t q, int32_t r) {
    return (std::min(std::min(p, q), r) - furthest_sample_ + kSubpixels - 1) >> kSubpixelBits;
  };
  const auto last_pixel = [&](int32_t p, int32_t q, int32_t r) {
    return (std::max(std::max(p, q), r) - nearest_sample_) >> kSubpixelBits;
  };
  const Box box = bounds.within(
      {first_pixel(a.x, b.x, c.x), first_pixel(a.y, b.y, c.y), last_pixel(a.x, b.x, c.x), last_pixel(a.y, b.y, c.y)});
  Triangle* started = box.is_empty() || area == 0 ? nullptr : start_triangle(shape, box, a);
  if (!started) return;

  Triangle& triangle = *started;
  const auto [along_x, along_y] = gradients_of(a, b, c, area);
  triangle.per_subpixel_x = along_x;
  triangle.per_subpixel_y = along_y;

  const Corner& second = area > 0 ? b : c;
  const Corner& third = area > 0 ? c : b;
  set_edge(triangle, 0, a, second);
  set_edge(triangle, 1, second, third);
  set_edge(triangle, 2, third, a);
}

}  // namespace reprise::executor
