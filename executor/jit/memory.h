// Loads and stores in the routine being built. No address need be aligned, and none is checked here.
#pragma once

#include <cstddef>
#include <type_traits>

#include "executor/jit/value.h"

namespace reprise::executor::jit {

Value load(Kind kind, Value address, int lanes = 1);
// Of memory that nothing writes while the routine runs, so that the load may be shared and hoisted.
Value load_fixed(Kind kind, Value address, int lanes = 1);
// Made exactly where it is written.
Value load_volatile(Kind kind, Value address);
// Settles a float first.
void store(Value address, Value value);

// Both last as long as the routine runs, and start undefined.
Value allocate_on_stack(Kind kind, int lanes);
Value allocate_on_stack(uint32_t bytes);
void fill_with_zeros(Value address, Value bytes);

// Read-only memory. `name` identifies the contents.
Value constant_table(const char* name, std::span<const uint32_t> words);
// At least 64 bytes, for a load that is out of bounds.
Value zeros();

enum class Atomic : uint8_t { kExchange, kAdd, kSubtract, kAnd, kOr, kXor, kMin, kMax, kMinUnsigned, kMaxUnsigned };

// These need aligned addresses, and return the old value.
Value atomic_update(Atomic operation, Value address, Value operand);
Value atomic_compare_exchange(Value address, Value expected, Value desired);
Value atomic_load(Kind kind, Value address);
void fence();

template <class T>
constexpr Kind kind_of() {
  if constexpr (std::is_pointer_v<T>) return Kind::kPointer;
  if constexpr (std::is_same_v<T, float>) return Kind::kFloat;
  constexpr Kind kBySize[] = {Kind::kInt8, Kind::kInt16, Kind::kInt32, Kind::kInt32, Kind::kInt64};
  return kBySize[sizeof(T) / 2];
}

template <class Struct, class Member>
uint32_t offset_of(Member Struct::*member) {
  // In the Itanium ABI, a pointer to a data member is its offset.
  return static_cast<uint32_t>(__builtin_bit_cast(ptrdiff_t, member));
}

template <class Struct, class Member>
Value address_of(Value object, Member Struct::*member) {
  return object + offset_of(member);
}

// Reads a member of a C++ structure that does not change while the routine runs.
template <class Struct, class Member>
Value field(Value object, Member Struct::*member) {
  return load_fixed(kind_of<Member>(), address_of(object, member));
}

// The same for one element of a member that is an array.
template <class Struct, class Element, size_t kCount>
Value field(Value object, Element (Struct::*member)[kCount], Value index) {
  return load_fixed(kind_of<Element>(), address_of(object, member) + index * uint32_t{sizeof(Element)});
}

template <class Struct, class Element, size_t kCount>
Value address_of(Value object, Element (Struct::*member)[kCount], Value index) {
  return address_of(object, member) + index * uint32_t{sizeof(Element)};
}

}  // namespace reprise::executor::jit
