#pragma once

#include "executor/shader/translate/translation.h"

namespace reprise::executor {

// Bytes that an access must stay within. Both members are scalars.
struct Region {
  jit::Value base;
  jit::Value size;
};

// The address of a Descriptor, which is kNoDescriptor if the index is past the binding or the bound set.
jit::Value find_descriptor(const Translation& translation, SpirvId variable, jit::Value index);

// With its dynamic offset applied.
Region find_buffer(const Translation& translation, SpirvId variable, jit::Value index);

// Gives each active lane the results of a turn that it took part in.
//
// `turn` gets the lanes that are left and one of them. It does the work for that one and for any others that can go
// with it, and returns those lanes.
struct Turn {
  jit::Value lanes;
  jit::Values results;
};
jit::Values take_turns(const Translation& translation, const jit::Values& zeros,
                       const std::function<Turn(jit::Value remaining, jit::Value leader)>& turn);

// Runs `body` with scalar indices, once for each combination that the active lanes have.
jit::Values for_each_distinct(const Translation& translation, const jit::Values& indices, const jit::Values& zeros,
                              const std::function<jit::Values(const jit::Values& indices, jit::Value lanes)>& body);

}  // namespace reprise::executor
