// Arithmetic that writes LLVM IR: `a + b` appends an instruction to the routine that this thread is building.
//
// A Value is a scalar or a vector. Where the two meet, the scalar is repeated in every lane, so code that is written
// once is scalar for uniform operands. A literal takes the kind of the other operand.
//
// Every operation here has one result on all CPUs, provided that shifts are narrower than their operand, divisors are
// not zero and converted floats are in range. The bits of a NaN are the exception: see `settle`.
#pragma once

#include <cstdint>
#include <initializer_list>
#include <span>
#include <vector>

#include "executor/capacities.h"

struct LLVMOpaqueValue;

namespace reprise::executor::jit {

// A 16-bit float is held as its bits, in a kInt16.
enum class Kind : uint8_t { kBool, kInt8, kInt16, kInt32, kInt64, kFloat, kDouble, kPointer };

int bits_of(Kind kind);
Kind integer_kind(int bits);

class Value {
 public:
  Value() = default;
  explicit Value(LLVMOpaqueValue* raw) : raw_(raw) {}
  Value(int literal);
  Value(uint32_t literal);
  Value(float literal);
  Value(double literal);

  explicit operator bool() const { return raw_ != nullptr; }
  LLVMOpaqueValue* raw() const { return raw_; }

  Kind kind() const;
  int lanes() const;  // 1 for a scalar
  bool is_uniform() const { return lanes() == 1; }
  bool is_float() const { return kind() == Kind::kFloat || kind() == Kind::kDouble; }
  bool is_constant() const;
  bool is_literal() const { return is_literal_; }
  // Of a scalar integer that is constant.
  uint64_t constant() const;

 private:
  LLVMOpaqueValue* raw_ = nullptr;
  bool is_literal_ = false;
};

using Values = std::vector<Value>;

// A scalar with these bits.
Value constant(Kind kind, uint64_t bits);
inline Value boolean(bool value) {
  return constant(Kind::kBool, value ? 1 : 0);
}
Value constant_vector(std::span<const int> lanes);
Value splat(Value value, int lanes = kLanes);

// Adding an integer to a pointer moves it by that many bytes, taken as unsigned.
Value operator+(Value a, Value b);
Value operator-(Value a, Value b);
Value operator*(Value a, Value b);
// For integers these three are unsigned.
Value operator/(Value a, Value b);
Value operator%(Value a, Value b);
Value operator>>(Value a, Value b);
Value operator<<(Value a, Value b);
Value operator&(Value a, Value b);
Value operator|(Value a, Value b);
Value operator^(Value a, Value b);
Value operator-(Value a);
Value operator~(Value a);

Value divide_signed(Value a, Value b);
Value remainder_signed(Value a, Value b);
Value shift_right_signed(Value a, Value b);

// Integers compare as signed. With a NaN, only != holds.
Value operator==(Value a, Value b);
Value operator!=(Value a, Value b);
Value operator<(Value a, Value b);
Value operator<=(Value a, Value b);
Value operator>(Value a, Value b);
Value operator>=(Value a, Value b);
// a < b, unsigned.
Value below(Value a, Value b);

Value select(Value condition, Value if_true, Value if_false);

// Integers are signed. If either float is a NaN the result is `b`, so `clamp` makes a NaN `low`.
Value min(Value a, Value b);
Value max(Value a, Value b);
Value clamp(Value value, Value low, Value high);
Value min_unsigned(Value a, Value b);
Value max_unsigned(Value a, Value b);
Value abs(Value value);

// The same bits. The lanes are split or joined if the widths differ.
Value as(Kind kind, Value value);
// The same number, or its low bits. A float is rounded towards zero.
Value convert_unsigned(Kind kind, Value value);
Value convert_signed(Kind kind, Value value);
inline Value to_float(Value integer) {
  return convert_signed(Kind::kFloat, integer);
}

// Which NaN an operation gives depends on the order in which the CPU sees its operands. Call this before the bits of a
// computed float can be seen: it makes each such NaN the same one, and leaves what was only loaded or copied alone.
Value settle(Value value);
// Promises that a computed float is never a NaN, so that settling it costs nothing.
Value never_nan(Value value);

// Calls an LLVM intrinsic that is overloaded on the type of its first argument.
Value intrinsic(const char* name, std::initializer_list<Value> arguments);

}  // namespace reprise::executor::jit
