// The little linear algebra that the scene needs. The world is right-handed, y is up, and lengths are metres.
#pragma once

#include <cmath>
#include <numbers>

namespace reprise::demo {

constexpr float kTurn = 2 * std::numbers::pi_v<float>;

struct Vec3 {
  float x = 0;
  float y = 0;
  float z = 0;
};

// Laid out as a GLSL vec4.
struct Vec4 {
  Vec3 xyz;
  float w = 0;
};

inline Vec3 operator+(Vec3 a, Vec3 b) {
  return {a.x + b.x, a.y + b.y, a.z + b.z};
}

inline Vec3 operator*(Vec3 a, float factor) {
  return {a.x * factor, a.y * factor, a.z * factor};
}

inline Vec3 operator-(Vec3 a, Vec3 b) {
  return a + b * -1;
}

inline float dot(Vec3 a, Vec3 b) {
  return a.x * b.x + a.y * b.y + a.z * b.z;
}

inline Vec3 cross(Vec3 a, Vec3 b) {
  return {a.y * b.z - a.z * b.y, a.z * b.x - a.x * b.z, a.x * b.y - a.y * b.x};
}

inline Vec3 normalize(Vec3 a) {
  return a * (1 / std::sqrt(dot(a, a)));
}

// A point of a horizontal circle around the y axis.
inline Vec3 on_circle(float angle, float radius, float height) {
  return {radius * std::cos(angle), height, radius * std::sin(angle)};
}

// A rotation and a uniform scale, as the images of the three axes.
struct Basis {
  Vec3 x{1, 0, 0};
  Vec3 y{0, 1, 0};
  Vec3 z{0, 0, 1};
};

inline Vec3 operator*(const Basis& basis, Vec3 a) {
  return basis.x * a.x + basis.y * a.y + basis.z * a.z;
}

inline Basis operator*(const Basis& outer, const Basis& inner) {
  return {outer * inner.x, outer * inner.y, outer * inner.z};
}

inline Basis scaled(float factor) {
  return {{factor, 0, 0}, {0, factor, 0}, {0, 0, factor}};
}

inline Basis about_x(float angle) {
  return {.y = {0, std::cos(angle), std::sin(angle)}, .z = {0, -std::sin(angle), std::cos(angle)}};
}

inline Basis about_y(float angle) {
  return {.x = {std::cos(angle), 0, -std::sin(angle)}, .z = {std::sin(angle), 0, std::cos(angle)}};
}

// The axes of a viewer who faces `forward`: x is right, y is up and z is forward.
inline Basis facing(Vec3 forward) {
  const Vec3 z = normalize(forward);
  const Vec3 x = normalize(cross(z, {0, 1, 0}));
  return {x, cross(x, z), z};
}

}  // namespace reprise::demo
