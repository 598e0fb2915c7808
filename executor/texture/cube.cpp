#include "executor/texture/cube.h"

#include "executor/jit/rounding.h"

namespace reprise::executor {

using namespace jit;

CubeFace::CubeFace(const Direction& direction) {
  // Ties go to z, then to y.
  const auto [x, y, z] = direction;
  is_z_ = abs(z) >= max(abs(x), abs(y));
  is_x_ = ~is_z_ & (abs(x) > abs(y));
  is_negative_ = select(is_z_, z, select(is_x_, x, y)) < 0;
  own_ = in_face_axes(direction);
}

Direction CubeFace::in_face_axes(const Direction& vector) const {
  const auto [x, y, z] = vector;
  const auto outward = [&](Value part) { return select(is_negative_, -part, part); };
  return {select(is_z_, outward(x), select(is_x_, -outward(z), x)), select(is_z_ | is_x_, -y, outward(z)),
          outward(select(is_z_, z, select(is_x_, x, y)))};
}

Value CubeFace::index() const {
  return select(is_z_, 4, select(is_x_, 0, 2)) + convert_unsigned(Kind::kInt32, is_negative_);
}

std::array<Value, 2> CubeFace::coordinates() const {
  const Value scale = 0.5f / own_[2];
  return {own_[0] * scale + 0.5f, own_[1] * scale + 0.5f};
}

std::array<Value, 2> CubeFace::gradient(const Direction& step) const {
  const Direction change = in_face_axes(step);
  const Value scale = 0.5f / (own_[2] * own_[2]);
  return {(change[0] * own_[2] - own_[0] * change[2]) * scale, (change[1] * own_[2] - own_[1] * change[2]) * scale};
}

CubeTexel wrap_over_edge(const CubeTexel& texel, Value size) {
  // The direction of the texel's centre, on a cube whose faces are `size` from its middle.
  const Value s = texel.x * 2 + 1 - size;
  const Value t = texel.y * 2 + 1 - size;
  const Value is_x = texel.face < 2;
  const Value is_z = texel.face > 3;
  const auto outward = [&](Value part) { return select((texel.face & 1) != 0, -part, part); };
  const CubeFace face({to_float(select(is_x, outward(size), select(is_z, outward(s), s))),
                       to_float(select(is_x | is_z, -t, outward(size))),
                       to_float(select(is_x, -outward(s), select(is_z, outward(size), outward(t))))});

  const auto index = [&](Value coordinate) {
    return clamp(nearest_integer(floor(coordinate * to_float(size))), 0, size - 1);
  };
  const auto [u, v] = face.coordinates();
  return {index(u), index(v), face.index()};
}

}  // namespace reprise::executor
