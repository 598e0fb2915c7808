#version 450

layout(location = 0) in vec2 offset;
layout(location = 1) flat in vec3 color;
layout(location = 0) out vec4 radiance;

void main() {
  float falloff = max(1.0 - dot(offset, offset), 0.0);
  radiance = vec4(color * falloff * falloff, 0.0);
}
