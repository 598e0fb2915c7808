// What the registry says of extensions, formats and SPIR-V.
#pragma once

#include <array>
#include <string_view>
#include <vector>

#include "format/api/tables.h"

namespace reprise::format {

struct Extension {
  const char* name;
  const char* hidden;  // why the layer keeps it from programs; null when it does not
  uint32_t revision;   // its specVersion
};

enum class Numeric : uint8_t {
  kUnorm,
  kSnorm,
  kUscaled,
  kSscaled,
  kUint,
  kSint,
  kUfloat,
  kSfloat,
  kSrgb,
  kSfixed5,
  kBool,
};

struct Component {
  char name;     // R, G, B, A, D or S; 0 past the last component
  uint8_t bits;  // 0 when compressed
  Numeric numeric;
};

struct FormatInfo {
  VkFormat format;
  uint32_t block_size;  // bytes
  VkExtent3D block_extent;
  bool is_packed;  // the components share one word, and the first is in its highest bits
  Component components[4];
  VkFormat planes[3];

  bool has(char component) const;
  // The bytes of a tightly packed region.
  uint64_t size_of(VkExtent3D extent) const;
  // Those that a copy or a layout query names one at a time.
  std::vector<VkImageAspectFlagBits> aspects() const;
};

extern const std::span<const Extension> kExtensions;  // sorted by name
extern const std::span<const FormatInfo> kFormats;    // sorted by format
extern const std::span<const EnumValue> kSpirvCapabilities;
extern const std::span<const EnumValue> kSpirvExtensions;
extern const uint32_t kNewestApiVersion;

const Extension* find_extension(std::string_view name);
// Why programs do not get to see an extension, or null when they do.
const char* why_hidden(std::string_view extension);

const FormatInfo* find_format(VkFormat format);

// Splits the `providers` of a table entry or a Requirement.
std::vector<std::string_view> split_providers(std::string_view providers);

// The version that a provider such as VK_VERSION_1_2 stands for, or 0 for an extension.
uint32_t core_version(std::string_view provider);

constexpr uint32_t without_patch(uint32_t version) {
  return VK_MAKE_API_VERSION(0, VK_API_VERSION_MAJOR(version), VK_API_VERSION_MINOR(version), 0);
}

}  // namespace reprise::format
