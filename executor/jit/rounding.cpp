#include "executor/jit/rounding.h"

#include <cmath>

#include "executor/jit/builder.h"
#include "executor/jit/control.h"
#include "executor/jit/lanes.h"

namespace reprise::executor::jit {
namespace {

constexpr int kFloatMantissa = 23;
constexpr int kRebias = 127 - 15;

// SSE2 has no instruction that rounds to a whole float or converts a half, and LLVM would call the C library.
bool has_instructions() {
  return target_isa() != Isa::kBaseline;
}

Value half_type_cast(LLVMOpcode opcode, Value value, LLVMTypeRef element) {
  return Value(LLVMBuildCast(ir(), opcode, value.raw(),
                             value.is_uniform() ? element : LLVMVectorType(element, value.lanes()), ""));
}

LLVMTypeRef half_type() {
  return LLVMHalfTypeInContext(Builder::current().context);
}

// A float whose last bit is set if anything was lost, so that a second rounding comes out as one.
Value narrow_to_odd(Value x) {
  const Value nearest = convert_signed(Kind::kFloat, x);
  const Value back = convert_signed(Kind::kDouble, nearest);
  const Value towards_zero = as(Kind::kInt32, settle(nearest)) - convert_unsigned(Kind::kInt32, abs(back) > abs(x));
  return as(Kind::kFloat, towards_zero | convert_unsigned(Kind::kInt32, back != x));
}

}  // namespace

Value copy_sign(Value magnitude, Value sign) {
  const int lanes = std::max(magnitude.lanes(), sign.lanes());
  return intrinsic("llvm.copysign", {splat(convert_signed(sign.kind(), magnitude), lanes), splat(settle(sign), lanes)});
}

Value round_to_even(Value x) {
  if (has_instructions()) return intrinsic("llvm.roundeven", {x});

  // From this magnitude on there are only whole numbers, so adding it rounds.
  const double whole = x.kind() == Kind::kFloat ? 0x1p23 : 0x1p52;
  const Value magnitude = abs(x);
  return copy_sign(select(magnitude < whole, magnitude + whole - whole, magnitude), x);
}

Value floor(Value x) {
  if (has_instructions()) return intrinsic("llvm.floor", {x});
  const Value nearest = round_to_even(x);
  return select(nearest > x, nearest - 1, nearest);
}

Value ceil(Value x) {
  return has_instructions() ? intrinsic("llvm.ceil", {x}) : -floor(-x);
}

Value truncate(Value x) {
  return has_instructions() ? intrinsic("llvm.trunc", {x}) : copy_sign(floor(abs(x)), x);
}

Value nearest_integer(Value x) {
  Builder& builder = Builder::current();
  if (x.is_uniform()) return builder.call_intrinsic("llvm.x86.sse.cvtss2si", {}, Values{splat(x, 4)});
  if (target_isa() != Isa::kAvx512)
    return by_register({"llvm.x86.sse2.cvtps2dq", "llvm.x86.avx.cvt.ps2dq.256", nullptr}, {x});

  constexpr int kCurrentRounding = 4;
  return builder.call_intrinsic("llvm.x86.avx512.mask.cvtps2dq.512", {},
                                Values{x, splat(0), constant(Kind::kInt16, kAllLanes), kCurrentRounding});
}

Value saturate_to_integer(Kind kind, Value x, bool is_signed) {
  const int bits = bits_of(kind) - (is_signed ? 1 : 0);
  const double past_largest = std::ldexp(1.0, bits);
  const Value largest = constant(kind, ~uint64_t{0} >> (64 - bits));

  const Value in_range = select(x < past_largest, max(x, is_signed ? -past_largest : 0.0), 0.0);
  return select(x >= past_largest, largest,
                is_signed ? convert_signed(kind, in_range) : convert_unsigned(kind, in_range));
}

Value from_small_float(Value bits, int mantissa_bits) {
  const int shift = kFloatMantissa - mantissa_bits;
  const int infinity = 31 << mantissa_bits;

  const Value normal = (bits << shift) + (kRebias << kFloatMantissa);
  const Value denormal = as(Kind::kInt32, to_float(bits) * std::ldexp(1.0f, -14 - mantissa_bits));
  const Value special = bits << shift | select(bits > infinity, 0x7fc00000, 0x7f800000);
  return as(Kind::kFloat, select(bits >= infinity, special, select(bits < (1 << mantissa_bits), denormal, normal)));
}

Value to_small_float(Value x, int mantissa_bits) {
  const int shift = kFloatMantissa - mantissa_bits;
  const int infinity = 31 << mantissa_bits;
  const Value magnitude = as(Kind::kInt32, settle(x)) & INT32_MAX;

  const Value half_way = ((1 << (shift - 1)) - 1) + (magnitude >> shift & 1);
  const Value normal = min((magnitude - (kRebias << kFloatMantissa) + half_way) >> shift, infinity);
  const Value denormal = nearest_integer(as(Kind::kFloat, magnitude) * std::ldexp(1.0f, 14 + mantissa_bits));
  const Value nan = (magnitude >> shift & ((1 << mantissa_bits) - 1)) | (infinity | 1 << (mantissa_bits - 1));
  return select(magnitude > 0x7f800000, nan, select(magnitude < ((kRebias + 1) << kFloatMantissa), denormal, normal));
}

Value from_half(Value bits) {
  if (has_instructions()) {
    const Value widened = half_type_cast(LLVMFPExt, half_type_cast(LLVMBitCast, bits, half_type()),
                                         Builder::current().type(Kind::kFloat));
    Builder::current().computed.insert(widened.raw());
    return widened;
  }

  const Value word = convert_unsigned(Kind::kInt32, bits);
  const Value widened = as(Kind::kFloat, as(Kind::kInt32, from_small_float(word & 0x7fff, 10)) | (word & 0x8000) << 16);
  Builder::current().computed.insert(widened.raw());
  return widened;
}

Value to_half(Value x) {
  x = x.kind() == Kind::kDouble ? narrow_to_odd(x) : settle(x);
  if (has_instructions()) {
    return half_type_cast(LLVMBitCast, half_type_cast(LLVMFPTrunc, x, half_type()),
                          Builder::current().type(Kind::kInt16));
  }
  return convert_unsigned(Kind::kInt16, to_small_float(x, 10) | (as(Kind::kInt32, x) >> 16 & 0x8000));
}

}  // namespace reprise::executor::jit
