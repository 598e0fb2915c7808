#version 450
#extension GL_GOOGLE_include_directive : require
#include "object.glsl"
#include "view.glsl"

void main() {
  gl_Position = vec4(world_to_sun(object_to_world(vertex_position)), 1.0);
}
