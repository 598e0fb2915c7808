#version 450
#extension GL_GOOGLE_include_directive : require

#include "samples.glsl"

layout(binding = 1) readonly buffer Staging { uint data[]; };

// Covers the samples that have the chosen bit. The stencil test then sets it.
void main() {
  uint mask = 0;
  for (uint index = 0; index < samples; ++index)
    mask |= (data[place_of(uvec2(gl_FragCoord.xy), index)] >> chosen & 1) << index;
  gl_SampleMask[0] = int(mask);
}
