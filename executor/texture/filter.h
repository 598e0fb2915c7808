// The specification's "Texel Filtering" within one level, after "Depth Compare Operation" and before the swizzle.
#pragma once

#include "executor/texture/sampled_texels.h"

namespace reprise::executor {

Color read_texel(const TexelCall& call, const SampledTexels::Texel& texel);

// For a sampler that takes the least or the greatest texel instead of an average.
jit::Value reduce(const TexelKey& key, jit::Value a, jit::Value b);

Color filter_texels(const TexelCall& call, const SampledTexels& footprint);

}  // namespace reprise::executor
