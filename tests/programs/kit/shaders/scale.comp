#version 450

layout(local_size_x = 64) in;

layout(constant_id = 0) const uint kFactor = 3;
layout(push_constant) uniform Constants { uint addend; };
layout(binding = 0) readonly buffer Source { uint source[]; };
layout(binding = 1) writeonly buffer Destination { uint destination[]; };

void main() {
  uint i = gl_GlobalInvocationID.x;
  destination[i] = source[i] * kFactor + addend;
}
