// SPIR-V's operations on one component, for the reference interpreter.
#pragma once

#include <spirv/unified1/spirv.hpp>

#include <array>
#include <cstdint>

namespace reprise::executor_tests {

// Between the bits of a float of 16, 32 or 64 bits and its value.
double float_value(uint64_t bits, int width);
uint64_t float_bits(double value, int width);

// One component of an operand.
struct Scalar {
  uint64_t bits = 0;
  int width = 64;

  int64_t integer() const { return static_cast<int64_t>(bits << (64 - width)) >> (64 - width); }
  double real() const { return float_value(bits, width); }
};

// Throws unless the condition holds.
void defined_if(bool condition, const char* otherwise);

uint64_t low_bits(uint64_t count);

// Rounds one step of an instruction that takes several. For halves, the executor takes them in single precision.
// A double has more than twice the digits of a narrower float, so +, -, *, / and sqrt may round twice.
double intermediate(double value, int width);

// Of a core instruction, and of one from GLSL.std.450. The caller drops the bits above `width`.
uint64_t core_component(spv::Op op, int width, const std::array<Scalar, 4>& operands);
uint64_t extended_component(uint32_t number, int width, const std::array<Scalar, 4>& operands);

}  // namespace reprise::executor_tests
