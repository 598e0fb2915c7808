#version 450

layout(binding = 1) writeonly buffer Destination { uint destination[]; };
layout(binding = 4) uniform sampler2D pictures[2];
layout(push_constant) uniform Constants { uint pick; };

void main() {
  if (pick == 1) destination[0] = packUnorm4x8(textureLod(pictures[0], vec2(0), 0));
}
