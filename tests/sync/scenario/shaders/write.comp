#version 450

layout(binding = 1) writeonly buffer Destination { uint destination[]; };

void main() {
  for (int i = 0; i < destination.length(); ++i) destination[i] = 0;
}
