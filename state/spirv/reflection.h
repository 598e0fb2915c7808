// What each entry point of a SPIR-V module statically does to memory.
#pragma once

#include <memory>
#include <span>
#include <string>
#include <vector>

#include "format/api/vulkan.h"
#include "state/range_set.h"

namespace reprise::state {

// Which texels of an image each fragment touches.
enum class Pixels : uint8_t { kOwn, kUnknown, kOthers };

struct DescriptorUse {
  static constexpr uint32_t kAnyElement = UINT32_MAX;
  enum class Action : uint8_t { kRead, kAtomic, kWrite };

  uint32_t set;
  uint32_t binding;
  uint32_t element;
  Action action;
  // Nothing bounds the place but data: an atomic counter chooses it, or its pointer cannot be followed exactly.
  bool is_scattered;
  bool is_in_branch;
  Pixels pixels;
  Range bytes;  // of a buffer: from the first that the shader can reach to the last
};

struct EntryPoint {
  bool may_write() const;

  std::string name;
  VkShaderStageFlagBits stage{};
  std::vector<DescriptorUse> descriptors;
  bool reads_addresses = false;
  bool writes_addresses = false;
  // A bit for each location.
  uint64_t inputs_read = 0;
  uint64_t outputs = 0;

  // Empty, or why the code cannot be followed. It may then read and write anything.
  std::string obstacle;
};

struct ShaderReflection {
  // Never null. One that the module lacks has an obstacle.
  std::shared_ptr<const EntryPoint> find(VkShaderStageFlagBits stage, std::string_view name) const;

  std::vector<uint32_t> capabilities;
  std::vector<std::string> extensions;
  std::vector<std::shared_ptr<const EntryPoint>> entry_points;
};

// Takes any words, and finds no entry point in what is not SPIR-V.
ShaderReflection reflect(std::span<const uint32_t> words);

}  // namespace reprise::state
