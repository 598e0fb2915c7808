#version 450

layout(binding = 0) readonly buffer Source { uint source[]; };
layout(location = 0) out vec4 color;

void main() {
  uint sum = 0;
  for (int i = 0; i < source.length(); ++i) sum += source[i];
  color = vec4(sum);
}
