// What generated code knows of image views and samplers, and how it asks for texels.
//
// A shader does not know the format or the sampler of what it reads. It joins the three parts of a TexelKey at run
// time, and calls the routine that was generated for just that combination.
#pragma once

#include <bit>

#include "executor/capacities.h"
#include "format/api/vulkan.h"

namespace reprise::executor {

enum class TexelOperation : uint64_t {
  kSample,  // the level of detail comes from the differences within each quad
  kSampleLod,
  kSampleGradients,
  kGather,
  kQueryLod,
  kFetch,  // from integer coordinates, as are the rest
  kWrite,
  kLocate,  // gives the offset of a 32-bit texel from the texture's base, or -1
};

enum class Dimensions : uint64_t { kCube, kOne, kTwo, kThree };

struct TexelKey {
  // From the instruction.
  TexelOperation operation : 3 = {};
  Dimensions dimensions : 2 = {};
  uint64_t is_arrayed : 1 = 0;
  uint64_t compares : 1 = 0;
  uint64_t has_offset : 1 = 0;
  uint64_t has_lod : 1 = 0;  // or a bias
  uint64_t has_min_lod : 1 = 0;
  uint64_t has_sample : 1 = 0;
  uint64_t gathered_channel : 2 = 0;

  // From the view.
  uint64_t format : 8 = VK_FORMAT_UNDEFINED;  // undefined reads as zeros
  uint64_t swizzle : 12 = 0;                  // three bits a channel: a VkComponentSwizzle
  uint64_t has_levels : 1 = 0;
  uint64_t is_power_of_two : 1 = 0;

  // From the sampler.
  uint64_t magnifies_linearly : 1 = 0;
  uint64_t minifies_linearly : 1 = 0;
  uint64_t blends_levels : 1 = 0;
  uint64_t address_modes : 9 = 0;  // three bits an axis: a VkSamplerAddressMode
  uint64_t compare_op : 3 = 0;
  uint64_t is_unnormalized : 1 = 0;
  uint64_t is_anisotropic : 1 = 0;
  uint64_t reduction : 2 = 0;  // a VkSamplerReductionMode
  uint64_t has_cube_seams : 1 = 0;

  // From the view again.
  uint64_t is_watched : 1 = 0;
  uint64_t is_compressed : 1 = 0;
  uint64_t spare : 7 = 0;

  uint64_t bits() const { return std::bit_cast<uint64_t>(*this); }
  bool uses_sampler() const { return operation < TexelOperation::kFetch; }
  int axes() const { return dimensions == Dimensions::kCube ? 2 : static_cast<int>(dimensions); }
};

class LazyDecoder;

// Rows of texels, in slices, in levels. A slice is a layer, or a step in depth; it holds one plane for each sample.
struct Texture {
  static constexpr int kTableSize = 16;

  std::byte* base = nullptr;
  uint64_t key = 0;
  uint32_t width = 0;  // of the first level
  uint32_t height = 0;
  uint32_t levels = 0;
  uint32_t samples = 0;
  uint32_t sample_pitch = 0;
  uint32_t size = 0;  // from `base` to the end of the last texel

  // By level.
  uint32_t offsets[kTableSize] = {};
  uint32_t slices[kTableSize] = {};
  uint32_t row_pitches[kTableSize] = {};
  uint32_t slice_pitches[kTableSize] = {};

  // For a view of compressed blocks. A level may be read only once `decode` has been called for it, or if its bit is
  // set.
  void (*decode)(const Texture* self, uint32_t level) = nullptr;
  LazyDecoder* decoder = nullptr;
  const uint32_t* decoded_levels = nullptr;  // of the image
  uint32_t first_level = 0;
};

struct SamplerState {
  uint64_t key = 0;
  float lod_bias = 0;
  float min_lod = 0;
  float max_lod = 0;
  float max_anisotropy = 1;
  uint32_t border[4] = {};
};

// A routine reads only the members that its key calls for.
struct alignas(64) TexelArguments {
  union Lanes {
    float real[kLanes];
    int32_t integer[kLanes];
  };

  Lanes coordinates[3];
  Lanes layer;
  Lanes lod;  // or the bias
  Lanes min_lod;
  Lanes reference;
  Lanes sample;
  Lanes offsets[3];
  Lanes gradients[2][3];  // along x, along y
  Lanes texel[4];         // the result, or what to write

  // For a view that is watched. The routine puts the offsets of its texels in `touched`, and calls `note`.
  Lanes touched;
  Lanes pixel[2];  // the fragment's own
  void (*note)(TexelArguments* self, uint32_t mask);
  void* log_entry;
};

// `mask` has a bit for each lane that may write.
using TexelRoutine = void(const Texture* texture, const SamplerState* sampler, TexelArguments* arguments,
                          uint32_t mask);

class Routines;
TexelRoutine* find_texel_routine(Routines& routines, uint64_t key);

}  // namespace reprise::executor
