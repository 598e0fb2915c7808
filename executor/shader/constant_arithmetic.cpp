// What SPIR-V leaves undefined has the same value here as in a running shader: a division by zero divides by one, and
// a shift wraps its amount.
#include "executor/shader/constant_arithmetic.h"

#include <algorithm>

namespace reprise::executor {
namespace {

uint64_t signed_quotient(int64_t a, int64_t b) {
  if (b == -1) return 0 - static_cast<uint64_t>(a);
  return b == 0 ? a : a / b;
}

// It has the sign of `a`.
int64_t signed_remainder(int64_t a, int64_t b) {
  return b == 0 || b == -1 ? 0 : a % b;
}

// It has the sign of `b`.
int64_t signed_modulus(int64_t a, int64_t b) {
  const int64_t remainder = signed_remainder(a, b);
  return remainder != 0 && (remainder < 0) != (b < 0) ? remainder + b : remainder;
}

}  // namespace

std::optional<uint64_t> evaluate_constant(spv::Op op, ScalarBits a, ScalarBits b) {
  const uint64_t left = a.as_unsigned();
  const uint64_t right = b.as_unsigned();
  const uint64_t shift = right % a.width;
  switch (op) {
    case spv::OpUConvert: return left;
    case spv::OpSConvert: return a.as_signed();
    case spv::OpSNegate: return 0 - left;
    case spv::OpIAdd: return left + right;
    case spv::OpISub: return left - right;
    case spv::OpIMul: return left * right;
    case spv::OpUDiv: return left / std::max<uint64_t>(right, 1);
    case spv::OpUMod: return left % std::max<uint64_t>(right, 1);
    case spv::OpSDiv: return signed_quotient(a.as_signed(), b.as_signed());
    case spv::OpSRem: return signed_remainder(a.as_signed(), b.as_signed());
    case spv::OpSMod: return signed_modulus(a.as_signed(), b.as_signed());

    case spv::OpShiftLeftLogical: return left << shift;
    case spv::OpShiftRightLogical: return left >> shift;
    case spv::OpShiftRightArithmetic: return a.as_signed() >> shift;
    case spv::OpNot:
    case spv::OpLogicalNot: return ~left;
    case spv::OpBitwiseAnd:
    case spv::OpLogicalAnd: return left & right;
    case spv::OpBitwiseOr:
    case spv::OpLogicalOr: return left | right;
    case spv::OpBitwiseXor: return left ^ right;

    case spv::OpIEqual:
    case spv::OpLogicalEqual: return left == right;
    case spv::OpINotEqual:
    case spv::OpLogicalNotEqual: return left != right;
    case spv::OpULessThan: return left < right;
    case spv::OpULessThanEqual: return left <= right;
    case spv::OpUGreaterThan: return left > right;
    case spv::OpUGreaterThanEqual: return left >= right;
    case spv::OpSLessThan: return a.as_signed() < b.as_signed();
    case spv::OpSLessThanEqual: return a.as_signed() <= b.as_signed();
    case spv::OpSGreaterThan: return a.as_signed() > b.as_signed();
    case spv::OpSGreaterThanEqual: return a.as_signed() >= b.as_signed();
    default: return std::nullopt;
  }
}

}  // namespace reprise::executor
