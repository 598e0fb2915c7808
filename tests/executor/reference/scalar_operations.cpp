#include "tests/executor/reference/scalar_operations.h"

#include <spirv/unified1/GLSL.std.450.h>
#include <spirv/unified1/spirv.hpp>

#include <algorithm>
#include <array>
#include <bit>
#include <cmath>
#include <cstdint>
#include <stdexcept>
#include <string>

#include "tests/executor/reference/texel_format.h"

namespace reprise::executor_tests {
namespace {

template <typename Integer>
uint64_t integer_to_float(Integer value, int width) {
  return float_bits(width == 32 ? static_cast<float>(value) : static_cast<double>(value), width);
}

uint64_t float_to_integer(double value, int width, bool is_signed) {
  const double whole = std::trunc(value);
  const double limit = std::ldexp(1, is_signed ? width - 1 : width);
  defined_if(whole < limit && whole >= (is_signed ? -limit : 0), "a float that the integer cannot hold");
  return is_signed ? static_cast<int64_t>(whole) : static_cast<uint64_t>(whole);
}

uint64_t reverse_bits(Scalar value) {
  uint64_t reversed = 0;
  for (int bit = 0; bit < value.width; ++bit) reversed = reversed << 1 | (value.bits >> bit & 1);
  return reversed;
}

uint64_t extract_field(Scalar base, uint64_t offset, uint64_t count, bool is_signed) {
  defined_if(offset + count <= static_cast<uint64_t>(base.width), "a field outside its word");
  const Scalar field = {base.bits >> offset & low_bits(count), static_cast<int>(count)};
  return is_signed && count != 0 ? field.integer() : field.bits;
}

void check_operands(spv::Op op, Scalar a, Scalar b) {
  if (op == spv::OpUDiv || op == spv::OpSDiv || op == spv::OpUMod || op == spv::OpSMod) {
    defined_if(b.bits != 0, "a division by zero");
  }
  if (op == spv::OpSDiv)
    defined_if(b.integer() != -1 || a.bits != uint64_t{1} << (a.width - 1), "an overflowing quotient");
  if (op == spv::OpSMod) defined_if(a.integer() >= 0 && b.integer() > 0, "a remainder of negative numbers");
  if (op >= spv::OpShiftRightLogical && op <= spv::OpShiftLeftLogical) {
    defined_if(b.bits < static_cast<uint64_t>(a.width), "a shift by the width or more");
  }
}

double ordered(Scalar value) {
  defined_if(!std::isnan(value.real()), "the order of a NaN");
  return value.real();
}

}  // namespace

double float_value(uint64_t bits, int width) {
  if (width == 16) return small_float_value(static_cast<uint32_t>(bits), 10);
  return width == 32 ? std::bit_cast<float>(static_cast<uint32_t>(bits)) : std::bit_cast<double>(bits);
}

uint64_t float_bits(double value, int width) {
  if (width == 16) return small_float_bits(value, 10);
  return width == 32 ? std::bit_cast<uint32_t>(static_cast<float>(value)) : std::bit_cast<uint64_t>(value);
}

void defined_if(bool condition, const char* otherwise) {
  if (!condition) throw std::runtime_error(std::string("undefined: ") + otherwise);
}

uint64_t low_bits(uint64_t count) {
  return count >= 64 ? ~uint64_t{0} : (uint64_t{1} << count) - 1;
}

double intermediate(double value, int width) {
  return width == 64 ? value : static_cast<float>(value);
}

uint64_t core_component(spv::Op op, int width, const std::array<Scalar, 4>& operands) {
  const auto [a, b, c, d] = operands;
  check_operands(op, a, b);

  switch (op) {
    case spv::OpCopyObject:
    case spv::OpUConvert: return a.bits;
    case spv::OpSConvert: return a.integer();
    case spv::OpFConvert: return float_bits(a.real(), width);
    case spv::OpConvertUToF: return integer_to_float(a.bits, width);
    case spv::OpConvertSToF: return integer_to_float(a.integer(), width);
    case spv::OpConvertFToU: return float_to_integer(a.real(), width, false);
    case spv::OpConvertFToS: return float_to_integer(a.real(), width, true);
    case spv::OpSelect: return a.bits != 0 ? b.bits : c.bits;

    case spv::OpSNegate: return -a.bits;
    case spv::OpIAdd: return a.bits + b.bits;
    case spv::OpISub: return a.bits - b.bits;
    case spv::OpIMul: return a.bits * b.bits;
    case spv::OpUDiv: return a.bits / b.bits;
    case spv::OpSDiv: return a.integer() / b.integer();
    case spv::OpUMod:
    case spv::OpSMod: return a.bits % b.bits;
    case spv::OpShiftLeftLogical: return a.bits << b.bits;
    case spv::OpShiftRightLogical: return a.bits >> b.bits;
    case spv::OpShiftRightArithmetic: return a.integer() >> b.bits;
    case spv::OpLogicalNot:
    case spv::OpNot: return ~a.bits;
    case spv::OpLogicalAnd:
    case spv::OpBitwiseAnd: return a.bits & b.bits;
    case spv::OpLogicalOr:
    case spv::OpBitwiseOr: return a.bits | b.bits;
    case spv::OpBitwiseXor: return a.bits ^ b.bits;
    case spv::OpBitCount: return std::popcount(a.bits);
    case spv::OpBitReverse: return reverse_bits(a);
    case spv::OpBitFieldUExtract: return extract_field(a, b.bits, c.bits, false);
    case spv::OpBitFieldSExtract: return extract_field(a, b.bits, c.bits, true);
    case spv::OpBitFieldInsert:
      return a.bits ^ (extract_field(a, c.bits, d.bits, false) ^ (b.bits & low_bits(d.bits))) << c.bits;

    case spv::OpLogicalEqual:
    case spv::OpIEqual: return a.bits == b.bits;
    case spv::OpLogicalNotEqual:
    case spv::OpINotEqual: return a.bits != b.bits;
    case spv::OpULessThan: return a.bits < b.bits;
    case spv::OpULessThanEqual: return a.bits <= b.bits;
    case spv::OpUGreaterThan: return a.bits > b.bits;
    case spv::OpUGreaterThanEqual: return a.bits >= b.bits;
    case spv::OpSLessThan: return a.integer() < b.integer();
    case spv::OpSLessThanEqual: return a.integer() <= b.integer();
    case spv::OpSGreaterThan: return a.integer() > b.integer();
    case spv::OpSGreaterThanEqual: return a.integer() >= b.integer();

    case spv::OpFNegate: return float_bits(-a.real(), width);
    case spv::OpFAdd: return float_bits(a.real() + b.real(), width);
    case spv::OpFSub: return float_bits(a.real() - b.real(), width);
    case spv::OpVectorTimesScalar:
    case spv::OpMatrixTimesScalar:
    case spv::OpFMul: return float_bits(a.real() * b.real(), width);
    case spv::OpFDiv: return float_bits(a.real() / b.real(), width);
    case spv::OpIsNan: return std::isnan(a.real());
    case spv::OpIsInf: return std::isinf(a.real());
    case spv::OpFOrdEqual: return a.real() == b.real();
    case spv::OpFUnordNotEqual: return a.real() != b.real();
    case spv::OpFOrdLessThan: return a.real() < b.real();
    case spv::OpFOrdLessThanEqual: return a.real() <= b.real();
    case spv::OpFOrdGreaterThan: return a.real() > b.real();
    case spv::OpFOrdGreaterThanEqual: return a.real() >= b.real();
    default: throw std::runtime_error("unknown instruction " + std::to_string(op));
  }
}

uint64_t extended_component(uint32_t number, int width, const std::array<Scalar, 4>& operands) {
  const auto [a, b, c, unused] = operands;
  switch (number) {
    case GLSLstd450SAbs: return a.integer() < 0 ? -a.bits : a.bits;
    case GLSLstd450SSign: return std::clamp<int64_t>(a.integer(), -1, 1);
    case GLSLstd450UMin: return std::min(a.bits, b.bits);
    case GLSLstd450UMax: return std::max(a.bits, b.bits);
    case GLSLstd450UClamp: return std::min(std::max(a.bits, b.bits), c.bits);
    case GLSLstd450SMin: return std::min(a.integer(), b.integer());
    case GLSLstd450SMax: return std::max(a.integer(), b.integer());
    case GLSLstd450SClamp: return std::min(std::max(a.integer(), b.integer()), c.integer());
    case GLSLstd450FindILsb: return a.bits == 0 ? -1 : std::countr_zero(a.bits);
    case GLSLstd450FindUMsb: return 63 - std::countl_zero(a.bits);
    case GLSLstd450FindSMsb: return 63 - std::countl_zero<uint64_t>(a.integer() < 0 ? ~a.integer() : a.integer());

    case GLSLstd450FAbs: return float_bits(std::abs(a.real()), width);
    case GLSLstd450FSign: return float_bits((ordered(a) > 0) - (ordered(a) < 0), width);
    case GLSLstd450Floor: return float_bits(std::floor(a.real()), width);
    case GLSLstd450Ceil: return float_bits(std::ceil(a.real()), width);
    case GLSLstd450Trunc: return float_bits(std::trunc(a.real()), width);
    case GLSLstd450RoundEven: return float_bits(std::nearbyint(a.real()), width);
    case GLSLstd450Fract: return float_bits(a.real() - std::floor(a.real()), width);
    case GLSLstd450Sqrt: return float_bits(std::sqrt(a.real()), width);
    case GLSLstd450FMin: return float_bits(std::min(ordered(a), ordered(b)), width);
    case GLSLstd450FMax: return float_bits(std::max(ordered(a), ordered(b)), width);
    case GLSLstd450FClamp: return float_bits(std::min(std::max(ordered(a), ordered(b)), ordered(c)), width);
    case GLSLstd450Step: return float_bits(ordered(b) < ordered(a) ? 0 : 1, width);
    case GLSLstd450Fma:
      return float_bits(intermediate(intermediate(a.real() * b.real(), width) + c.real(), width), width);
    case GLSLstd450Ldexp: return float_bits(std::ldexp(a.real(), static_cast<int>(b.integer())), width);
    default: throw std::runtime_error("unknown extended instruction " + std::to_string(number));
  }
}

}  // namespace reprise::executor_tests
