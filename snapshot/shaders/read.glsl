// Copies each sample of `image` to the buffer, which no transfer can. BITS makes words of what it fetches.

#include "samples.glsl"

layout(local_size_x = 8, local_size_y = 8) in;
layout(binding = 1) writeonly buffer Staging { uint data[]; };

void main() {
  uvec2 texel = gl_GlobalInvocationID.xy;
  if (texel.x >= width || texel.y >= height) return;

  for (uint index = 0; index < samples; ++index) {
    uvec4 value = BITS(texelFetch(image, ivec2(texel), int(index)));
    for (uint word = 0; word < words; ++word) data[place_of(texel, index) + word] = value[word];
  }
}
