// Instructions that only pick and arrange scalars.
#include <algorithm>
#include <numeric>

#include "executor/shader/translate/translation.h"
#include "format/error.h"

namespace reprise::executor {
namespace {

using namespace jit;

struct Part {
  uint32_t first;
  uint32_t count;
};

// Where among its scalars a part of a composite is.
Part find_part(const Module& module, const Type& composite, std::span<const uint32_t> path) {
  const Type* type = &composite;
  uint32_t first = 0;
  for (const uint32_t index : path) {
    if (index >= type->count)
      throw Error("a shader takes element {} of {}; check its specialization constants", index, type->count);

    if (type->op == spv::OpTypeStruct) {
      for (const SpirvId earlier : type->members.first(index)) first += module.type(earlier).scalars;
      type = &module.type(type->members[index]);
    } else {
      type = &module.type(type->element);
      first += index * type->scalars;
    }
  }
  return {first, type->scalars};
}

Values concatenate(const Translation& translation, std::span<const SpirvId> ids) {
  Values scalars;
  for (const SpirvId id : ids) {
    const Values part = translation.get(id);
    scalars.insert(scalars.end(), part.begin(), part.end());
  }
  return scalars;
}

Values extract(const Translation& translation, const Instruction& instruction) {
  const Values whole = translation.get(instruction[0]);
  const Part part =
      find_part(translation.module, translation.module.type_of(instruction[0]), instruction.operands.subspan(1));
  return {whole.begin() + part.first, whole.begin() + part.first + part.count};
}

Values insert(const Translation& translation, const Instruction& instruction) {
  Values whole = translation.get(instruction[1]);
  const Values object = translation.get(instruction[0]);
  const Part part =
      find_part(translation.module, translation.module.type_of(instruction[1]), instruction.operands.subspan(2));
  for (uint32_t i = 0; i < part.count; ++i) whole[part.first + i] = object.at(i);
  return whole;
}

Values shuffle_vectors(const Translation& translation, const Instruction& instruction) {
  const Values both = concatenate(translation, instruction.operands.first(2));
  Values result;
  for (const uint32_t index : instruction.operands.subspan(2))
    result.push_back(index < both.size() ? both[index] : constant(both[0].kind(), 0));
  return result;
}

Values extract_dynamic(const Translation& translation, const Instruction& instruction) {
  const Values vector = translation.get(instruction[0]);
  const Value index = translation.index(instruction[1]);
  Value result = constant(vector[0].kind(), 0);
  for (uint32_t i = 0; i < vector.size(); ++i) result = select(index == i, vector[i], result);
  return {result};
}

Values insert_dynamic(const Translation& translation, const Instruction& instruction) {
  Values vector = translation.get(instruction[0]);
  const Value index = translation.index(instruction[2]);
  for (uint32_t i = 0; i < vector.size(); ++i)
    vector[i] = select(index == i, translation.get(instruction[1])[0], vector[i]);
  return vector;
}

Values choose(const Translation& translation, const Instruction& instruction) {
  const Values conditions = translation.get(instruction[0]);
  const Values otherwise = translation.get(instruction[2]);
  Values result = translation.get(instruction[1]);
  for (size_t i = 0; i < result.size(); ++i)
    result[i] = select(conditions.at(conditions.size() == 1 ? 0 : i), result[i], otherwise.at(i));
  return result;
}

Values transpose(const Translation& translation, const Instruction& instruction) {
  const Values matrix = translation.get(instruction[0]);
  const size_t columns = translation.module.type_of(instruction[0]).count;
  const size_t rows = matrix.size() / columns;
  Values result(matrix.size());
  for (size_t i = 0; i < matrix.size(); ++i) result[i] = matrix[i % columns * rows + i / columns];
  return result;
}

template <class Operation>
Values reduce(const Values& vector, Operation operation) {
  return {std::accumulate(vector.begin() + 1, vector.end(), vector[0], operation)};
}

}  // namespace

bool translate_composite(Translation& translation, const Instruction& instruction) {
  Values result;
  switch (instruction.op) {
    case spv::OpCopyObject:
      if (translation.origins.contains(instruction[0]))
        translation.origins[instruction.result] = translation.origins[instruction[0]];
      [[fallthrough]];
    case spv::OpCopyLogical:
    case spv::OpConstantComposite:
    case spv::OpSpecConstantComposite:
    case spv::OpCompositeConstruct: result = concatenate(translation, instruction.operands); break;
    case spv::OpCompositeExtract: result = extract(translation, instruction); break;
    case spv::OpCompositeInsert: result = insert(translation, instruction); break;
    case spv::OpVectorShuffle: result = shuffle_vectors(translation, instruction); break;
    case spv::OpVectorExtractDynamic: result = extract_dynamic(translation, instruction); break;
    case spv::OpVectorInsertDynamic: result = insert_dynamic(translation, instruction); break;
    case spv::OpSelect: result = choose(translation, instruction); break;
    case spv::OpTranspose: result = transpose(translation, instruction); break;
    case spv::OpAny: result = reduce(translation.get(instruction[0]), std::bit_or()); break;
    case spv::OpAll: result = reduce(translation.get(instruction[0]), std::bit_and()); break;
    default: return false;
  }
  translation.define(instruction, std::move(result));
  return true;
}

}  // namespace reprise::executor
