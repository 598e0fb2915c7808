// The scene: a round temple in the desert at dusk, with an orrery turning over a fire. A pure function of time.
#pragma once

#include <cstdint>
#include <vector>

#include "tests/demo/scene/meshes.h"
#include "tests/demo/scene/vectors.h"

namespace reprise::demo {

// Time comes from the frame's number and never from a clock, so that every run draws the same pictures.
constexpr float kSecondsPerFrame = 1.0F / 30;

// The block `View` of shaders/view.glsl, which says what the members mean.
struct ViewUniforms {
  Vec4 eye;
  Vec4 right;
  Vec4 up;
  Vec4 forward;
  Vec4 sun_right;
  Vec4 sun_up;
  Vec4 sun_forward;
  Vec4 orb;
};

// The per-instance attributes of shaders/object.glsl.
struct Object {
  Vec4 x_axis;
  Vec4 y_axis;
  Vec4 z_axis;
  Vec4 origin;
  // w is 0 for stone and 1 for metal.
  Vec4 albedo;
  Vec4 emission;
};

// Chooses the fragment shader.
enum class Material { kSolid, kFloor, kSand };

// Consecutive objects that share a mesh and a material.
struct Draw {
  Mesh mesh;
  Material material;
  uint32_t first_object;
  uint32_t object_count;
};

struct Scene {
  ViewUniforms view;
  std::vector<Object> objects;
  std::vector<Draw> draws;
};

// `aspect` is the picture's width over its height.
Scene animate_scene(float seconds, float aspect);

}  // namespace reprise::demo
