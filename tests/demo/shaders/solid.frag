#version 450
#extension GL_GOOGLE_include_directive : require
#include "lighting.glsl"

void main() {
  float gloss = mix(0.08, 1.0, albedo_and_metalness.w);
  radiance = vec4(shade(albedo_and_metalness.rgb, gloss, normalize(smooth_normal)) + emission, 1.0);
}
