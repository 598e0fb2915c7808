// Moves the scalars of a value between lanes and a region of shared memory, up to 16 adjacent bytes at a time.
#pragma once

#include "executor/shader/translate/descriptors.h"

namespace reprise::executor {

// A scalar, and where it is from the start of its value.
struct Leaf {
  uint32_t offset;
  jit::Kind kind;
};

uint32_t bytes_in_memory(jit::Kind kind);

// From 1 to 16 bytes for each lane, as 32-bit words.
jit::Values load_words(const Region& region, jit::Value offsets, uint32_t bytes);

// `is_fixed` says that the memory does not change while the routine runs.
jit::Values load_leaves(const Region& region, jit::Value offset, std::span<const Leaf> leaves, bool is_fixed);

// Where lanes write the same bytes, the highest wins.
void store_leaves(const Region& region, jit::Value offset, std::span<const Leaf> leaves,
                  std::span<const jit::Value> scalars, jit::Value mask);

}  // namespace reprise::executor
