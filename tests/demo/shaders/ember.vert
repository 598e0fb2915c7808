#version 450
#extension GL_GOOGLE_include_directive : require
#include "sprite.glsl"
#include "view.glsl"

layout(set = 0, binding = 3) readonly buffer Sprites { Sprite sprites[]; };

layout(location = 0) out vec2 offset;
layout(location = 1) flat out vec3 color;

// The triangle around the unit circle.
const vec2 kCorners[3] = vec2[](vec2(0.0, 2.0), vec2(-1.732, -1.0), vec2(1.732, -1.0));

void main() {
  Sprite sprite = sprites[gl_VertexIndex / 3];
  offset = kCorners[gl_VertexIndex % 3];
  color = sprite.color.rgb;

  vec3 across = view.right.xyz * offset.x + view.up.xyz * offset.y;
  gl_Position = world_to_clip(sprite.centre_and_radius.xyz + across * sprite.centre_and_radius.w);
}
