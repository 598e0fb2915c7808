// What each entry point of a SPIR-V module statically does to memory.
#pragma once

#include <span>
#include <string>
#include <vector>

#include "state/range_set.h"

namespace reprise::analysis {

struct DescriptorUse {
  static constexpr uint32_t kAnyElement = UINT32_MAX;
  enum class Action : uint8_t { kRead, kAtomic, kWrite };

  uint32_t set;
  uint32_t binding;
  uint32_t element;
  Action action;
  state::Range bytes;  // of a buffer: from the first that the shader can reach to the last
};

struct EntryPoint {
  std::string name;
  uint32_t execution_model = 0;
  std::vector<DescriptorUse> descriptors;
  bool reads_addresses = false;
  bool writes_addresses = false;
};

// Takes any words, and finds nothing in what is not SPIR-V.
std::vector<EntryPoint> find_entry_points(std::span<const uint32_t> words);

}  // namespace reprise::analysis
