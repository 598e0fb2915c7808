#version 450

layout(local_size_x = 1) in;

layout(binding = 0) writeonly buffer Result { uvec4 result; };
layout(binding = 1) uniform Block { uvec4 words; };

void main() {
  result = words;
}
