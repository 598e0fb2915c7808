#version 450
#extension GL_GOOGLE_include_directive : require
#include "lighting.glsl"

// The slope of wind ripples, which fades with distance before it can alias.
float ripple_slope() {
  vec3 eye_offset = view.eye.xyz - position;
  float fade = 1.0 / (1.0 + 0.008 * dot(eye_offset, eye_offset));
  float meander = 1.8 * sin(position.x * 0.9 + position.z * 0.4) + 0.7 * sin(position.x * 2.3 - position.z * 1.1);
  return 0.16 * fade * sin(dot(position.xz, vec2(2.5, 8.0)) + meander);
}

void main() {
  float slope = ripple_slope();
  radiance = vec4(shade(albedo_and_metalness.rgb, 0.1, normalize(vec3(0.3 * slope, 1.0, slope))), 1.0);
}
