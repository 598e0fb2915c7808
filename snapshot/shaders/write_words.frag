#version 450
#extension GL_GOOGLE_include_directive : require

#include "samples.glsl"

layout(binding = 1) readonly buffer Staging { uint data[]; };
layout(location = 0) out uvec4 value;

void main() {
  uint place = place_of(uvec2(gl_FragCoord.xy), chosen);
  uvec4 places = place + min(uvec4(0, 1, 2, 3), words - 1);
  value = uvec4(data[places.x], data[places.y], data[places.z], data[places.w]);
  gl_SampleMask[0] = 1 << chosen;
}
