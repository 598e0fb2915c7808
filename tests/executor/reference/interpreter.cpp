#include "tests/executor/reference/interpreter.h"

#include <spirv/unified1/GLSL.std.450.h>
#include <spirv/unified1/spirv.hpp>

#include <algorithm>
#include <array>
#include <cmath>
#include <cstdint>
#include <cstring>
#include <optional>
#include <span>
#include <vector>

#include "tests/executor/reference/scalar_operations.h"

namespace reprise::executor_tests {
namespace {

using Id = uint32_t;

// The scalars of a value in order, each zero-extended. A pointer is a host address.
using Scalars = std::array<uint64_t, 16>;

struct Instruction {
  spv::Op op;
  Id type = 0;
  Id result = 0;
  std::span<const uint32_t> operands;
};

// Memory without an explicit layout is tightly packed.
struct Type {
  int width = 0;  // Of the scalars, for a scalar, a vector or a matrix.
  size_t scalars = 1;
  size_t size = 0;
  size_t stride = 0;
  size_t length = 0;      // The number of parts; zero for a scalar.
  std::vector<Id> parts;  // A structure's members, or the one type of all elements, or a pointer's target.
  std::vector<size_t> offsets;

  Id part(size_t index) const { return parts[offsets.empty() ? 0 : index]; }
  size_t offset(size_t index) const { return offsets.empty() ? index * stride : offsets[index]; }
};

// Everything that an id may stand for. SPIR-V has no recursion, so one value for each is enough.
struct Definition {
  Type type;
  Id value_type = 0;
  Scalars value = {};
  size_t position = 0;
  std::vector<std::byte> memory;
  std::optional<uint32_t> binding;
};

// The product of column-major matrices of `rows` x `inner` and `inner` x `columns`.
Scalars multiply(const Scalars& left, const Scalars& right, size_t rows, size_t inner, size_t columns, int width) {
  Scalars product = {};
  for (size_t cell = 0; cell < rows * columns; ++cell) {
    double sum = 0;
    for (size_t i = 0; i < inner; ++i) {
      const double a = float_value(left[i * rows + cell % rows], width);
      const double b = float_value(right[cell / rows * inner + i], width);
      sum = i == 0 ? intermediate(a * b, width) : intermediate(sum + intermediate(a * b, width), width);
    }
    product[cell] = float_bits(sum, width);
  }
  return product;
}

class Interpreter {
 public:
  Interpreter(std::span<const uint32_t> spirv, const std::vector<std::span<std::byte>>& buffers)
      : buffers_(buffers), ids_(spirv[3]) {
    for (size_t at = 5; at < spirv.size(); at += spirv[at] >> 16) {
      Instruction instruction = {static_cast<spv::Op>(spirv[at] & 0xffff)};
      bool has_result = false;
      bool has_type = false;
      spv::HasResultAndType(instruction.op, &has_result, &has_type);

      size_t next = at + 1;
      if (has_type) instruction.type = spirv[next++];
      if (has_result) instruction.result = spirv[next++];
      instruction.operands = spirv.subspan(next, at + (spirv[at] >> 16) - next);

      ids_[instruction.result].value_type = instruction.type;
      ids_[instruction.result].position = code_.size();
      code_.push_back(instruction);
      declare(instruction);
    }
  }

  void run(uint32_t group_count) {
    for (uint32_t global = 0; global < group_count * group_size_; ++global) {
      for (const auto& [id, builtin] : builtins_) {
        if (ids_[id].memory.empty()) continue;

        uint32_t x = global % group_size_;
        if (builtin == spv::BuiltInGlobalInvocationId) x = global;
        if (builtin == spv::BuiltInWorkgroupId) x = global / group_size_;
        std::memcpy(ids_[id].memory.data(), &x, sizeof x);
      }
      call(entry_point_, {});
    }
  }

 private:
  const Type& type(Id id) const { return ids_[id].type; }
  const Type& type_of(Id id) const { return type(ids_[id].value_type); }
  const Scalars& value(Id id) const { return ids_[id].value; }

  void declare(const Instruction& instruction) {
    const auto operands = instruction.operands;
    Definition& defined = ids_[instruction.result];
    Type& made = defined.type;

    switch (instruction.op) {
      case spv::OpEntryPoint: entry_point_ = operands[1]; break;
      case spv::OpExecutionMode:
      case spv::OpExecutionModeId: size_mode_ = instruction; break;
      case spv::OpDecorate:
        if (operands[1] == spv::DecorationArrayStride) ids_[operands[0]].type.stride = operands[2];
        if (operands[1] == spv::DecorationBinding) ids_[operands[0]].binding = operands[2];
        if (operands[1] == spv::DecorationBuiltIn) builtins_.emplace_back(operands[0], operands[2]);
        break;
      case spv::OpMemberDecorate:
        if (operands[2] == spv::DecorationOffset) ids_[operands[0]].type.offsets.push_back(operands[3]);
        break;

      case spv::OpTypeBool: made = {.width = 1, .size = 1}; break;
      case spv::OpTypeInt:
      case spv::OpTypeFloat: made = {.width = static_cast<int>(operands[0]), .size = operands[0] / 8}; break;
      case spv::OpTypeVector:
      case spv::OpTypeMatrix: declare_sequence(made, operands[0], operands[1]); break;
      case spv::OpTypeArray: declare_sequence(made, operands[0], value(operands[1])[0]); break;
      case spv::OpTypeStruct: declare_structure(made, operands); break;
      case spv::OpTypePointer: made.parts = {operands[1]}; break;

      case spv::OpConstantTrue: defined.value = {1}; break;
      case spv::OpConstant:
        std::memcpy(defined.value.data(), operands.data(), operands.size_bytes());
        defined.value[0] &= low_bits(type(instruction.type).width);
        break;
      case spv::OpConstantComposite: defined.value = join(operands); break;
      case spv::OpVariable:
        if (!defined.binding) defined.memory.resize(type(type(instruction.type).parts[0]).size);
        defined.value = {
            reinterpret_cast<uint64_t>(defined.binding ? buffers_[*defined.binding].data() : defined.memory.data())};
        break;
      case spv::OpFunction:
        group_size_ = size_mode_.op == spv::OpExecutionMode ? size_mode_.operands[2] : value(size_mode_.operands[2])[0];
        break;
      default: break;
    }
  }

  void declare_sequence(Type& made, Id element, size_t length) {
    made.width = type(element).width;
    made.scalars = type(element).scalars * length;
    if (made.stride == 0) made.stride = type(element).size;
    made.size = made.stride * length;
    made.length = length;
    made.parts = {element};
  }

  void declare_structure(Type& made, std::span<const Id> members) {
    made.scalars = 0;
    for (const Id member : members) {
      if (made.offsets.size() == made.length) made.offsets.push_back(made.size);
      made.size = made.offsets[made.length++] + type(member).size;
      made.scalars += type(member).scalars;
      made.parts.push_back(member);
    }
  }

  Scalars join(std::span<const Id> parts) const {
    Scalars joined = {};
    size_t count = 0;
    for (const Id part : parts) {
      for (size_t i = 0; i < type_of(part).scalars; ++i) joined.at(count++) = value(part)[i];
    }
    return joined;
  }

  // Where the part with these literal indices begins among the scalars of a composite.
  size_t first_scalar(Id composite, std::span<const uint32_t> indices) const {
    const Type* outer = &type_of(composite);
    size_t first = 0;
    for (const uint32_t index : indices) {
      for (size_t i = 0; i < index; ++i) first += type(outer->part(i)).scalars;
      outer = &type(outer->part(index));
    }
    return first;
  }

  // Loads or stores, and returns the scalar after the last.
  uint64_t* transfer(const Type& of, uint64_t address, uint64_t* scalars, bool stores) const {
    defined_if(of.scalars <= Scalars().size(), "a value that is too large for this interpreter");
    if (of.length == 0) {
      void* memory = reinterpret_cast<void*>(address);
      std::memcpy(stores ? memory : scalars, stores ? scalars : memory, of.size);
      return scalars + 1;
    }
    for (size_t i = 0; i < of.length; ++i)
      scalars = transfer(type(of.part(i)), address + of.offset(i), scalars, stores);
    return scalars;
  }

  uint64_t access_chain(Id base, std::span<const Id> indices) const {
    const Type* outer = &type(type_of(base).parts[0]);
    uint64_t address = value(base)[0];
    for (const Id id : indices) {
      const uint64_t index = value(id)[0];
      defined_if(index < outer->length, "an index out of range");
      address += outer->offset(index);
      outer = &type(outer->part(index));
    }
    return address;
  }

  Id switch_target(std::span<const uint32_t> operands) const {
    for (size_t i = 2; i < operands.size(); i += 2) {
      if (operands[i] == value(operands[0])[0]) return operands[i + 1];
    }
    return operands[1];
  }

  Scalars call(Id function, std::span<const Id> arguments) {
    size_t next = ids_[function].position + 1;
    for (const Id argument : arguments) ids_[code_[next++].result].value = value(argument);

    Id previous_block = 0;
    Id block = 0;
    while (true) {
      const Instruction& instruction = code_[next++];
      const auto operands = instruction.operands;
      switch (instruction.op) {
        case spv::OpLabel:
          previous_block = block;
          block = instruction.result;
          next = enter_block(next, previous_block);
          break;
        case spv::OpBranch: next = ids_[operands[0]].position; break;
        case spv::OpBranchConditional: next = ids_[operands[value(operands[0])[0] != 0 ? 1 : 2]].position; break;
        case spv::OpSwitch: next = ids_[switch_target(operands)].position; break;
        case spv::OpReturn: return {};
        case spv::OpReturnValue: return value(operands[0]);
        case spv::OpStore:
          transfer(type_of(operands[1]), value(operands[0])[0], ids_[operands[1]].value.data(), true);
          break;
        case spv::OpVariable: defined_if(operands.size() == 1, "an initializer, for this interpreter"); break;
        case spv::OpSelectionMerge:
        case spv::OpLoopMerge: break;
        default: ids_[instruction.result].value = evaluate(instruction);
      }
    }
  }

  // The OpPhi instructions of a block all read before any writes. Returns the position after them.
  size_t enter_block(size_t first, Id from) {
    std::vector<Scalars> chosen;
    for (size_t at = first; code_[at].op == spv::OpPhi; ++at) {
      const auto pairs = code_[at].operands;
      chosen.push_back(value(*(std::find(pairs.begin(), pairs.end(), from) - 1)));
    }
    for (const Scalars& each : chosen) ids_[code_[first++].result].value = each;
    return first;
  }

  Scalars evaluate(const Instruction& instruction) {
    const auto operands = instruction.operands;
    const Type& result_type = type(instruction.type);
    const size_t count = result_type.scalars;
    const Scalars& first = value(operands[0]);
    const size_t first_count = type_of(operands[0]).scalars;

    Scalars result = {};
    switch (instruction.op) {
      case spv::OpFunctionCall: return call(operands[0], operands.subspan(1));
      case spv::OpAccessChain: return {access_chain(operands[0], operands.subspan(1))};
      case spv::OpLoad: transfer(result_type, first[0], result.data(), false); return result;
      case spv::OpBitcast: return reinterpret(operands[0], result_type);
      case spv::OpExtInst: return evaluate_extended(operands[1], result_type, operands.subspan(2));

      case spv::OpCompositeConstruct: return join(operands);
      case spv::OpCompositeExtract:
        std::copy_n(&first[first_scalar(operands[0], operands.subspan(1))], count, result.begin());
        return result;
      case spv::OpCompositeInsert:
        result = value(operands[1]);
        std::copy_n(first.begin(), first_count, &result[first_scalar(operands[1], operands.subspan(2))]);
        return result;
      case spv::OpVectorExtractDynamic:
        defined_if(value(operands[1])[0] < first_count, "a component out of range");
        return {first[value(operands[1])[0]]};
      case spv::OpVectorShuffle:
        for (size_t i = 0; i < count; ++i) result[i] = join(operands.first(2))[operands[2 + i]];
        return result;
      case spv::OpAny: return {std::count(&first[0], &first[first_count], 1) != 0};
      case spv::OpAll: return {std::count(&first[0], &first[first_count], 0) == 0};

      case spv::OpTranspose:
        for (size_t i = 0, rows = count / result_type.length; i < count; ++i) {
          result[i] = first[i % rows * result_type.length + i / rows];
        }
        return result;
      case spv::OpDot:
      case spv::OpVectorTimesMatrix:
        return multiply(first, value(operands[1]), 1, first_count, count, result_type.width);
      case spv::OpMatrixTimesVector:
      case spv::OpMatrixTimesMatrix: {
        const size_t inner = type_of(operands[0]).length;
        const size_t rows = first_count / inner;
        return multiply(first, value(operands[1]), rows, inner, count / rows, result_type.width);
      }
      case spv::OpOuterProduct:
        return multiply(first, value(operands[1]), first_count, 1, result_type.length, result_type.width);

      case spv::OpIAddCarry:
      case spv::OpISubBorrow:
      case spv::OpUMulExtended:
      case spv::OpSMulExtended: return evaluate_wide(instruction.op, first, value(operands[1]), first_count);
      default:
        for (size_t i = 0; i < count; ++i) {
          result[i] =
              core_component(instruction.op, result_type.width, components(operands, i)) & low_bits(result_type.width);
        }
        return result;
    }
  }

  // The low words of 32-bit operations, then the high words.
  static Scalars evaluate_wide(spv::Op op, const Scalars& a, const Scalars& b, size_t count) {
    Scalars result = {};
    for (size_t i = 0; i < count; ++i) {
      uint64_t wide = a[i] * b[i];
      if (op == spv::OpSMulExtended) wide = Scalar{a[i], 32}.integer() * Scalar{b[i], 32}.integer();
      if (op == spv::OpIAddCarry) wide = a[i] + b[i];
      if (op == spv::OpISubBorrow) wide = (a[i] - b[i]) & low_bits(33);
      result[i] = wide & low_bits(32);
      result[count + i] = wide >> 32;
    }
    return result;
  }

  Scalars evaluate_extended(uint32_t number, const Type& result_type, std::span<const Id> operands) const {
    const int width = result_type.width;
    const Scalars& first = value(operands[0]);
    const size_t first_count = type_of(operands[0]).scalars;

    Scalars result = {};
    switch (number) {
      case GLSLstd450PackHalf2x16:
        return {float_bits(float_value(first[0], 32), 16) | float_bits(float_value(first[1], 32), 16) << 16};
      case GLSLstd450UnpackHalf2x16:
        return {float_bits(float_value(first[0] & 0xffff, 16), 32), float_bits(float_value(first[0] >> 16, 16), 32)};
      case GLSLstd450Distance:
      case GLSLstd450Length: {
        double sum = 0;
        for (size_t i = 0; i < first_count; ++i) {
          const auto ends = components(operands, i);
          const double side = intermediate(ends[0].real() - (operands.size() == 2 ? ends[1].real() : 0), width);
          sum = intermediate(sum + intermediate(side * side, width), width);
        }
        return {float_bits(intermediate(std::sqrt(sum), width), width)};
      }
      case GLSLstd450Cross:
        for (size_t i = 0; i < 3; ++i) {
          const auto next = components(operands, (i + 1) % 3);
          const auto last = components(operands, (i + 2) % 3);
          const double forward = intermediate(next[0].real() * last[1].real(), width);
          const double backward = intermediate(next[1].real() * last[0].real(), width);
          result[i] = float_bits(intermediate(forward - backward, width), width);
        }
        return result;
      default:
        for (size_t i = 0; i < result_type.scalars; ++i) {
          result[i] = extended_component(number, width, components(operands, i)) & low_bits(width);
        }
        return result;
    }
  }

  // A scalar operand serves every component.
  std::array<Scalar, 4> components(std::span<const Id> operands, size_t index) const {
    std::array<Scalar, 4> found;
    for (size_t i = 0; i < operands.size(); ++i) {
      const Type& of = type_of(operands[i]);
      found.at(i) = {value(operands[i])[of.scalars == 1 ? 0 : index], of.width};
    }
    return found;
  }

  Scalars reinterpret(Id operand, const Type& as) {
    Scalars memory = {};
    Scalars result = {};
    transfer(type_of(operand), reinterpret_cast<uint64_t>(memory.data()), ids_[operand].value.data(), true);
    transfer(as, reinterpret_cast<uint64_t>(memory.data()), result.data(), false);
    return result;
  }

  const std::vector<std::span<std::byte>>& buffers_;
  std::vector<Definition> ids_;
  std::vector<Instruction> code_;
  std::vector<std::pair<Id, uint32_t>> builtins_;
  Instruction size_mode_ = {};
  Id entry_point_ = 0;
  uint32_t group_size_ = 0;
};

}  // namespace

void interpret(std::span<const uint32_t> spirv, uint32_t group_count,
               const std::vector<std::span<std::byte>>& buffers) {
  Interpreter(spirv, buffers).run(group_count);
}

}  // namespace reprise::executor_tests
