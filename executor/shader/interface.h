#pragma once

#include "executor/shader/module.h"

namespace reprise::executor {

// One 32-bit word of a shader's inputs or outputs.
struct Slot {
  bool is_built_in() const { return built_in != spv::BuiltInMax; }

  SpirvId variable = 0;
  uint32_t offset = 0;  // in the variable, in bytes
  spv::BuiltIn built_in = spv::BuiltInMax;
  uint32_t location = 0;
  uint32_t component = 0;  // for a built-in, which of its words
  uint32_t index = 0;      // 1 for the second source of a blend
  bool is_flat = false;
  bool is_linear = false;  // without perspective
  bool is_centroid = false;
  bool is_per_sample = false;
};

// Of the input or the output variables that the entry point uses. Throws Error for a location past our limit.
std::vector<Slot> find_slots(const Module& module, std::span<const SpirvId> used_variables, spv::StorageClass storage);

// A bit for each location.
uint32_t locations_of(std::span<const Slot> slots);
uint32_t count_of(std::span<const Slot> slots, spv::BuiltIn built_in);

}  // namespace reprise::executor
