#version 450

layout(binding = 1) writeonly buffer Destination { uint destination; };

void main() {
  destination = 0;
}
