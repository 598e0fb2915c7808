#version 450

layout(local_size_x = 1) in;

layout(binding = 0) writeonly buffer Result { uint result[]; };
layout(binding = 1) uniform sampler2D combined;
layout(binding = 2) uniform sampler separate_sampler;
layout(binding = 3) uniform texture2D separate_image;
layout(binding = 4) uniform usamplerBuffer texels;
layout(binding = 5) uniform First { uint word; } first[2];
layout(binding = 6) uniform Second { uint word; } second;

// Copies the first word behind each descriptor. The images are BGRA.
void main() {
  result[0] = packUnorm4x8(textureLod(combined, vec2(0), 0).bgra);
  result[1] = packUnorm4x8(textureLod(sampler2D(separate_image, separate_sampler), vec2(0), 0).bgra);
  result[2] = texelFetch(texels, 0).x;
  result[3] = first[0].word;
  result[4] = first[1].word;
  result[5] = second.word;
}
