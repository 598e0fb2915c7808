// The extended instructions, against the specification's bounds on their errors.
#include <algorithm>
#include <cfloat>
#include <numbers>

#include "tests/executor/harness/dispatch.h"
#include "tests/executor/reference/scalar_operations.h"

namespace reprise::executor_tests {
namespace {

using std::numbers::pi;

// An expression of `p`, whose components are drawn from [low, high], with its true value and the error allowed.
struct Formula {
  std::string glsl;
  double low;
  double high;
  double (*exact)(const Vec4& p);
  double ulps;
  double absolute = 0;
  double ulps_per_unit = 0;  // Of |p.x|.
};

// One shader serves all formulas, each with its own run of inputs.
void expect_within_bounds(const std::vector<Formula>& formulas, int width = 32) {
  constexpr size_t kSamples = 512;

  Random random(1);
  std::vector<Vec4> inputs;
  std::string function = width == 16 ? "float formula(int n, f16vec4 p) {\n" : "float formula(int n, vec4 p) {\n";
  for (size_t n = 0; n < formulas.size(); ++n) {
    function += "if (n == " + std::to_string(n) + ") return float(" + formulas[n].glsl + ");\n";
    for (Vec4 p : random.colors(kSamples, formulas[n].low, formulas[n].high)) {
      for (size_t i = 0; i < 4; ++i) p[i] = float_value(float_bits(p[i], width), width);
      inputs.push_back(p);
    }
  }

  Gpu gpu;
  const std::string call = "formula(i / " + std::to_string(kSamples) + (width == 16 ? ", f16vec4(p))" : ", p)");
  const std::vector<Vec4> results = evaluate(gpu, function + "return 0; }", call, inputs);

  for (size_t i = 0; i < inputs.size(); ++i) {
    const Formula& formula = formulas[i / kSamples];
    const double exact = formula.exact(inputs[i]);
    const int exponent = std::ilogb(std::max<double>(std::abs(exact), width == 16 ? 0x1p-14 : FLT_MIN));
    const double ulp = std::ldexp(1, exponent - (width == 16 ? 10 : 23));
    const double allowed =
        std::max((formula.ulps + formula.ulps_per_unit * std::abs(inputs[i].x)) * ulp, formula.absolute);
    if (std::abs(results[i].x - exact) <= allowed) continue;

    ADD_FAILURE() << formula.glsl << " is " << results[i].x << ", not " << exact << ", for p.xy = " << inputs[i].x
                  << ", " << inputs[i].y;
    i += kSamples - 1 - i % kSamples;
  }
}

using P = const Vec4&;

// "Precision of GLSL.std.450 Instructions". An inherited bound is worked out for the range that is tested.
TEST(Precision, OfTranscendentalsIsWithinTheTable) {
  expect_within_bounds({
      {"exp(p.x)", -80, 80, [](P p) { return std::exp(p.x); }, 3, 0, 2},
      {"exp(p.x)", -1, 1, [](P p) { return std::exp(p.x); }, 3, 0, 2},
      {"exp2(p.x)", -120, 120, [](P p) { return std::exp2(p.x); }, 3, 0, 2},
      {"exp2(p.x)", -1, 1, [](P p) { return std::exp2(p.x); }, 3, 0, 2},
      {"log(p.x)", 0.5, 2, [](P p) { return std::log(p.x); }, 0, 0x1p-21},
      {"log(p.x)", 2, 1e30, [](P p) { return std::log(p.x); }, 3},
      {"log(p.x)", 1e-6, 0.5, [](P p) { return std::log(p.x); }, 3},
      {"log2(p.x)", 0.5, 2, [](P p) { return std::log2(p.x); }, 0, 0x1p-21},
      {"log2(p.x)", 2, 100, [](P p) { return std::log2(p.x); }, 3},
      {"log2(p.x)", 1e-30, 1e-20, [](P p) { return std::log2(p.x); }, 3},
      {"pow(p.x, p.y)", 0.01, 4, [](P p) { return std::pow(p.x, p.y); }, 250},
      {"inversesqrt(p.x)", 1e-3, 1e3, [](P p) { return 1 / std::sqrt(p.x); }, 2},
      {"sin(p.x)", -pi, pi, [](P p) { return std::sin(p.x); }, 0, 0x1p-11},
      {"cos(p.x)", -pi, pi, [](P p) { return std::cos(p.x); }, 0, 0x1p-11},
      {"tan(p.x)", -1.2, 1.2, [](P p) { return std::tan(p.x); }, 0, 10 * 0x1p-11},
      {"asin(p.x)", -1, 1, [](P p) { return std::asin(p.x); }, 4100},
      {"acos(p.x)", -1, 1, [](P p) { return std::acos(p.x); }, 4100},
      {"atan(p.x)", -20, 20, [](P p) { return std::atan(p.x); }, 4096},
      {"atan(p.x, p.y)", -5, 5, [](P p) { return std::atan2(p.x, p.y); }, 4096},
      {"sinh(p.x)", -10, 10, [](P p) { return std::sinh(p.x); }, 8, 1e-6, 4},
      {"cosh(p.x)", -10, 10, [](P p) { return std::cosh(p.x); }, 8, 0, 4},
      {"tanh(p.x)", -10, 10, [](P p) { return std::tanh(p.x); }, 0, 1e-5},
      {"asinh(p.x)", -2, 20, [](P p) { return std::asinh(p.x); }, 0, 1e-5},
      {"acosh(p.x)", 1.1, 20, [](P p) { return std::acosh(p.x); }, 0, 1e-5},
      {"atanh(p.x)", -0.9, 0.9, [](P p) { return std::atanh(p.x); }, 0, 1e-5},
      {"radians(p.x)", -720, 720, [](P p) { return p.x * pi / 180; }, 2},
      {"degrees(p.x)", -7, 7, [](P p) { return p.x * 180 / pi; }, 2},
  });
}

// The specification promises nothing here, but programs count on it.
TEST(Precision, OfTranscendentalsHoldsWhereProgramsUseThem) {
  expect_within_bounds({
      {"sin(p.x)", -1000, 1000, [](P p) { return std::sin(p.x); }, 0, 0x1p-11},
      {"cos(p.x)", -1000, 1000, [](P p) { return std::cos(p.x); }, 0, 0x1p-11},
      {"exp(p.x)", -1e6, -200, [](P) { return 0.0; }, 0, FLT_MIN},
      {"isinf(exp(p.x))", 200, 1e6, [](P) { return 1.0; }, 0},
      {"pow(max(p.x, 0), p.y + 4)", -2, -1, [](P) { return 0.0; }, 0},
      {"tanh(p.x)", 50, 1000, [](P) { return 1.0; }, 2},
      {"atan(p.x, max(p.y - 5, 0))", 1, 2, [](P) { return pi / 2; }, 4096},
  });
}

TEST(Precision, OfHalfFloatsIsWithinTheTable) {
  expect_within_bounds(
      {
          {"exp(p.x)", -8, 8, [](P p) { return std::exp(p.x); }, 1, 0, 2},
          {"exp2(p.x)", -12, 12, [](P p) { return std::exp2(p.x); }, 1, 0, 2},
          {"log(p.x)", 2, 1000, [](P p) { return std::log(p.x); }, 3},
          {"log2(p.x)", 0.5, 2, [](P p) { return std::log2(p.x); }, 0, 0x1p-7},
          {"inversesqrt(p.x)", 0.01, 100, [](P p) { return 1 / std::sqrt(p.x); }, 2},
          {"sin(p.x)", -pi, pi, [](P p) { return std::sin(p.x); }, 0, 0x1p-7},
          {"cos(p.x)", -pi, pi, [](P p) { return std::cos(p.x); }, 0, 0x1p-7},
          {"atan(p.x)", -20, 20, [](P p) { return std::atan(p.x); }, 5},
      },
      16);
}

double smooth(double t) {
  t = std::clamp(t, 0.0, 1.0);
  return t * t * (3 - 2 * t);
}

// The y of a ray (x, y) that passes into a surface whose normal is (0, 1).
double refracted_y(P p) {
  const double k = 1 - p.z * p.z * (1 - p.y * p.y);
  return k < 0 ? 0 : -std::sqrt(k);
}

TEST(Precision, OfFormulasFollowsTheirDefinitions) {
  expect_within_bounds({
      {"mix(p.x, p.y, p.z)", -2, 2, [](P p) { return p.x * (1 - p.z) + p.y * p.z; }, 0, 2e-6},
      {"smoothstep(p.x - 2, p.y + 2, p.z * 3)", -1, 1,
       [](P p) { return smooth((p.z * 3 - p.x + 2) / (p.y - p.x + 4)); }, 0, 2e-6},
      {"mod(p.x, 0.75)", -9, 9, [](P p) { return p.x - 0.75 * std::floor(p.x / 0.75); }, 0, 2e-6},
      {"mod(p.x, -2.0)", -9, 9, [](P p) { return p.x + 2 * std::floor(p.x / -2); }, 0, 2e-6},
      {"fract(p.x)", -9, 9, [](P p) { return p.x - std::floor(p.x); }, 1},
      {"round(p.x)", -99, 99, [](P p) { return std::round(p.x); }, 0},
      {"modf(p.x, p.y) + p.y * 2", -9, 9, [](P p) { return p.x + std::trunc(p.x); }, 1},
      {"frexp(p.x, n) + n", 1e-3, 99, [](P p) { return std::ldexp(p.x, -std::ilogb(p.x) - 1) + std::ilogb(p.x) + 1; },
       1},
      {"normalize(p.xyz).y", -4, 4, [](P p) { return p.y / std::hypot(p.x, p.y, p.z); }, 8},
      {"length(p.x)", -4, 4, [](P p) { return std::abs(p.x); }, 5},
      {"reflect(p.xy, p.zw).x", -1, 1, [](P p) { return p.x - 2 * (p.x * p.z + p.y * p.w) * p.z; }, 0, 2e-6},
      {"refract(p.xy, vec2(0, 1), p.z).y", 0, 2, refracted_y, 0, 1e-4},
      {"faceforward(p.x, p.y, p.z)", -1, 1, [](P p) { return p.y * p.z < 0 ? p.x : -p.x; }, 0},
      {"determinant(mat2(p))", -1, 1, [](P p) { return p.x * p.w - p.y * p.z; }, 0, 1e-6},
      {"determinant(mat3(p.xyz, 0, 2, 0, p.w, 7, 1))", -1, 1, [](P p) { return 2 * (p.x - p.z * p.w); }, 0, 1e-5},
      {"determinant(mat4(p, 0, 2, 0, 0, 0, 5, 3, 0, 1, 4, 6, 1))", -1, 1, [](P p) { return 6 * (p.x - p.w); }, 0, 1e-4},
      {"inverse(mat2(p) + mat2(3))[0][1]", -1, 1, [](P p) { return -p.y / ((p.x + 3) * (p.w + 3) - p.y * p.z); }, 0,
       1e-6},
      {"distance(inverse(mat3(p, p.wzyx, 1) + mat3(5)) * ((mat3(p, p.wzyx, 1) + mat3(5)) * p.xyz), p.xyz)", -1, 1,
       [](P) { return 0.0; }, 0, 1e-5},
      {"distance(inverse(mat4(p, p.wzxx, p * p, -p) + mat4(5)) * ((mat4(p, p.wzxx, p * p, -p) + mat4(5)) * p), p)", -1,
       1, [](P) { return 0.0; }, 0, 1e-5},
      {"packUnorm4x8(p) >> 16 & 255", -0.5, 1.5, [](P p) { return std::round(std::clamp(p.z, 0.0, 1.0) * 255); }, 0},
      {"int(packSnorm4x8(p)) >> 24", -1.5, 1.5, [](P p) { return std::round(std::clamp(p.w, -1.0, 1.0) * 127); }, 0},
      {"packUnorm2x16(p.xy) >> 16", -0.5, 1.5, [](P p) { return std::clamp(p.y, 0.0, 1.0) * 65535; }, 0, 0.51},
      {"int(packSnorm2x16(p.xy)) >> 16", -1.5, 1.5, [](P p) { return std::clamp(p.y, -1.0, 1.0) * 32767; }, 0, 0.51},
      {"unpackUnorm4x8(uint(p.x) << 8).y", 0, 256, [](P p) { return std::trunc(p.x) / 255; }, 3},
      {"unpackSnorm4x8(uint(int(p.x)) << 16).z", -128.9, -100,
       [](P p) { return std::max(std::trunc(p.x) / 127, -1.0); }, 3},
      {"unpackUnorm2x16(uint(p.x)).x", 0, 65536, [](P p) { return std::trunc(p.x) / 65535; }, 3},
      {"unpackSnorm2x16(uint(int(p.x)) << 16).y", -32767, 32767, [](P p) { return std::trunc(p.x) / 32767; }, 3},
  });
}

}  // namespace
}  // namespace reprise::executor_tests
