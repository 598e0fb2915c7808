// The samples of some texels in a buffer: by sample, then by row, then by column, with `words` words for each.

layout(push_constant) uniform Band {
  uint first_word;
  uint width;
  uint height;
  uint samples;
  uint words;
  uint chosen;  // the sample or the stencil bit that a draw writes
};

uint place_of(uvec2 texel, uint sample_index) {
  return first_word + ((sample_index * height + texel.y) * width + texel.x) * words;
}
