// The specification's "The Framebuffer": blending, logical operations and write masks.
#pragma once

#include "executor/raster/pixels.h"
#include "executor/raster/variants.h"
#include "executor/texture/texel_codec.h"

namespace reprise::executor {

// Whether writing to some attachment depends on what it holds.
bool reads_destination(const FragmentKey& key);

// What the shader gave for one sample of one attachment.
struct ColorWrite {
  uint32_t attachment;
  jit::Value sample;
  jit::Value is_covered;
  Color color;
  Color second_color;
};

void write_color(const FragmentKey& key, jit::Value draw, const Pixels& pixels, const ColorWrite& write);

}  // namespace reprise::executor
