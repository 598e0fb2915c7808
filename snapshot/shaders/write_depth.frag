#version 450
#extension GL_GOOGLE_include_directive : require

#include "samples.glsl"

layout(binding = 1) readonly buffer Staging { uint data[]; };

void main() {
  gl_FragDepth = uintBitsToFloat(data[place_of(uvec2(gl_FragCoord.xy), chosen)]);
  gl_SampleMask[0] = 1 << chosen;
}
