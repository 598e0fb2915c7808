// Rounding and narrow floats, with the same bits whether or not the CPU has an instruction for them.
#pragma once

#include "executor/jit/value.h"

namespace reprise::executor::jit {

Value floor(Value x);
Value ceil(Value x);
Value truncate(Value x);
Value round_to_even(Value x);
Value copy_sign(Value magnitude, Value sign);

// The nearest kInt32 to a kFloat, ties to even. NaN and what is out of range give INT32_MIN.
Value nearest_integer(Value x);

// Towards zero. What is out of range saturates, and NaN gives zero.
Value saturate_to_integer(Kind kind, Value x, bool is_signed);

// A float with five bits of exponent and no sign, in the low bits of a kInt32. Ties round to even; a finite number that
// is too large becomes infinite. The sign of `x` is ignored.
Value from_small_float(Value bits, int mantissa_bits);
Value to_small_float(Value x, int mantissa_bits);

// Between a kInt16 and a kFloat. `to_half` also takes a kDouble, and rounds it once.
Value from_half(Value bits);
Value to_half(Value x);

}  // namespace reprise::executor::jit
