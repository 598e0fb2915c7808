// Nothing here remembers what it has generated: LLVM merges the repeats.
#include "executor/raster/interpolation.h"

#include "executor/jit/lanes.h"
#include "executor/jit/memory.h"
#include "executor/raster/fragment_tests.h"

namespace reprise::executor {

using namespace jit;

Interpolation::Interpolation(const std::array<Value, 4>& triangles, Value pixel_x, Value pixel_y)
    : triangles_(triangles) {
  const Value origins = triangle_rows(Kind::kInt32, offsetof(Triangle, origin_x));
  x_ = pixel_x * kSubpixels - spread(origins, 0);
  y_ = pixel_y * kSubpixels - spread(origins, 1);
}

Value Interpolation::triangle_rows(Kind kind, uint32_t offset) const {
  Values rows;
  for (const Value triangle : triangles_) rows.push_back(load_fixed(kind, triangle + offset, 4));
  return join(rows);
}

Value Interpolation::vertex_rows(int vertex, uint32_t offset) const {
  Values rows;
  for (const Value triangle : triangles_) {
    rows.push_back(
        load_fixed(Kind::kFloat,
                   field(triangle, &Triangle::vertices, vertex) + offset / VertexLayout::kRow * VertexLayout::kRow, 4));
  }
  return join(rows);
}

Value Interpolation::is_back_facing() const {
  return spread(triangle_rows(Kind::kInt32, offsetof(Triangle, origin_x)), 2) != 0;
}

Value Interpolation::primitive_id() const {
  constexpr uint32_t kRow = offsetof(Triangle, left);
  return spread(triangle_rows(Kind::kInt32, kRow), (offsetof(Triangle, primitive) - kRow) / 4);
}

Value Interpolation::interpolant(Interpolant which, const Place& place) const {
  const auto coefficient = [&](Row Triangle::*row) {
    return spread(triangle_rows(Kind::kFloat, offset_of(row)), which);
  };
  return evaluate_plane(coefficient(&Triangle::at_origin), coefficient(&Triangle::per_subpixel_x),
                        coefficient(&Triangle::per_subpixel_y), to_float(x_ + place.x), to_float(y_ + place.y));
}

Value Interpolation::weight(int vertex, const Place& place) const {
  return interpolant(vertex == 1 ? kSecondWeightOverW : kThirdWeightOverW, place) *
         (1.0f / interpolant(kInverseW, place));
}

Value Interpolation::flat(uint32_t offset) const {
  return spread(vertex_rows(0, offset), static_cast<int>(offset / 4 % 4));
}

Value Interpolation::smooth(uint32_t offset, const Place& place, bool is_linear) const {
  Value value = flat(offset);
  for (int vertex = 1; vertex < 3; ++vertex) {
    // Without perspective, a vertex's weight is its weight over w, times its own w.
    const Value share = is_linear ? interpolant(vertex == 1 ? kSecondWeightOverW : kThirdWeightOverW, place) *
                                        spread(vertex_rows(vertex, 0), 3)
                                  : weight(vertex, place);
    value =
        value + spread(vertex_rows(vertex, offset) - vertex_rows(0, offset), static_cast<int>(offset / 4 % 4)) * share;
  }
  return value;
}

}  // namespace reprise::executor
