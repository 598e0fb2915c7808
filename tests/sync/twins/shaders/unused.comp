#version 450

layout(binding = 0) readonly buffer Source { uint source[]; };

void main() {
  const uint unused = source[0];
}
