#version 450
#extension GL_GOOGLE_include_directive : require
#include "view.glsl"
#include "atmosphere.glsl"

layout(location = 0) in vec2 uv;
layout(location = 0) out vec4 radiance;

vec3 sun(vec3 direction) {
  float separation = 1.0 + dot(direction, view.sun_forward.xyz);
  float disc = 1.0 - smoothstep(0.00035, 0.00045, separation);
  return vec3(1.0, 0.5, 0.18) * (9.0 * disc + 0.003 / (separation + 0.004));
}

// How much a range of mountains covers `direction`. Its skyline is a sum of triangle waves around the compass.
float mountains(vec3 direction, float height, float seed) {
  vec4 phases = direction.x * vec4(1.3, 3.1, 7.3, 17.0) + direction.z * vec4(-0.9, 1.7, -5.1, 11.0) + seed;
  float skyline = height * dot(abs(fract(phases) - 0.5), vec4(2.0, 0.9, 0.35, 0.12));
  return smoothstep(-0.001, 0.001, skyline - direction.y);
}

void main() {
  vec2 screen = uv * 2.0 - 1.0;
  vec3 direction =
      normalize(view.forward.xyz + view.right.xyz * view.right.w * screen.x - view.up.xyz * view.up.w * screen.y);

  vec3 horizon = horizon_radiance(direction);
  vec3 color = sky_radiance(direction) + sun(direction);
  color = mix(color, horizon * vec3(0.45, 0.42, 0.7), mountains(direction, 0.075, 0.3));
  color = mix(color, horizon * vec3(0.27, 0.25, 0.5), mountains(direction.zyx, 0.035, 0.8));
  radiance = vec4(color, 1.0);
}
