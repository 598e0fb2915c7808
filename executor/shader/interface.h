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

  // For a word in PrimitiveMemory, how many vertices have it: 1 if it is the whole patch's. Otherwise 0.
  uint32_t vertices = 0;
  uint32_t vertex_stride = 0;  // 0 if it is the whole patch's

  // Where transform feedback puts it.
  struct Capture {
    uint32_t stream = 0;
    uint32_t buffer = 0;
    uint32_t stride = 0;
    std::optional<uint32_t> offset;  // none if it is not captured
  };
  Capture capture;
};

// Of the input or the output variables that the entry point uses. Throws Error for one that is past our limits.
std::vector<Slot> find_slots(const Module& module, std::span<const SpirvId> used_variables, spv::StorageClass storage);

// The inputs or the outputs that all invocations for one primitive or patch share, laid end to end.
struct PrimitiveMemory {
  PrimitiveMemory() = default;
  PrimitiveMemory(const Module& module, std::span<const Slot> slots);

  // For the first vertex.
  uint32_t offset_of(const Slot& slot) const { return offsets.at(slot.variable) + slot.offset; }

  std::map<SpirvId, uint32_t> offsets;  // by variable
  uint32_t bytes = 0;
};

// A bit for each location.
uint32_t locations_of(std::span<const Slot> slots);
uint32_t count_of(std::span<const Slot> slots, spv::BuiltIn built_in);

}  // namespace reprise::executor
