#version 450
#extension GL_EXT_buffer_reference : require

layout(local_size_x = 64) in;

layout(buffer_reference) buffer Words { uint words[]; };
layout(push_constant) uniform Constants { Words target; };

void main() {
  uint i = gl_GlobalInvocationID.x;
  target.words[i] = target.words[i] * 3 + 1;
}
