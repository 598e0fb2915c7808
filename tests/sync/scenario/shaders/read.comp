#version 450

layout(binding = 0) readonly buffer Source { uint source; };
layout(binding = 1) writeonly buffer Destination { uint destination; };

void main() {
  destination = source;
}
