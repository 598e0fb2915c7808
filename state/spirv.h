#pragma once

#include <compare>
#include <cstdint>
#include <set>
#include <span>
#include <string>
#include <vector>

namespace reprise::state {

// The memory that some shaders may write. It errs towards too much.
struct ShaderWrites {
  struct Slot {
    uint32_t set;
    uint32_t binding;
    auto operator<=>(const Slot&) const = default;  // NOLINT(modernize-use-nullptr): a fault of clang-tidy 14
  };

  bool empty() const { return descriptors.empty() && !any_descriptor && !through_addresses; }
  ShaderWrites& operator|=(const ShaderWrites& other);

  std::set<Slot> descriptors;
  bool any_descriptor = false;  // the code could not be followed
  bool through_addresses = false;
};

struct ShaderSummary {
  std::vector<uint32_t> capabilities;
  std::vector<std::string> extensions;
  ShaderWrites writes;  // of all entry points together
};

// Takes any words. What is not SPIR-V may write anything.
ShaderSummary summarize_shader(std::span<const uint32_t> words);

}  // namespace reprise::state
