#version 450

layout(binding = 1) writeonly buffer Destination { uint destination; };
layout(binding = 2) uniform Source { uint source; };

void main() {
  destination = source;
}
