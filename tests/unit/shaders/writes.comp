#version 450

layout(set = 0, binding = 0) buffer OnlyRead { uint only_read[]; };
layout(set = 0, binding = 1) buffer Stored { uint stored[]; };
layout(set = 1, binding = 2) buffer Counted { uint counted; };
layout(set = 1, binding = 3, r32ui) uniform uimage2D loaded_image;
layout(set = 2, binding = 4, r32ui) uniform uimage2D stored_images[2];
layout(set = 2, binding = 5, r32ui) uniform uimage2D counted_image;
layout(set = 2, binding = 6) buffer Unused { uint unused; };

void main() {
  const uint value = only_read[0] + imageLoad(loaded_image, ivec2(0)).x;
  stored[value] = atomicAdd(counted, 1) + imageAtomicAdd(counted_image, ivec2(0), 1);
  imageStore(stored_images[1], ivec2(0), uvec4(value));
}
