#version 450

layout(binding = 3) uniform sampler2D picture;
layout(location = 0) out vec4 color;

// Every fragment reads the same texel, so most read one that is not their own.
void main() {
  color = textureLod(picture, vec2(0), 0);
}
