#pragma once

#include <array>

#include "executor/shader/interface.h"

namespace reprise::executor {

struct BindingName {
  uint32_t set;
  uint32_t binding;
};

// A prepared entry point, and what the rest of the driver needs to know of it. It never changes.
struct Shader {
  // Throws Error if it needs a capability that we lack, or is past a limit.
  explicit Shader(SpirvWords prepared);

  bool reads(spv::BuiltIn built_in) const { return count_of(inputs, built_in) != 0; }
  bool writes(spv::BuiltIn built_in) const { return count_of(outputs, built_in) != 0; }

  const Module module;
  const Digest digest;
  std::vector<SpirvId> variables;  // that it uses
  std::vector<Slot> inputs;
  std::vector<Slot> outputs;
  std::vector<Slot> captured;  // the outputs that transform feedback takes
  PrimitiveMemory input_memory;
  PrimitiveMemory output_memory;
  std::vector<BindingName> bindings;
  std::vector<BindingName> readable_bindings;  // those that are not input attachments or samplers

  bool discards = false;
  bool reads_attachments = false;
  bool has_barrier = false;
  bool uses_addresses = false;
  bool writes_memory = false;  // that outlives it
  // Whether the order in which invocations reach its atomics can change its results.
  bool has_ordered_atomics = false;

  std::array<uint32_t, 3> workgroup_size = {1, 1, 1};
  uint32_t shared_bytes = 0;
};

}  // namespace reprise::executor
