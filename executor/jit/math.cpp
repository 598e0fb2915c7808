#include "executor/jit/math.h"

#include <limits>
#include <numbers>

#include "executor/jit/rounding.h"

namespace reprise::executor::jit {
namespace {

constexpr float kInfinity = std::numeric_limits<float>::infinity();
constexpr float kPi = std::numbers::pi_v<float>;

struct Layout {
  Kind integer;
  int mantissa_bits;
  int bias;
};

Layout layout_of(Kind kind) {
  return kind == Kind::kFloat ? Layout{Kind::kInt32, 23, 127} : Layout{Kind::kInt64, 52, 1023};
}

// The exponent must be that of a normal number.
Value power_of_two(Kind kind, Value exponent) {
  const Layout layout = layout_of(kind);
  return as(kind, convert_signed(layout.integer, exponent + layout.bias) << layout.mantissa_bits);
}

// sin(x + quarters * pi / 2)
Value sine_after(Value x, int quarters) {
  // Each part of pi/2 but the last has so few bits that its product with a turn count below 2^12 is exact.
  const Value turns = round_to_even(x * (2 / kPi));
  const Value rest = x - turns * 1.5703125f - turns * 4.837512969970703125e-4f - turns * 7.54978995489188e-8f;
  const Value quadrant = nearest_integer(turns) + quarters;

  // Taylor series, for |rest| <= pi/4. The clamp keeps the result near [-1, 1] where x is too large to reduce.
  const Value reduced = min(1.0f, max(-1.0f, rest));
  const Value square = reduced * reduced;
  const Value sine =
      reduced + reduced * square * polynomial(square, {-1 / 6.0f, 1 / 120.0f, -1 / 5040.0f, 1 / 362880.0f});
  const Value cosine = polynomial(square, {1, -1 / 2.0f, 1 / 24.0f, -1 / 720.0f, 1 / 40320.0f});

  const Value magnitude = select((quadrant & 1) != 0, cosine, sine);
  return select((quadrant & 2) != 0, -magnitude, magnitude);
}

// atan(smaller / larger), of two magnitudes.
Value angle_in_octant(Value smaller, Value larger) {
  // Past tan(pi/8), turning back by pi/4 brings the ratio within 0.42, where six terms of the series suffice.
  const Value is_turned = smaller > larger * 0.41421356f;
  const Value ratio = select(is_turned, smaller - larger, smaller) / select(is_turned, smaller + larger, larger);
  const Value square = ratio * ratio;
  const Value angle =
      ratio + ratio * square * polynomial(square, {-1 / 3.0f, 1 / 5.0f, -1 / 7.0f, 1 / 9.0f, -1 / 11.0f, 1 / 13.0f});
  return select(is_turned, angle + kPi / 4, angle);
}

}  // namespace

Value polynomial(Value x, std::initializer_list<float> coefficients) {
  auto next = std::rbegin(coefficients);
  Value sum = *next;
  while (++next != std::rend(coefficients)) sum = sum * x + *next;
  return sum;
}

Value sqrt(Value x) {
  return intrinsic("llvm.sqrt", {x});
}

Value exp2(Value x) {
  const Value bounded = min(129.0f, max(-151.0f, x));
  const Value whole = nearest_integer(bounded);
  // The Taylor series of 2^f, for |f| <= 1/2.
  const Value power = polynomial(
      bounded - to_float(whole),
      {1, 0.693147181f, 0.240226507f, 0.0555041087f, 0.00961812911f, 0.00133335581f, 0.000154035304f, 1.52527338e-5f});

  // In two steps, so that the result may overflow or be denormal.
  const Value half = shift_right_signed(whole, 1);
  return power * power_of_two(Kind::kFloat, half) * power_of_two(Kind::kFloat, whole - half);
}

Value log2(Value x) {
  // x = 2^exponent * m, with m in [sqrt(1/2), sqrt(2)). A denormal counts as zero, as the specification allows.
  constexpr int kSqrtHalf = 0x3f3504f3;
  const Value shifted = as(Kind::kInt32, x) - kSqrtHalf;
  const Value m = as(Kind::kFloat, (shifted & 0x7fffff) + kSqrtHalf);

  // log2(m) = 2 / ln(2) * atanh(t)
  const Value t = (m - 1) / (m + 1);
  const Value series = t * polynomial(t * t, {2.88539008f, 0.961796694f, 0.577078016f, 0.412198583f, 0.320598898f});
  const Value result = to_float(shift_right_signed(shifted, 23)) + series;

  // Infinite for infinity, and NaN for what is negative or NaN.
  const Value special = select(x >= 0, x * kInfinity, std::numeric_limits<float>::quiet_NaN());
  return select(abs(x) < std::numeric_limits<float>::min(), -kInfinity,
                select((x > 0) & (x < kInfinity), result, special));
}

Value exp(Value x) {
  return exp2(x * std::numbers::log2e_v<float>);
}

Value log(Value x) {
  return log2(x) * std::numbers::ln2_v<float>;
}

Value pow(Value x, Value y) {
  return exp2(y * log2(x));
}

Value rough_log2(Value x) {
  const Value bits = as(Kind::kInt32, settle(x));
  const Value f = as(Kind::kFloat, (bits & 0x7fffff) | 0x3f800000) - 1;
  // Exact at f = 0 and at f = 1, so that powers of two are exact and there is no step at them.
  return to_float((bits >> 23) - 127) + f * polynomial(f, {1.42286530f, -0.58208536f, 0.15922006f});
}

Value sin(Value x) {
  return sine_after(x, 0);
}

Value cos(Value x) {
  return sine_after(x, 1);
}

Value atan(Value x) {
  return atan2(x, 1.0f);
}

Value atan2(Value y, Value x) {
  const Value rise = abs(y);
  const Value run = abs(x);
  const Value is_steep = rise > run;
  const Value octant = angle_in_octant(select(is_steep, run, rise), select(is_steep, rise, run));

  const Value quadrant = select(rise == 0, 0.0f, select(is_steep, kPi / 2 - octant, octant));
  return copy_sign(select(x < 0, kPi - quadrant, quadrant), y);
}

Value ldexp(Value x, Value exponent) {
  // Three steps reach from the smallest denormal to infinity.
  const int step = layout_of(x.kind()).bias - 1;
  for (int i = 0; i < 3; ++i) {
    const Value part = clamp(exponent, -step, step);
    x = x * power_of_two(x.kind(), part);
    exponent = exponent - part;
  }
  return x;
}

Split frexp(Value x) {
  const Layout layout = layout_of(x.kind());
  const Value is_denormal = abs(x) < power_of_two(x.kind(), 1 - layout.bias);
  const Value bits = as(layout.integer, settle(select(is_denormal, x * 0x1p64, x)));

  const Value exponent_field = constant(layout.integer, uint64_t(2 * layout.bias + 1) << layout.mantissa_bits);
  const Value stored = convert_unsigned(Kind::kInt32, (bits & exponent_field) >> layout.mantissa_bits);
  const Value half = as(layout.integer, power_of_two(x.kind(), -1));
  return {select(x == 0, x, as(x.kind(), (bits & ~exponent_field) | half)),
          select(x == 0, 0, stored - select(is_denormal, layout.bias + 63, layout.bias - 1))};
}

}  // namespace reprise::executor::jit
