// Copies sample 0 of each texel of a depth or stencil image, which no transfer can.
#version 450

layout(local_size_x = 8, local_size_y = 8) in;

#ifdef ASPECT_depth
layout(binding = 0) uniform sampler2DMS image;
layout(binding = 1) writeonly buffer Output { float texels[]; };
#else
layout(binding = 0) uniform usampler2DMS image;
layout(binding = 1) writeonly buffer Output { uint texels[]; };
#endif

void main() {
  ivec2 size = textureSize(image);
  ivec2 place = ivec2(gl_GlobalInvocationID.xy);
  if (all(lessThan(place, size))) texels[place.y * size.x + place.x] = texelFetch(image, place, 0).r;
}
