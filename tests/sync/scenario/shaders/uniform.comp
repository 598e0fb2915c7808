#version 450

layout(binding = 1) writeonly buffer Destination { uint destination[]; };
layout(binding = 2) uniform Source { uvec4 source[4]; };

void main() {
  for (int i = 0; i < destination.length(); ++i) destination[i] = source[i / 4 % 4][i % 4];
}
