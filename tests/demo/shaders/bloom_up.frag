#version 450
#extension GL_GOOGLE_include_directive : require
#include "bloom.glsl"

// Blending adds this to what the way down left in the target.
void main() {
  glow = vec4(blur(1.0), 1.0);
}
