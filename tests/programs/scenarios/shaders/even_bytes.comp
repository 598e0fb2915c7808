#version 450
#extension GL_EXT_shader_8bit_storage : require

layout(local_size_x = 64) in;

layout(push_constant) uniform Constants { uint addend; };
layout(binding = 0) buffer Shared { uint8_t bytes[]; };

// Adds to each even byte, and never touches an odd one.
void main() {
  uint i = 2 * gl_GlobalInvocationID.x;
  bytes[i] = uint8_t(uint(bytes[i]) + addend);
}
