#version 450

layout(binding = 0) readonly buffer Source { uint source; };
layout(location = 0) out vec4 color;

void main() {
  color = vec4(source);
}
