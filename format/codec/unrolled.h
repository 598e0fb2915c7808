// Nearly every call of a game is a vkCmd*, and walking the tables for each costs more than the driver does. So for
// those commands the compiler does the walk. The encoder and decoder are written once, as templates over `kType`: a
// structure that is known at compile time, or null for one that is not. Only they include this, since the tables are
// slow to parse.
#pragma once

#include <array>
#include <utility>

#include "format/table_data.h"

// Inlining is what lets a member's description fold away.
#define REPRISE_FOLDED __attribute__((always_inline))

namespace reprise::format {

template <const Struct* kType>
using Known = std::integral_constant<const Struct*, kType>;

template <const Struct* kType>
REPRISE_FOLDED inline const Struct& known_or(const Struct& type) {
  if constexpr (std::is_same_v<Known<kType>, Known<nullptr>>) {
    return type;
  } else {
    return *kType;
  }
}

// What is known at compile time of a member. It keeps code that cannot apply from being compiled at all.
template <Shape kItsShape, bool kKnowsKind = false, Kind kKind = Kind{}, const Struct* kElement = nullptr>
struct Traits {
  static constexpr Shape kShape = kItsShape;
  static constexpr const Struct* kStructure = kElement;

  template <Kind... kKinds>
  static constexpr bool kMayBe = !kKnowsKind || ((kKind == kKinds) || ...);
};

// Calls `visit(member, field id, Traits)`.
template <const Struct* kType, class Visit>
REPRISE_FOLDED inline void for_each_member(const Struct& type, Visit visit) {
  if constexpr (std::is_same_v<Known<kType>, Known<nullptr>>) {
    size_t id = 0;
    for (const Member& member : type.members) {
      [&]<size_t... kShapes>(std::index_sequence<kShapes...>) REPRISE_FOLDED {
        (void)((member.shape == Shape{kShapes} && (visit(member, id, Traits<Shape{kShapes}>()), true)) || ...);
      }
      (std::make_index_sequence<static_cast<size_t>(Shape::kChain) + 1>());
      ++id;
    }
  } else {
    [&]<size_t... kIds>(std::index_sequence<kIds...>) REPRISE_FOLDED {
      constexpr const Member* kMembers = kType->members.data();
      (visit(kMembers[kIds], kIds, Traits<kMembers[kIds].shape, true, kMembers[kIds].kind, kMembers[kIds].structure>()),
       ...);
    }
    (std::make_index_sequence<kType->members.size()>());
  }
}

// By RecordId, `choose(Known<...>)`: with the record's structure if it is worth unrolling, and otherwise with null.
template <class Choose>
constexpr auto by_record(Choose choose) {
  constexpr auto kIfHot = [](const RecordType& type) {
    return type.has(RecordType::kRecording) ? type.structure : nullptr;
  };
  return [&]<size_t... kIds>(std::index_sequence<kIds...>) {
    return std::array<decltype(choose(Known<nullptr>())), kRecordIdCount>{
        choose(Known<kIfHot(data::kRecords[kIds])>())...};
  }
  (std::make_index_sequence<kRecordIdCount>());
}

}  // namespace reprise::format
