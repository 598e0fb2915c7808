#pragma once

#include "executor/jit/memory.h"
#include "executor/texture/texel_codec.h"
#include "executor/texture/texture.h"

namespace reprise::executor {

// The sizes and the place of one level for each lane. All are kInt32.
struct Level {
  std::array<jit::Value, 3> size;  // width, height, slices
  jit::Value offset;
  jit::Value row_pitch;
  jit::Value slice_pitch;
};

// The parameters of the texel routine being generated.
struct TexelCall {
  jit::Value argument(jit::Kind kind, TexelArguments::Lanes TexelArguments::*member) const {
    return jit::load(kind, jit::address_of(arguments, member), kLanes);
  }
  template <class Array>
  jit::Value argument(jit::Kind kind, Array TexelArguments::*member, int index) const {
    return jit::load(kind, jit::address_of(arguments, member) + index * int{sizeof(TexelArguments::Lanes)}, kLanes);
  }

  // `index` must be one of the texture's levels.
  Level level(jit::Value index) const;
  // The same, for a level whose texels will be read.
  Level open_level(jit::Value index) const;
  // The words of the texels at these offsets.
  jit::Values read(jit::Value offsets, jit::Value is_inside = {}) const;
  // If the view is watched, tells of the texels in the lanes that count, and are inside if that is given.
  void note(jit::Value offsets, jit::Value is_inside) const;
  // Applies the view's component mapping.
  Color swizzled(const Color& color) const;

  TexelKey key;
  const TexelLayout& layout;
  jit::Value texture;
  jit::Value sampler;
  jit::Value arguments;
  jit::Value mask;
};

// kSample to kQueryLod.
Color generate_sampling(const TexelCall& call);

// Whether `a OP b` holds.
jit::Value compare(VkCompareOp operation, jit::Value a, jit::Value b);

}  // namespace reprise::executor
