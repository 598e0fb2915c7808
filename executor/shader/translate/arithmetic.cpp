// Arithmetic, bit, relational and derivative instructions. What SPIR-V leaves undefined gets one fixed result.
#include <limits>

#include "executor/jit/lanes.h"
#include "executor/jit/rounding.h"
#include "executor/shader/translate/componentwise.h"

namespace reprise::executor {
namespace {

using namespace jit;

// Dividing by zero divides by one.
Value unsigned_divisor(Value b) {
  return select(b == 0, convert_signed(b.kind(), 1), b);
}

// So does the one division that overflows.
Value signed_divisor(Value a, Value b) {
  if (b.is_constant() && b.is_uniform() && b.constant() != 0 && b.constant() < INT8_MAX) return b;
  const Value lowest = constant(a.kind(), uint64_t{1} << (bits_of(a.kind()) - 1));
  return select((b == 0) | ((a == lowest) & (b == -1)), convert_signed(b.kind(), 1), b);
}

Value signed_modulo(Value a, Value b) {
  const Value remainder = remainder_signed(a, signed_divisor(a, b));
  return select((remainder != 0) & ((remainder ^ b) < 0), remainder + b, remainder);
}

// Only the low bits of an amount count.
Value shift_for(Value shifted, Value amount) {
  return convert_unsigned(shifted.kind(), amount) & (bits_of(shifted.kind()) - 1);
}

Value low_bits(Value like, Value count) {
  const Value ones = convert_signed(like.kind(), -1);
  return select(below(convert_unsigned(Kind::kInt32, count), bits_of(like.kind())), ~(ones << shift_for(like, count)),
                ones);
}

Value insert_field(Value base, Value insert, Value offset, Value count) {
  const Value field = low_bits(base, count) << shift_for(base, offset);
  return (base & ~field) | (insert << shift_for(base, offset) & field);
}

Value extract_field(Value base, Value offset, Value count) {
  return base >> shift_for(base, offset) & low_bits(base, count);
}

Value extract_signed_field(Value base, Value offset, Value count) {
  const Value bits = low_bits(base, count);
  const Value sign = bits ^ bits >> 1;
  return (extract_field(base, offset, count) ^ sign) - sign;
}

// The high half of a product.
Value multiply_high(Value a, Value b, bool is_signed) {
  const int bits = bits_of(a.kind());
  if (bits < 64) {
    const auto widen = [&](Value x) {
      return (is_signed ? convert_signed : convert_unsigned)(integer_kind(bits * 2), x);
    };
    return convert_unsigned(a.kind(), widen(a) * widen(b) >> bits);
  }

  const auto low = [](Value x) { return x & constant(Kind::kInt64, UINT32_MAX); };
  const Value middle = (a >> 32) * low(b) + (low(a) * low(b) >> 32);
  const Value high = (a >> 32) * (b >> 32) + (middle >> 32) + ((low(a) * (b >> 32) + low(middle)) >> 32);
  return is_signed ? high - (shift_right_signed(a, 63) & b) - (shift_right_signed(b, 63) & a) : high;
}

// For the instructions that give a structure of low and high parts.
bool translate_widening(Translation& translation, const Instruction& instruction) {
  const Values left = translation.get(instruction[0]);
  const Values right = translation.get(instruction[1]);
  Values parts(left.size() * 2);
  for (size_t i = 0; i < left.size(); ++i) {
    const Value a = left[i];
    const Value b = right.at(i);
    Value& high = parts[left.size() + i];
    if (instruction.op == spv::OpIAddCarry) {
      parts[i] = a + b;
      high = convert_unsigned(a.kind(), below(parts[i], a));
    } else if (instruction.op == spv::OpISubBorrow) {
      parts[i] = a - b;
      high = convert_unsigned(a.kind(), below(a, b));
    } else {
      parts[i] = a * b;
      high = multiply_high(a, b, instruction.op == spv::OpSMulExtended);
    }
  }
  translation.define(instruction, parts);
  return true;
}

// `step` is 1 along x and 2 along y.
Value derivative(Value x, int step, bool is_fine) {
  const auto side = [&](int far) {
    return shuffle(x, [=](int lane) { return (is_fine ? lane & ~step : lane & ~3) + far; });
  };
  return side(step) - side(0);
}

bool translate_derivative(const Componentwise& each, spv::Op op) {
  if (op < spv::OpDPdx || op > spv::OpFwidthCoarse) return false;

  // They come as three runs of x, y and width: plain, fine and coarse.
  const bool is_fine = op < spv::OpDPdxCoarse;
  const int which = static_cast<int>(op - spv::OpDPdx) % 3;
  if (which < 2) return each([&](Value x) { return derivative(x, 1 + which, is_fine); });
  return each([&](Value x) { return abs(derivative(x, 1, is_fine)) + abs(derivative(x, 2, is_fine)); });
}

bool translate_comparison(const Componentwise& each, spv::Op op) {
  switch (op) {
    case spv::OpLogicalEqual:
    case spv::OpIEqual:
    case spv::OpFOrdEqual: return each(std::equal_to());
    case spv::OpLogicalNotEqual:
    case spv::OpINotEqual:
    case spv::OpFUnordNotEqual: return each(std::not_equal_to());
    case spv::OpSLessThan:
    case spv::OpFOrdLessThan: return each([](Value a, Value b) { return a < b; });
    case spv::OpSLessThanEqual:
    case spv::OpFOrdLessThanEqual: return each([](Value a, Value b) { return a <= b; });
    case spv::OpSGreaterThan:
    case spv::OpFOrdGreaterThan: return each([](Value a, Value b) { return a > b; });
    case spv::OpSGreaterThanEqual:
    case spv::OpFOrdGreaterThanEqual: return each([](Value a, Value b) { return a >= b; });
    case spv::OpULessThan: return each(below);
    case spv::OpULessThanEqual: return each([](Value a, Value b) { return ~below(b, a); });
    case spv::OpUGreaterThan: return each([](Value a, Value b) { return below(b, a); });
    case spv::OpUGreaterThanEqual: return each([](Value a, Value b) { return ~below(a, b); });
    case spv::OpFOrdNotEqual: return each([](Value a, Value b) { return (a < b) | (a > b); });
    case spv::OpFUnordEqual: return each([](Value a, Value b) { return ~((a < b) | (a > b)); });
    case spv::OpFUnordLessThan: return each([](Value a, Value b) { return ~(a >= b); });
    case spv::OpFUnordLessThanEqual: return each([](Value a, Value b) { return ~(a > b); });
    case spv::OpFUnordGreaterThan: return each([](Value a, Value b) { return ~(a <= b); });
    case spv::OpFUnordGreaterThanEqual: return each([](Value a, Value b) { return ~(a < b); });
    case spv::OpIsNan: return each([](Value x) { return x != x; });  // NOLINT(misc-redundant-expression)
    case spv::OpIsInf: return each([](Value x) { return abs(x) == std::numeric_limits<float>::infinity(); });
    default: return false;
  }
}

bool translate_bits(const Componentwise& each, spv::Op op) {
  switch (op) {
    case spv::OpLogicalAnd:
    case spv::OpBitwiseAnd: return each(std::bit_and());
    case spv::OpLogicalOr:
    case spv::OpBitwiseOr: return each(std::bit_or());
    case spv::OpBitwiseXor: return each(std::bit_xor());
    case spv::OpLogicalNot:
    case spv::OpNot: return each(std::bit_not());
    case spv::OpShiftLeftLogical: return each([](Value a, Value b) { return a << shift_for(a, b); });
    case spv::OpShiftRightLogical: return each([](Value a, Value b) { return a >> shift_for(a, b); });
    case spv::OpShiftRightArithmetic:
      return each([](Value a, Value b) { return shift_right_signed(a, shift_for(a, b)); });
    case spv::OpBitFieldInsert: return each(insert_field);
    case spv::OpBitFieldUExtract: return each(extract_field);
    case spv::OpBitFieldSExtract: return each(extract_signed_field);
    case spv::OpBitReverse: return each([](Value x) { return intrinsic("llvm.bitreverse", {x}); });
    default: return false;
  }
}

}  // namespace

bool translate_arithmetic(Translation& translation, const Instruction& instruction) {
  const Componentwise each(translation, instruction);
  switch (const spv::Op op = instruction.op) {
    case spv::OpSNegate:
    case spv::OpFNegate: return each(std::negate());
    case spv::OpIAdd:
    case spv::OpFAdd: return each(std::plus());
    case spv::OpISub:
    case spv::OpFSub: return each(std::minus());
    case spv::OpIMul:
    case spv::OpFMul:
    case spv::OpVectorTimesScalar:
    case spv::OpMatrixTimesScalar: return each(std::multiplies());
    case spv::OpFDiv: return each(std::divides());
    case spv::OpFRem: return each([](Value a, Value b) { return a - b * truncate(a / b); });
    case spv::OpFMod: return each([](Value a, Value b) { return a - b * floor(a / b); });
    case spv::OpUDiv: return each([](Value a, Value b) { return a / unsigned_divisor(b); });
    case spv::OpUMod: return each([](Value a, Value b) { return a % unsigned_divisor(b); });
    case spv::OpSDiv: return each([](Value a, Value b) { return divide_signed(a, signed_divisor(a, b)); });
    case spv::OpSRem: return each([](Value a, Value b) { return remainder_signed(a, signed_divisor(a, b)); });
    case spv::OpSMod: return each(signed_modulo);
    case spv::OpBitCount:
      return each(
          [&](Value x) { return convert_unsigned(translation.module.type(instruction.type).kind, count_bits(x)); });
    case spv::OpIAddCarry:
    case spv::OpISubBorrow:
    case spv::OpUMulExtended:
    case spv::OpSMulExtended: return translate_widening(translation, instruction);
    default: return translate_comparison(each, op) || translate_bits(each, op) || translate_derivative(each, op);
  }
}

}  // namespace reprise::executor
