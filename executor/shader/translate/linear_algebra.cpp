#include "executor/shader/translate/linear_algebra.h"

#include "executor/shader/translate/translation.h"

namespace reprise::executor {
namespace {

using namespace jit;

size_t order_of(const Values& square) {
  return square.size() == 16 ? 4 : square.size() == 9 ? 3 : square.size() == 4 ? 2 : 1;
}

Value cofactor(const Values& matrix, size_t column, size_t row) {
  const size_t order = order_of(matrix);
  Values rest;
  for (size_t i = 0; i < matrix.size(); ++i) {
    if (i / order != column && i % order != row) rest.push_back(matrix[i]);
  }
  return (column + row) % 2 == 0 ? determinant(rest) : -determinant(rest);
}

// `inner` is the number of columns of `a`, and of rows of `b`.
Values multiply(const Values& a, const Values& b, size_t inner) {
  const size_t rows = a.size() / inner;
  Values product;
  for (size_t column = 0; column < b.size() / inner; ++column) {
    for (size_t row = 0; row < rows; ++row) {
      Values across;
      for (size_t i = 0; i < inner; ++i) across.push_back(a[i * rows + row]);
      product.push_back(dot(across, std::span(b).subspan(column * inner, inner)));
    }
  }
  return product;
}

// A scalar operand is four packed bytes.
Values widened_components(const Values& operand, Kind kind, bool is_signed) {
  Values components = operand;
  if (operand.size() == 1) {
    components.clear();
    for (int i = 0; i < 4; ++i) components.push_back(convert_unsigned(Kind::kInt8, operand[0] >> 8 * i));
  }
  for (Value& component : components) component = (is_signed ? convert_signed : convert_unsigned)(kind, component);
  return components;
}

Value integer_dot(const Translation& translation, const Instruction& instruction) {
  // They come as two runs of signed, unsigned and mixed; the second accumulates.
  const uint32_t position = instruction.op - spv::OpSDot;
  const bool is_unsigned = position % 3 == 1;
  const Kind kind = translation.module.type(instruction.type).kind;
  const Value sum = dot(widened_components(translation.get(instruction[0]), kind, !is_unsigned),
                        widened_components(translation.get(instruction[1]), kind, position % 3 == 0));
  if (position < 3) return sum;

  return intrinsic(is_unsigned ? "llvm.uadd.sat" : "llvm.sadd.sat",
                   {splat(sum), splat(translation.get(instruction[2])[0])});
}

}  // namespace

Value dot(std::span<const Value> a, std::span<const Value> b) {
  Value sum = a[0] * b[0];
  for (size_t i = 1; i < std::min(a.size(), b.size()); ++i) sum = sum + a[i] * b[i];
  return sum;
}

Value determinant(const Values& matrix) {
  const size_t order = order_of(matrix);
  if (order == 1) return matrix[0];

  Values cofactors;
  for (size_t row = 0; row < order; ++row) cofactors.push_back(cofactor(matrix, 0, row));
  return dot(std::span(matrix).first(order), cofactors);
}

Values inverse(const Values& matrix) {
  const size_t order = order_of(matrix);
  const Value scale = 1.0f / determinant(matrix);
  Values result;
  for (size_t i = 0; i < matrix.size(); ++i) result.push_back(cofactor(matrix, i % order, i / order) * scale);
  return result;
}

bool translate_linear_algebra(Translation& translation, const Instruction& instruction) {
  if (instruction.op >= spv::OpSDot && instruction.op <= spv::OpSUDotAccSat) {
    translation.define(instruction, {integer_dot(translation, instruction)});
    return true;
  }
  if (instruction.op < spv::OpVectorTimesMatrix || instruction.op > spv::OpDot) return false;

  // A vector on the left is a row, except in an outer product.
  const size_t inner = instruction.op == spv::OpOuterProduct ? 1 : translation.module.type_of(instruction[0]).count;
  translation.define_numbers(instruction,
                             multiply(translation.numbers(instruction[0]), translation.numbers(instruction[1]), inner));
  return true;
}

}  // namespace reprise::executor
