#version 450

layout(local_size_x = 64) in;

layout(binding = 0, r32ui) uniform writeonly uimageBuffer texels;

void main() {
  imageStore(texels, int(gl_GlobalInvocationID.x), uvec4(0xd5d5d5d5u));
}
