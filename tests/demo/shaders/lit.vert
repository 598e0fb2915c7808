#version 450
#extension GL_GOOGLE_include_directive : require
#include "object.glsl"
#include "view.glsl"

layout(location = 0) out vec3 position;
layout(location = 1) out vec3 smooth_normal;
layout(location = 2) flat out vec4 albedo_and_metalness;
layout(location = 3) flat out vec3 emission;

void main() {
  position = object_to_world(vertex_position);
  smooth_normal = normalize(object_to_world(vertex_normal));
  albedo_and_metalness = object_albedo;
  emission = object_emission.rgb;
  gl_Position = world_to_clip(position);
}
