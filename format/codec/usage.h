#pragma once

#include <array>
#include <set>
#include <utility>
#include <vector>

#include "format/api/tables.h"

namespace reprise::format {

// Notices the first use of each command, structure, format and named value that an encoder meets.
class Usage {
 public:
  struct UnknownStructure {
    VkStructureType type;
    const RecordType* call;
  };

  Usage();

  void begin(const RecordType& call) {
    call_ = &call;
    // Programs ask about, and enable, far more than they use.
    needed_ =
        !call.has(RecordType::kQuery) && call.id != RecordId::vkCreateInstance && call.id != RecordId::vkCreateDevice;
    if (call.is_call()) note_struct(*call.structure, RequirementKind::kRecord, static_cast<int64_t>(call.id));
  }

  void note_chained(const Struct& type) { note_struct(type, RequirementKind::kStructure, type.structure_type); }
  void note_unknown(VkStructureType type);

  void note_value(const Enum& enumeration, int32_t value) {
    if (!needed_) return;
    const bool is_small = value >= 0 && value < 64;
    if (!is_small || (seen_bits_[enumeration.index] >> value & 1) == 0) add_value(enumeration, value);
  }

  void note_flags(const Enum& bits, uint64_t mask) {
    if (needed_ && (mask & ~seen_bits_[bits.index]) != 0 && mask != kEveryBit) add_flags(bits, mask);
  }

  bool has_news() const { return !requirements_.empty() || !unknown_.empty(); }
  std::vector<Requirement> take_requirements() { return std::exchange(requirements_, {}); }
  std::vector<UnknownStructure> take_unknown() { return std::exchange(unknown_, {}); }

 private:
  // Such a mask stands for whatever the device has, and asks for nothing.
  static constexpr uint64_t kEveryBit = VK_SHADER_STAGE_ALL;

  enum class Seen : uint8_t { kNever, kMentioned, kNeeded };

  void note_struct(const Struct& type, RequirementKind kind, int64_t number) {
    if (seen_structs_[type.index] < (needed_ ? Seen::kNeeded : Seen::kMentioned)) add_struct(type, kind, number);
  }

  void add_struct(const Struct& type, RequirementKind kind, int64_t number);
  void add_value(const Enum& enumeration, int32_t value);
  void add_flags(const Enum& bits, uint64_t mask);
  void add_named(const Enum& enumeration, int64_t value);

  const RecordType* call_ = nullptr;
  bool needed_ = false;
  std::vector<Seen> seen_structs_;
  std::vector<uint64_t> seen_bits_;  // of a mask: its bits; of an enumeration: its values below 64
  std::set<std::pair<const Enum*, int32_t>> seen_values_;
  std::vector<Requirement> requirements_;
  std::vector<UnknownStructure> unknown_;
};

}  // namespace reprise::format
