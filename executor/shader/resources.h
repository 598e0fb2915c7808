// What a shader can reach, as generated code sees it.
#pragma once

#include <vector>

#include "executor/texture/texture.h"

namespace reprise::executor {

inline constexpr Texture kNoTexture;
inline constexpr SamplerState kNoSampler;

// Each kind of resource has members of its own, and all are safe to use as they start. So a descriptor that was never
// written, or is of the wrong type, reads as zeros and takes no writes.
struct Descriptor {
  std::byte* data = nullptr;
  uint32_t range = 0;
  uint32_t available = 0;  // from `data` to the end of the buffer, for dynamic offsets
  const Texture* texture = &kNoTexture;
  const SamplerState* sampler = &kNoSampler;
};
inline constexpr Descriptor kNoDescriptor;

inline constexpr uint32_t kNoDynamicOffsets[kMaxDynamicBuffers] = {};

struct BoundSet {
  const Descriptor* descriptors = nullptr;
  uint32_t count = 0;
  const uint32_t* dynamic_offsets = kNoDynamicOffsets;  // kMaxDynamicBuffers of them
};

struct Resources {
  BoundSet sets[kMaxSets];
  std::byte push_constants[kMaxPushConstantBytes] = {};
};

// Where a pipeline's layout puts one of a shader's bindings.
struct BindingPlace {
  static constexpr uint32_t kNotDynamic = UINT32_MAX;

  uint32_t set;
  uint32_t binding;
  uint32_t first;  // among the set's descriptors
  uint32_t count;
  uint32_t first_dynamic;  // among its dynamic offsets
};

}  // namespace reprise::executor
