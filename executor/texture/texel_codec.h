// Generates the conversions of the specification's "Numeric Representation and Computation" and "Texel Input
// Operations". Vertex fetch, sampling, storage, blending, blits and clears all go through these two.
#pragma once

#include "executor/jit/value.h"
#include "executor/texture/texel_layout.h"

namespace reprise::executor {

// kInt32 for an integer format, and otherwise kFloat.
using Color = std::array<jit::Value, 4>;

// From the 32-bit words of a texel. A channel that the format lacks is 0, or 1 for alpha.
Color unpack(const TexelLayout& layout, std::span<const jit::Value> words);

// The channels may be of either 32-bit kind: their bits are taken as the format needs them.
jit::Values pack(const TexelLayout& layout, const Color& color);

// Rounds a float to an unsigned normalized integer.
jit::Value to_unorm(jit::Value x, int bits);

}  // namespace reprise::executor
