#version 450
#extension GL_GOOGLE_include_directive : require
#include "lighting.glsl"

layout(set = 0, binding = 2) uniform sampler2D inlay;

void main() {
  const float kInlayRadius = 3.8;
  const vec3 kInlayColor = vec3(0.4, 2.6, 4.0);
  float glow = textureLod(inlay, position.xz / kInlayRadius * 0.5 + 0.5, 0.0).r;
  radiance = vec4(shade(albedo_and_metalness.rgb, 0.3, vec3(0.0, 1.0, 0.0)) + kInlayColor * glow * glow, 1.0);
}
