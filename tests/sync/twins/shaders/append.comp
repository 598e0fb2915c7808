#version 450

layout(binding = 0) buffer Counter { uint counter; };
layout(binding = 1) writeonly buffer Destination { uint destination[]; };

void main() {
  destination[atomicAdd(counter, 1)] = 0;
}
