#include "format/codec/usage.h"

#include "format/api/feature_gates.h"

namespace reprise::format {
namespace {

bool is_always_offered(const Enum& enumeration, const EnumValue& named) {
  if (std::string_view(enumeration.name) == "VkSampleCountFlagBits") return named.value == VK_SAMPLE_COUNT_1_BIT;
  return *named.providers == '\0' && features_for(named.name).empty();
}

}  // namespace

Usage::Usage() : seen_structs_(kStructCount), seen_bits_(kEnumCount) {}

void Usage::note_unknown(VkStructureType type) {
  if (seen_values_.emplace(&kStructureTypeEnum, type).second) unknown_.push_back({type, call_});
}

void Usage::add_struct(const Struct& type, RequirementKind kind, int64_t number) {
  seen_structs_[type.index] = needed_ ? Seen::kNeeded : Seen::kMentioned;
  requirements_.push_back({kind, type.name, number, needed_, type.providers});
}

void Usage::add_value(const Enum& enumeration, int32_t value) {
  if (value >= 0 && value < 64) seen_bits_[enumeration.index] |= uint64_t{1} << value;
  if (&enumeration != &kResultEnum && seen_values_.emplace(&enumeration, value).second) add_named(enumeration, value);
}

void Usage::add_flags(const Enum& bits, uint64_t mask) {
  uint64_t& seen = seen_bits_[bits.index];
  for (uint64_t fresh = mask & ~seen; fresh != 0; fresh &= fresh - 1) {
    add_named(bits, static_cast<int64_t>(fresh & -fresh));
  }
  seen |= mask;
}

void Usage::add_named(const Enum& enumeration, int64_t value) {
  const EnumValue* named = enumeration.find(value);
  if (!named) return;

  if (&enumeration == &kFormatEnum) {
    if (value != 0) requirements_.push_back({RequirementKind::kFormat, named->name, value, VK_TRUE, named->providers});
  } else if (!is_always_offered(enumeration, *named)) {
    requirements_.push_back({RequirementKind::kValue, named->name, value, VK_TRUE, named->providers});
  }
}

}  // namespace reprise::format
