// Loads and stores through SPIR-V pointers. Whatever is out of bounds reads as zero and is not written.
#pragma once

#include "executor/shader/translate/watching.h"

namespace reprise::executor {

// Whether each invocation has its own, unless it is in a PrimitiveMemory.
bool is_private(spv::StorageClass storage);
// Whether the layout is given by decorations.
bool has_explicit_layout(spv::StorageClass storage);

// Zeroed memory for a private variable of that size.
jit::Value allocate_private(uint32_t bytes);

// One or two kInt32, the low one first.
jit::Values to_words(jit::Value scalar);
jit::Value from_words(jit::Kind kind, std::span<const jit::Value> words);

// The bytes between the elements of an array, a matrix or a vector.
uint32_t stride_of(const Module& module, const Type& type, const Origin& origin, bool is_explicit);
// Returns the offset of a member, and makes `origin` describe it.
uint32_t enter_member(const Module& module, const Type& structure, uint32_t member, Origin& origin, bool is_explicit);

// Runs `access` for each region that the active lanes' pointers are in. `zeros` has the kinds of its results.
// `action` and `leaves` say what it does there, for a stage that is watched.
using RegionAccess = std::function<jit::Values(const Region& region, jit::Value offset, jit::Value lanes)>;
jit::Values access_region(const Translation& translation, SpirvId pointer, const jit::Values& zeros,
                          const RegionAccess& access, LoggedAccess::Action action = {},
                          std::span<const Leaf> leaves = {});

// Whether `bytes` bytes at `offset` are in the region.
jit::Value fits(const Region& region, jit::Value offset, uint32_t bytes);

jit::Values load_through(const Translation& translation, SpirvId pointer);
void store_through(const Translation& translation, SpirvId pointer, const jit::Values& scalars);

}  // namespace reprise::executor
