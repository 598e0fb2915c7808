// The instructions of GLSL.std.450.
#include <spirv/unified1/GLSL.std.450.h>

#include <numbers>

#include "executor/jit/math.h"
#include "executor/jit/memory.h"
#include "executor/jit/rounding.h"
#include "executor/shader/translate/componentwise.h"
#include "executor/shader/translate/linear_algebra.h"
#include "executor/shader/translate/places.h"
#include "executor/texture/texel_codec.h"
#include "format/error.h"

namespace reprise::executor {
namespace {

using namespace jit;

// After the set and the instruction's number.
constexpr size_t kFirstOperand = 2;

Value is_nan(Value x) {
  return x != x;  // NOLINT(misc-redundant-expression)
}

// Both ignore a NaN, as GPUs do; programs rely on it even where SPIR-V does not promise it.
Value smaller(Value x, Value y) {
  return y.is_constant() ? select(is_nan(y), x, min(x, y)) : select(is_nan(x), y, min(y, x));
}

Value larger(Value x, Value y) {
  return y.is_constant() ? select(is_nan(y), x, max(x, y)) : select(is_nan(x), y, max(y, x));
}

Value sign(Value x) {
  const auto number = [&](int value) { return convert_signed(x.kind(), value); };
  return select(x > 0, number(1), select(x < 0, number(-1), number(0)));
}

Value smooth_step(Value low, Value high, Value x) {
  const Value t = clamp((x - low) / (high - low), 0, 1);
  return t * t * (3 - 2 * t);
}

// -1 for zero.
Value highest_bit(Value x) {
  return (bits_of(x.kind()) - 1) - intrinsic("llvm.ctlz", {x, boolean(false)});
}

Value lowest_bit(Value x) {
  return highest_bit(x & -x);
}

bool translate_common(const Componentwise& each, uint32_t number) {
  switch (number) {
    case GLSLstd450Round:
    case GLSLstd450RoundEven: return each(round_to_even);
    case GLSLstd450Trunc: return each(jit::truncate);
    case GLSLstd450Floor: return each(jit::floor);
    case GLSLstd450Ceil: return each(jit::ceil);
    case GLSLstd450Fract: return each([](Value x) { return x - floor(x); });
    case GLSLstd450FAbs:
    case GLSLstd450SAbs: return each(jit::abs);
    case GLSLstd450FSign:
    case GLSLstd450SSign: return each(sign);
    case GLSLstd450FMin: return each(smaller);
    case GLSLstd450FMax: return each(larger);
    case GLSLstd450NMin: return each([](Value x, Value y) { return select(is_nan(x), y, min(y, x)); });
    case GLSLstd450NMax: return each([](Value x, Value y) { return select(is_nan(x), y, max(y, x)); });
    case GLSLstd450SMin: return each(jit::min);
    case GLSLstd450SMax: return each(jit::max);
    case GLSLstd450UMin: return each(min_unsigned);
    case GLSLstd450UMax: return each(max_unsigned);
    case GLSLstd450FClamp:
    case GLSLstd450SClamp: return each(jit::clamp);
    case GLSLstd450NClamp: return each([](Value x, Value low, Value high) { return smaller(larger(x, low), high); });
    case GLSLstd450UClamp:
      return each([](Value x, Value low, Value high) { return min_unsigned(max_unsigned(x, low), high); });
    case GLSLstd450FMix: return each([](Value x, Value y, Value a) { return x * (1 - a) + y * a; });
    case GLSLstd450Step: return each([](Value edge, Value x) { return convert_unsigned(x.kind(), ~(x < edge)); });
    case GLSLstd450SmoothStep: return each(smooth_step);
    case GLSLstd450Fma: return each([](Value a, Value b, Value c) { return a * b + c; });
    case GLSLstd450Ldexp:
      return each([](Value x, Value exponent) { return ldexp(x, convert_signed(Kind::kInt32, exponent)); });
    case GLSLstd450FindILsb: return each(lowest_bit);
    case GLSLstd450FindUMsb: return each(highest_bit);
    case GLSLstd450FindSMsb:
      return each([](Value x) { return highest_bit(x ^ shift_right_signed(x, bits_of(x.kind()) - 1)); });
    default: return false;
  }
}

Value other_leg(Value x) {
  return sqrt((1 - x) * (1 + x));
}

Value hyperbolic_tangent(Value x) {
  // It is 1 long before the exponential overflows.
  const Value power = exp(min(20.0f, max(-20.0f, x)) * 2);
  return (power - 1) / (power + 1);
}

bool translate_elementary(const Componentwise& each, uint32_t number) {
  constexpr double kRadians = std::numbers::pi / 180;
  switch (number) {
    case GLSLstd450Radians: return each([](Value x) { return x * kRadians; });
    case GLSLstd450Degrees: return each([](Value x) { return x * (1 / kRadians); });
    case GLSLstd450Sin: return each(jit::sin);
    case GLSLstd450Cos: return each(jit::cos);
    case GLSLstd450Tan: return each([](Value x) { return sin(x) / cos(x); });
    case GLSLstd450Asin: return each([](Value x) { return atan2(x, other_leg(x)); });
    case GLSLstd450Acos: return each([](Value x) { return atan2(other_leg(x), x); });
    case GLSLstd450Atan: return each(jit::atan);
    case GLSLstd450Atan2: return each(jit::atan2);
    case GLSLstd450Sinh: return each([](Value x) { return (exp(x) - exp(-x)) * 0.5f; });
    case GLSLstd450Cosh: return each([](Value x) { return (exp(x) + exp(-x)) * 0.5f; });
    case GLSLstd450Tanh: return each(hyperbolic_tangent);
    case GLSLstd450Asinh: return each([](Value x) { return copy_sign(log(abs(x) + sqrt(x * x + 1)), x); });
    case GLSLstd450Acosh: return each([](Value x) { return log(x + sqrt(x * x - 1)); });
    case GLSLstd450Atanh: return each([](Value x) { return log((1 + x) / (1 - x)) * 0.5f; });
    case GLSLstd450Pow: return each(jit::pow);
    case GLSLstd450Exp: return each(jit::exp);
    case GLSLstd450Log: return each(jit::log);
    case GLSLstd450Exp2: return each(jit::exp2);
    case GLSLstd450Log2: return each(jit::log2);
    case GLSLstd450Sqrt: return each(jit::sqrt);
    case GLSLstd450InverseSqrt: return each([](Value x) { return 1 / sqrt(x); });
    default: return false;
  }
}

Value length(const Values& vector) {
  return vector.size() == 1 ? abs(vector[0]) : sqrt(dot(vector, vector));
}

Values transformed(const Values& like, const std::function<Value(size_t)>& component) {
  Values result(like.size());
  for (size_t i = 0; i < result.size(); ++i) result[i] = component(i);
  return result;
}

Values refract(const Values& incident, const Values& normal, Value ratio) {
  const Value eta = convert_signed(incident[0].kind(), ratio);
  const Value cosine = dot(normal, incident);
  const Value k = 1 - eta * eta * (1 - cosine * cosine);
  const Value along_normal = eta * cosine + sqrt(k);
  return transformed(incident,
                     [&](size_t i) { return select(k < 0, 0.0f, eta * incident[i] - along_normal * normal.at(i)); });
}

// Empty for any other instruction.
Values translate_geometric(const Translation& translation, const Instruction& instruction) {
  const auto operand = [&](size_t index) { return translation.numbers(instruction[kFirstOperand + index]); };
  const Values a = operand(0);
  const Values b = instruction.operands.size() > kFirstOperand + 1 ? operand(1) : Values();
  switch (instruction[1]) {
    case GLSLstd450Determinant: return {determinant(a)};
    case GLSLstd450MatrixInverse: return inverse(a);
    case GLSLstd450Length: return {length(a)};
    case GLSLstd450Distance: return {length(transformed(a, [&](size_t i) { return a[i] - b.at(i); }))};
    case GLSLstd450Cross:
      return transformed(
          a, [&](size_t i) { return a.at((i + 1) % 3) * b.at((i + 2) % 3) - b.at((i + 1) % 3) * a.at((i + 2) % 3); });
    case GLSLstd450Normalize: {
      const Value scale = 1 / length(a);
      return transformed(a, [&](size_t i) { return a[i] * scale; });
    }
    case GLSLstd450FaceForward: {
      const Value is_facing = dot(operand(2), b) < 0;
      return transformed(a, [&](size_t i) { return select(is_facing, a[i], -a[i]); });
    }
    case GLSLstd450Reflect: {
      const Value twice = 2 * dot(b, a);
      return transformed(a, [&](size_t i) { return a[i] - twice * b.at(i); });
    }
    case GLSLstd450Refract: return refract(a, b, operand(2)[0]);
    default: return {};
  }
}

// Empty for any other instruction.
Values translate_packing(const Translation& translation, const Instruction& instruction) {
  constexpr VkFormat kPacked[] = {VK_FORMAT_R8G8B8A8_SNORM, VK_FORMAT_R8G8B8A8_UNORM, VK_FORMAT_R16G16_SNORM,
                                  VK_FORMAT_R16G16_UNORM, VK_FORMAT_R16G16_SFLOAT};
  constexpr VkFormat kUnpacked[] = {VK_FORMAT_R16G16_SNORM, VK_FORMAT_R16G16_UNORM, VK_FORMAT_R16G16_SFLOAT,
                                    VK_FORMAT_R8G8B8A8_SNORM, VK_FORMAT_R8G8B8A8_UNORM};
  const uint32_t number = instruction[1];
  const Values x = translation.get(instruction[kFirstOperand]);

  if (number >= GLSLstd450PackSnorm4x8 && number <= GLSLstd450PackHalf2x16) {
    Color color;
    std::copy_n(x.begin(), std::min<size_t>(x.size(), 4), color.begin());
    return pack(*TexelLayout::of(kPacked[number - GLSLstd450PackSnorm4x8]), color);
  }
  if (number >= GLSLstd450UnpackSnorm2x16 && number <= GLSLstd450UnpackUnorm4x8) {
    const Color color = unpack(*TexelLayout::of(kUnpacked[number - GLSLstd450UnpackSnorm2x16]), x);
    return {color.begin(), color.begin() + (number < GLSLstd450UnpackSnorm4x8 ? 2 : 4)};
  }
  if (number == GLSLstd450PackDouble2x32) return {from_words(Kind::kDouble, x)};
  return number == GLSLstd450UnpackDouble2x32 ? to_words(x[0]) : Values();
}

// Modf and Frexp, which give their second part in a structure or through a pointer.
bool translate_split(Translation& translation, const Instruction& instruction) {
  const uint32_t number = instruction[1];
  const bool is_modf = number == GLSLstd450Modf || number == GLSLstd450ModfStruct;
  const bool has_pointer = number == GLSLstd450Modf || number == GLSLstd450Frexp;
  if (!is_modf && number != GLSLstd450Frexp && number != GLSLstd450FrexpStruct) return false;

  const Module& module = translation.module;
  const bool is_half = module.type_of(instruction[kFirstOperand]).is_half;
  const Type& second_type = has_pointer ? module.pointee_of(instruction[kFirstOperand + 1])
                                        : module.type(module.type(instruction.type).members[1]);
  const auto narrowed = [&](Value x) { return is_half ? to_half(x) : x; };

  Values first;
  Values second;
  for (const Value x : translation.numbers(instruction[kFirstOperand])) {
    if (is_modf) {
      first.push_back(narrowed(copy_sign(select(x == truncate(x), 0.0f, x - truncate(x)), x)));
      second.push_back(narrowed(truncate(x)));
    } else {
      const Split split = frexp(x);
      first.push_back(narrowed(split.significand));
      second.push_back(convert_signed(second_type.kind, split.exponent));
    }
  }

  if (has_pointer) {
    store_through(translation, instruction[kFirstOperand + 1], second);
  } else {
    first.insert(first.end(), second.begin(), second.end());
  }
  translation.define(instruction, first);
  return true;
}

// Interpolates the whole variable anew, and loads from that; LLVM drops what is not loaded.
bool translate_interpolation(Translation& translation, const Instruction& instruction) {
  const uint32_t number = instruction[1];
  if (number < GLSLstd450InterpolateAtCentroid || number > GLSLstd450InterpolateAtOffset ||
      !translation.surroundings.interpolate)
    return false;

  Surroundings::Point point{static_cast<decltype(point.kind)>(number - GLSLstd450InterpolateAtCentroid)};
  if (number != GLSLstd450InterpolateAtCentroid) point.arguments = translation.numbers(instruction[kFirstOperand + 1]);

  const SpirvId pointer = instruction[kFirstOperand];
  const SpirvId variable = translation.module.variable_behind(pointer);
  const Value moved = allocate_private(translation.module.pointee_of(variable).bytes);
  for (const Slot& slot : translation.stage.shader->inputs) {
    if (slot.variable == variable)
      store(moved + slot.offset * kLanes, splat(translation.surroundings.interpolate(slot, point)));
  }

  const Value usual = std::exchange(translation.storage.at(variable), moved);
  translation.define(instruction, load_through(translation, pointer));
  translation.storage[variable] = usual;
  return true;
}

}  // namespace

bool translate_extended(Translation& translation, const Instruction& instruction) {
  if (instruction.op != spv::OpExtInst) return false;

  const std::string_view set =
      reinterpret_cast<const char*>(translation.module.definition(instruction[0]).operands.data());
  if (set != "GLSL.std.450")
    throw Error("a shader uses the instruction set '{}', which is not supported; use another driver", set);

  const Componentwise each(translation, instruction, kFirstOperand);
  if (translate_common(each, instruction[1]) || translate_elementary(each, instruction[1]) ||
      translate_split(translation, instruction) || translate_interpolation(translation, instruction)) {
    return true;
  }

  Values result = translate_packing(translation, instruction);
  if (result.empty()) result = translate_geometric(translation, instruction);
  if (result.empty()) return false;
  translation.define_numbers(instruction, std::move(result));
  return true;
}

}  // namespace reprise::executor
