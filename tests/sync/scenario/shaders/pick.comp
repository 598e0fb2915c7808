#version 450

layout(binding = 1) writeonly buffer Destination { uint destination[]; };
layout(binding = 4) uniform sampler2D pictures[2];
layout(push_constant) uniform Constants { uint pick; };

void main() {
  destination[0] = packUnorm4x8(textureLod(pictures[pick], vec2(0), 0));
}
