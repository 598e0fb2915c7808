// Elementary functions of a kFloat, from additions, multiplications and divisions alone, so that they give the same
// bits on every CPU. Each is within the specification's "Precision and Operation of SPIR-V Instructions".
#pragma once

#include "executor/jit/value.h"

namespace reprise::executor::jit {

// Coefficients from the constant term up.
Value polynomial(Value x, std::initializer_list<float> coefficients);

Value sqrt(Value x);  // also of a kDouble
Value exp2(Value x);
Value log2(Value x);
Value exp(Value x);
Value log(Value x);
Value pow(Value x, Value y);

// Within 2^-10 for a positive x. Zero gives -127.
Value rough_log2(Value x);

Value sin(Value x);
Value cos(Value x);
Value atan(Value x);
Value atan2(Value y, Value x);

// These two also take a kDouble. x * 2^exponent, and its reverse, with a significand in [0.5, 1).
Value ldexp(Value x, Value exponent);
struct Split {
  Value significand;
  Value exponent;
};
Split frexp(Value x);

}  // namespace reprise::executor::jit
