#include "executor/jit/rounding.h"
#include "executor/shader/translate/componentwise.h"

namespace reprise::executor {
namespace {

using namespace jit;

// Lower-numbered components hold the lower bits.
Values regroup_bits(const Values& source, Kind kind, size_t count) {
  const int from = bits_of(source.at(0).kind());
  const int to = bits_of(kind);
  const auto bits = [&](size_t index) { return as(integer_kind(from), settle(source.at(index))); };

  Values result(count);
  for (size_t i = 0; i < count; ++i) {
    const int first = static_cast<int>(i) * to;
    Value whole =
        convert_unsigned(integer_kind(to), from > to ? bits(first / from) >> first % from : bits(first / from));
    for (int done = from; done < to; done += from) {
      whole = whole | convert_unsigned(integer_kind(to), bits((first + done) / from)) << done;
    }
    result[i] = as(kind, whole);
  }
  return result;
}

// Denormal results are flushed, as the instruction asks.
Value quantize_to_half(Value x) {
  const Value rounded = from_half(to_half(x));
  return select(abs(rounded) < 0x1p-14f, copy_sign(0.0f, x), rounded);
}

Value to_half_rounding(Value x, uint32_t mode) {
  const Value nearest = to_half(x);
  if (mode == spv::FPRoundingModeRTE) return nearest;

  // Stepping the bits steps the magnitude.
  const Value back = convert_signed(x.kind(), from_half(nearest));
  const Value wants_larger = mode == spv::FPRoundingModeRTZ   ? boolean(false)
                             : mode == spv::FPRoundingModeRTP ? x > 0
                                                              : x < 0;
  const auto step = [](Value condition) { return convert_unsigned(Kind::kInt16, condition); };
  return nearest + step(wants_larger & (abs(back) < abs(x))) - step(~wants_larger & (abs(back) > abs(x)));
}

}  // namespace

bool translate_conversion(Translation& translation, const Instruction& instruction) {
  if (instruction.op < spv::OpConvertFToU || instruction.op > spv::OpBitcast) return false;

  const Componentwise each(translation, instruction);
  const Type& type = translation.module.type(instruction.type);
  const Kind kind = type.is_half ? Kind::kFloat : type.kind;
  switch (instruction.op) {
    case spv::OpConvertFToU: return each([&](Value x) { return saturate_to_integer(kind, x, false); });
    case spv::OpConvertFToS: return each([&](Value x) { return saturate_to_integer(kind, x, true); });
    case spv::OpConvertSToF:
    case spv::OpSConvert: return each([&](Value x) { return convert_signed(kind, x); });
    case spv::OpConvertUToF:
    case spv::OpUConvert:
    case spv::OpConvertPtrToU:
    case spv::OpConvertUToPtr: return each([&](Value x) { return convert_unsigned(kind, x); });
    case spv::OpQuantizeToF16: return each(quantize_to_half);
    case spv::OpFConvert: {
      if (!type.is_half) return each([&](Value x) { return convert_signed(kind, x); });

      const auto mode = translation.module.decoration(instruction.result, spv::DecorationFPRoundingMode);
      Values scalars = translation.numbers(instruction[0]);
      for (Value& scalar : scalars) scalar = to_half_rounding(scalar, mode.value_or(spv::FPRoundingModeRTE));
      translation.define(instruction, scalars);
      return true;
    }
    case spv::OpBitcast:
      translation.define(instruction, regroup_bits(translation.get(instruction[0]), type.kind, type.scalars));
      return true;
    default: return false;
  }
}

}  // namespace reprise::executor
