#version 450
#extension GL_GOOGLE_include_directive : require
#include "bloom.glsl"

void main() {
  glow = vec4(max(blur(0.5) - bloom.threshold, 0.0), 1.0);
}
